package topologies

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

var priorities = []string{link.Critical.String(), link.Emergency.String(), link.Normal.String(), link.Background.String()}

func (l *loader) decodeTraffic(b *block) {
	var kinds []string
	for kind := range plan.TrafficKinds {
		kinds = append(kinds, string(kind))
	}
	if slices.Sort(kinds); !b.checkKind(kinds...) {
		return
	}
	t := plan.Traffic{Name: b.name(), Kind: plan.TrafficKind(b.kind()), Size: 16, Priority: link.Normal}
	if t.Kind == plan.Alarm {
		t.Priority = link.Emergency
		t.From = l.subjects(b, "from")
		if receivers, _ := l.selectDevices(b, "to", plan.AccessPoint); len(receivers) > 0 && len(receivers) < len(l.allOf(plan.AccessPoint)) {
			b.warnf("to", "to has no effect: an alarm goes to any access point that it can reach.")
		}
	} else {
		var named bool
		if t.From, named = l.selectDevices(b, "from", plan.AccessPoint); named && len(t.From) == 0 && l.errors == 0 {
			b.errorf("from", "from names no access point. Leave it out to use any.")
		}
		t.To = l.subjects(b, "to")
	}
	if len(l.allOf(plan.AccessPoint)) == 0 && !l.incomplete {
		b.errorf("", "traffic needs an access point, and the topology has none.")
	}
	if t.IsJob() {
		decodeJob(b, &t)
	} else {
		l.decodeReceiver(b, &t)
		decodePayload(b, &t)
	}
	var priority string
	if b.choice("priority", &priority, priorities...) {
		t.Priority = link.Priority(slices.Index(priorities, priority))
	}
	l.decodeSchedule(b, &t)
	l.decodeDeadline(b, &t)
	l.decodeRepair(b, &t)
	l.warnOfUnasked(b, &t)
	l.plan.Traffic = append(l.plan.Traffic, t)
}

func decodePayload(b *block, t *plan.Traffic) {
	b.payloadSize("size", &t.Size)
	if t.Kind == plan.Request {
		t.ResponseSize = 64
	}
	b.payloadSize("response_size", &t.ResponseSize)
	if t.Kind != plan.Request && t.ResponseSize > 0 {
		b.warnf("response_size", "response_size has no effect on %s traffic.", t.Kind)
		t.ResponseSize = 0
	}
	if t.Kind == plan.Status {
		if t.Size > 0 && b.has("size") {
			b.warnf("size", "size has no effect on status traffic.")
		}
		t.Size = 0
	}
}

func (b *block) payloadSize(name string, into *int) {
	if value, ok := b.value(name); ok && value.Type() == cty.Number && value.GreaterThan(cty.NumberIntVal(maxPDUBytes)).True() {
		b.errorf(name, "%s is %s bytes, and the largest PDU is %d (32 MiB).", name, shown{value}, maxPDUBytes)
		return
	}
	b.integer(name, into, 0, maxPDUBytes)
}

func (l *loader) decodeSchedule(b *block, t *plan.Traffic) {
	if t.Timeout = l.defaultTimeout(t.Size + t.ResponseSize); t.IsJob() {
		t.Timeout = l.defaultTimeout(0) // it is for each APDU
	}
	b.duration("timeout", &t.Timeout, time.Millisecond, maxDuration)
	b.moment("start", &t.Start, 0, 0)
	hasStop := b.moment("stop", &t.Stop, time.Nanosecond, t.Start+1)
	if !b.has("start") {
		t.Start = l.defaultStart(t.Stop)
		l.draft.fillIn(b, "start", t.Start)
	}
	if b.integer("count", &t.Count, 0, maxRepeats) && t.Count == 0 {
		t.From, t.To, t.Count = nil, nil, 1
	}
	if t.Count > 1 || hasStop && t.Count == 0 {
		t.Every = time.Minute
	}
	if b.duration("every", &t.Every, 0, maxDuration) && t.Every < time.Microsecond && (t.Every > 0 || t.Count > 1) {
		b.errorf("every", "every must be at least 1us, the time from one round to the next.")
	}
	l.warnOfPace(b, t)
	if hasStop && t.Stop <= t.Start {
		b.errorf("stop", "stop must be later than start, which is %s.", formatDuration(t.Start))
	}
	l.warnIfLate(b, "start", t.Start)
}

// warnOfPace catches "0s" meant as in a poll block, and "1ms" meant as "1m".
func (l *loader) warnOfPace(b *block, t *plan.Traffic) {
	const hurried, manyOperations = 10 * time.Millisecond, 1e7
	if !b.has("every") || l.errors > 0 || t.Count == 1 || t.Every >= hurried {
		return
	}
	if t.Every == 0 {
		b.warnf("every", `every = "0s" makes one round only. Give a period, or leave it out.`)
		return
	}
	end := min(l.plan.Duration, cmp.Or(t.Stop, maxDuration))
	rounds := min(float64((end-t.Start)/t.Every), float64(cmp.Or(t.Count, math.MaxInt)))
	subjects := len(t.To)
	if t.Kind == plan.Alarm {
		subjects = len(t.From)
	}
	if operations := rounds * float64(subjects); operations > manyOperations {
		l.memo[hurriedTraffic(t.Name)] = true
		b.warnf("every", "a round every %s makes %.0f operations, so the run will be slow. Check the unit, or set count.", formatDuration(t.Every), operations)
	}
}

// defaultStart leaves time to log in, but at most half of the time that there is.
func (l *loader) defaultStart(stop time.Duration) time.Duration {
	start := l.formation
	for _, end := range []time.Duration{l.plan.Duration, stop} {
		if end > 0 {
			start = min(start, end/2)
		}
	}
	return start
}

func (l *loader) defaultTimeout(bytes int) time.Duration {
	const bytesPerMinute = 4096
	return l.patience + time.Duration(bytes/bytesPerMinute)*time.Minute
}

func (l *loader) warnIfLate(b *block, attribute string, begins time.Duration) {
	if l.plan.Duration > 0 && begins >= l.plan.Duration {
		b.warnf(attribute, "%s %q begins at %s and the run ends at %s, so it does nothing.",
			b.syntax.Type, b.name(), formatDuration(begins), formatDuration(l.plan.Duration))
	}
}

// subjects are the nodes and bridges that an attribute names, or by default all nodes.
func (l *loader) subjects(b *block, attribute string) []int {
	found, named := l.selectDevices(b, attribute, plan.Node, plan.Bridge)
	if !named {
		found = l.allOf(plan.Node)
	}
	if len(found) == 0 && l.errors == 0 {
		b.warnf(attribute, "traffic %q has no nodes, so it does nothing.", b.name())
	}
	return found
}

// allOf lists the devices of a kind. Callers share the list.
func (l *loader) allOf(kind plan.DeviceKind) []int {
	found, known := l.memo[kind].([]int)
	if !known {
		for i := range l.plan.Devices {
			if l.plan.Devices[i].Kind == kind {
				found = append(found, i)
			}
		}
		l.memo[kind] = slices.Clip(found)
	}
	return slices.Clip(found)
}

// selectDevices resolves an attribute to devices of the given kinds. A glob passes over other kinds.
func (l *loader) selectDevices(b *block, attribute string, kinds ...plan.DeviceKind) (found []int, named bool) {
	var patterns []string
	b.list(attribute, &patterns)
	for _, pattern := range patterns {
		matched := b.match(attribute, &l.devices, "device", pattern)
		if len(matched) == 0 {
			continue
		}
		first := &l.plan.Devices[matched[0]]
		matched = slices.DeleteFunc(matched, func(i int) bool { return !slices.Contains(kinds, l.plan.Devices[i].Kind) })
		if len(matched) == 0 {
			var wanted []string
			for _, kind := range kinds {
				wanted = append(wanted, string(kind))
			}
			b.errorf(attribute, "%s takes a device of kind %s here, and %q is of kind %s.", attribute, strings.Join(wanted, " or "), first.Name, first.Kind)
		}
		found = append(found, matched...)
	}
	if len(patterns) > 1 {
		found = distinct(found)
	}
	return found, b.has(attribute)
}
