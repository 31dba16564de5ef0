package topologies

import (
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
)

// decodeTargets resolves "device", "device/component" and "segment/slot". Each part may be a glob.
func (l *loader) decodeTargets(b *block, f *plan.Fault) {
	var patterns []string
	if b.require("target") && b.list("target", &patterns) && len(patterns) == 0 {
		b.errorf("target", "target names nothing. Set count = 0 to switch a fault off.")
	}
	for _, pattern := range patterns {
		slash := strings.LastIndexByte(pattern, '/')
		switch {
		case slash < 0 || len(b.search("target", &l.devices, pattern)) > 0: // a name may hold a slash itself
			for _, device := range b.match("target", &l.devices, "device", pattern) {
				f.Targets = append(f.Targets, plan.Target{Device: device, Segment: plan.None})
			}
		case f.Kind == plan.PowerOff:
			b.errorf("target", `power_off takes whole devices, such as %.200q. To stop one actor, use fault "crash" or "hang".`, pattern[:slash])
		default:
			f.Targets = append(f.Targets, l.components(b, pattern[:slash], pattern[slash+1:])...)
		}
	}
	if len(patterns) > 1 {
		f.Targets = distinct(f.Targets)
	}
}

func (l *loader) components(b *block, owner, component string) []plan.Target {
	var found []plan.Target
	var known []string
	consider := func(device, segment int, names []string) {
		if !b.chargeSelected("target", len(names)) {
			return
		}
		for _, name := range names {
			if name == component || isGlob(component) && matches(component, name) {
				found = append(found, plan.Target{Device: device, Segment: segment, Component: name})
			} else if len(found) == 0 && len(known) < 64 && !slices.Contains(known, name) {
				known = append(known, name)
			}
		}
	}
	devices, segments := b.search("target", &l.devices, owner), b.search("target", &l.segments, owner)
	for _, device := range devices {
		consider(device, plan.None, l.plan.Devices[device].Components())
	}
	for _, segment := range segments {
		// A segment whose protocol is misspelt has no layer.
		if layer := l.plan.Segments[segment].Layer(); layer != nil {
			consider(plan.None, segment, layer.Slots())
		}
	}
	if len(devices)+len(segments) == 0 {
		b.match("target", &l.devices, "device or segment", owner)
	} else if len(found) == 0 {
		b.errorf("target", "%.200q has no component %.200q.%s", owner, component, hint{component, known})
	}
	return found
}
