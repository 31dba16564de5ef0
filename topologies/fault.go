package topologies

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
)

func (l *loader) decodeFault(b *block) {
	if !b.checkKind(string(plan.PowerOff), string(plan.Crash), string(plan.Hang), string(plan.LinkDown), string(plan.Partition), string(plan.Noise), string(plan.CableCut)) {
		return
	}
	f := plan.Fault{Name: b.name(), Kind: plan.FaultKind(b.kind())}
	switch f.Kind {
	case plan.LinkDown, plan.Partition:
		l.decodeCut(b, &f)
	case plan.Noise:
		l.decodeNoise(b, &f)
	case plan.CableCut:
		l.decodeCableCut(b, &f)
	default:
		l.decodeTargets(b, &f)
	}
	l.decodeStrikes(b, &f)
	if switchedOff := b.integer("count", &f.Count, 0, maxRepeats) && f.Count == 0; switchedOff {
		return
	}
	if f.Count > 1 && !b.has("every") && !b.has("mtbf") {
		b.errorf("count", "count needs every or mtbf, to say when the later strikes come.")
	}
	l.plan.Faults = append(l.plan.Faults, f)
}

func (l *loader) decodeStrikes(b *block, f *plan.Fault) {
	b.moment("at", &f.At, 0, 0)
	b.duration("duration", &f.Duration, time.Nanosecond, maxDuration)
	b.duration("every", &f.Every, time.Millisecond, maxDuration)
	b.moment("stop", &f.Stop, time.Nanosecond, f.At+1)
	b.duration("mtbf", &f.MTBF, time.Millisecond, maxDuration)
	b.duration("mttr", &f.MTTR, time.Millisecond, maxDuration)
	endsByItself := f.Kind == plan.Crash || f.Kind == plan.Hang
	switch {
	case f.Every > 0 && f.MTBF > 0:
		b.errorf("mtbf", "set every for regular strikes or mtbf for random ones, not both.")
	case f.Duration > 0 && f.MTTR > 0:
		b.errorf("mttr", "set duration for a fixed length or mttr for a random one, not both.")
	case f.Every > 0 && f.Duration >= f.Every:
		b.errorf("every", "every must be longer than duration, which is %s, or the fault would never end.", formatDuration(f.Duration))
	case f.Every > 0 && !endsByItself && !b.has("duration") && !b.has("mttr"):
		b.errorf("every", "a %s that repeats needs a duration; without one the first strike lasts for good.", f.Kind)
	case f.Stop > 0 && f.Stop < f.At:
		b.errorf("stop", "stop must not be earlier than at, which is %s.", formatDuration(f.At))
	}
	l.warnIfLate(b, "at", f.At)
}

func (l *loader) decodeNoise(b *block, f *plan.Fault) {
	patterns := []string{"*"}
	if b.list("segment", &patterns) && len(patterns) == 0 {
		b.errorf("segment", "segment names nothing. Leave it out for noise on every segment.")
	}
	f.Segments = b.matchAll("segment", &l.segments, "segment", patterns)
	l.narrowNoise(b, f)
	f.PER = 0.1
	b.number("per", &f.PER, 0, 1)
	if b.number("corrupt", &f.Corrupt, 0, 1) && f.Corrupt > 0 && f.PER == 0 {
		b.warnf("corrupt", "corrupt is a share of the frames that per spoils, so with per = 0 it has no effect.")
	}
	b.duration("burst", &f.Burst, time.Microsecond, maxDuration)
	f.Gap = f.Burst
	if b.duration("gap", &f.Gap, time.Microsecond, maxDuration) && !b.has("burst") {
		b.errorf("gap", "gap is the pause between bursts, so it needs burst.")
	}
}

// narrowNoise keeps the noise to the devices in target, and to their segments.
func (l *loader) narrowNoise(b *block, f *plan.Fault) {
	var targets []string
	if !b.list("target", &targets) {
		return
	}
	before, heard := l.errors, map[int]bool{}
	f.A = b.matchAll("target", &l.devices, "device", targets)
	for _, device := range f.A {
		heard[l.plan.Devices[device].Upstream], heard[l.plan.Devices[device].Downstream] = true, true
	}
	f.Segments = slices.DeleteFunc(f.Segments, func(segment int) bool { return !heard[segment] })
	if len(f.Segments) == 0 && l.errors == before && !l.incomplete {
		b.errorf("target", "target names no device on the noise's segments. Leave it out for noise at every station.")
	}
}

func (l *loader) decodeCut(b *block, f *plan.Fault) {
	b.flag("one_way", &f.OneWay)
	hasTarget, hasBetween := b.has("target"), b.has("between")
	var target []string
	before, attribute := l.errors, "between"
	if hasTarget && hasBetween {
		b.errorf("target", "set between for two groups, or target for a group cut off from all others, not both.")
		return
	} else if b.list("target", &target) {
		attribute = "target"
		f.A = b.matchAll(attribute, &l.devices, "device", target)
		f.B = without(l.neighbours(b, attribute, f.A), f.A)
	} else if first, second, ok := b.sides(attribute); ok {
		f.A, f.B = b.matchAll(attribute, &l.devices, "device", first), b.matchAll(attribute, &l.devices, "device", second)
		if f.Kind == plan.Partition {
			f.B = without(f.B, f.A)
		}
	} else {
		if !hasTarget {
			b.require(attribute)
		}
		return
	}
	near := l.neighbours(b, attribute, f.A)
	apart := len(without(f.B, near)) == len(f.B) || len(f.A) == 1 && slices.Equal(f.A, f.B)
	if apart && l.errors == before && !l.incomplete {
		b.errorf(attribute, "there is no link to cut: no device of one side shares a segment with another of the other side.")
	}
}

// neighbours are the stations of the segments that devices are on, themselves included.
func (l *loader) neighbours(b *block, attribute string, devices []int) []int {
	var found []int
	seen := map[int]bool{plan.None: true}
	for _, i := range devices {
		for _, segment := range [...]int{l.plan.Devices[i].Upstream, l.plan.Devices[i].Downstream} {
			if !seen[segment] && b.chargeSelected(attribute, len(l.plan.Segments[segment].Stations)) {
				seen[segment], found = true, append(found, l.plan.Segments[segment].Stations...)
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func without(all, unwanted []int) []int {
	unwanted = slices.Sorted(slices.Values(unwanted))
	return slices.DeleteFunc(slices.Clone(all), func(i int) bool {
		_, found := slices.BinarySearch(unwanted, i)
		return found
	})
}
