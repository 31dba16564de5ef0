package topologies

import (
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
)

func (l *loader) decodeApplication(b *block) {
	if len(l.applicationKinds) == 0 {
		b.skip()
		b.errorf("", "this program has no applications. They come with a program of your own: see docs/reference/extending.md.")
		return
	}
	if !b.checkKind(l.applicationKinds...) {
		return
	}
	a := plan.Application{Kind: b.kind(), Name: b.name(), Part: l.parts.Application(b.kind())}
	if taken := append(plan.Bridge.Components(), "supervisor", "demux", plan.DLMSComponent); slices.Contains(taken, a.Name) || strings.Contains(a.Name, "/") {
		b.errorf("", "an application's name is that of its actor, so it cannot hold a slash or be one of %s.", strings.Join(taken, ", "))
	}
	hosts, named := l.selectDevices(b, "on", plan.Node, plan.Bridge, plan.AccessPoint)
	if !named {
		hosts = l.allOf(plan.Node)
	}
	for _, host := range hosts {
		if l.runs(host, a.Kind) {
			b.errorf("on", "%q already runs an application of kind %q, and can have only one.", l.plan.Devices[host].Name, a.Kind)
		}
	}
	a.Settings.Kind, a.Settings.Name = a.Kind, a.Name
	before := l.errors
	if a.Part.Configure(settingsBlock{block: b, stated: &a.Settings}) == nil && l.errors == before {
		b.errorf("", "this program's application %q returned nothing that makes its actor. Return a function, or report the mistake with Errorf.", a.Kind)
	}
	l.plan.Applications = append(l.plan.Applications, a)
	for _, host := range hosts {
		l.plan.Devices[host].Applications = append(l.plan.Devices[host].Applications, a.Name)
	}
}

func (l *loader) runs(device int, kind string) bool {
	return slices.ContainsFunc(l.plan.Devices[device].Applications, func(name string) bool { return l.plan.ApplicationNamed(name).Kind == kind })
}

// decodeReceiver lets a traffic block go to a kind of application in place of the driver.
func (l *loader) decodeReceiver(b *block, t *plan.Traffic) {
	if !b.text("application", &t.Application) {
		return
	}
	lacks := func(device int) bool { return !l.runs(device, t.Application) }
	receivers := t.To
	switch {
	case l.plan.NumberOf(t.Application) == 0:
		b.errorf("application", "no application block has the kind %.60q.%s", t.Application, hint{t.Application, l.applicationKinds})
		return
	case t.Kind == plan.Status:
		b.errorf("application", "status traffic reaches no application. Use a request.")
	case t.Kind == plan.Alarm:
		receivers = l.allOf(plan.AccessPoint)
	case !b.has("to"):
		t.To = slices.DeleteFunc(slices.Clone(t.To), lacks)
		if receivers = t.To; len(t.To) == 0 {
			b.errorf("application", "no node runs an application of kind %q. Name the targets with to.", t.Application)
		}
	}
	if at := slices.IndexFunc(receivers, lacks); at >= 0 {
		b.errorf("application", "%q would get this traffic, but runs no application of kind %q. Add it to that block's on.", l.plan.Devices[receivers[at]].Name, t.Application)
	}
	if b.has("response_size") && t.Kind == plan.Request {
		b.warnf("response_size", "response_size only sets the default timeout here, since the application makes the response.")
	}
}
