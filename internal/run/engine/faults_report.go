package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// FaultReport is what an island's assessor has measured, by name of fault.
type FaultReport map[string]*FaultTally

// FaultTally sums up some sites of one fault. The order of adding does not matter.
type FaultTally struct {
	Kind    plan.FaultKind
	Repeats bool
	// Sites that share a schedule strike Together; the others' strikes add up.
	Together, Alone               int
	Harmed, Waiting, Unserved     bool
	Affected, Unrecovered         []int
	Detection, Recovery, Failover Times
}

// Times sums up durations.
type Times struct {
	Count   int64
	SumUS   int64 // microseconds, which can be added for longer without overflow
	Longest kernel.Time
}

func (t *Times) add(d kernel.Time) { t.merge(Times{1, d.Microseconds(), d}) }

func (t *Times) merge(other Times) {
	t.Count, t.SumUS, t.Longest = t.Count+other.Count, t.SumUS+other.SumUS, max(t.Longest, other.Longest)
}

func (r FaultReport) add(name string, part *FaultTally) {
	if r[name] == nil {
		r[name] = &FaultTally{Kind: part.Kind, Repeats: part.Repeats}
	}
	t := r[name]
	t.Together, t.Alone = max(t.Together, part.Together), t.Alone+part.Alone
	t.Harmed, t.Waiting, t.Unserved = t.Harmed || part.Harmed, t.Waiting || part.Waiting, t.Unserved || part.Unserved
	t.Affected, t.Unrecovered = append(t.Affected, part.Affected...), append(t.Unrecovered, part.Unrecovered...)
	t.Detection.merge(part.Detection)
	t.Recovery.merge(part.Recovery)
	t.Failover.merge(part.Failover)
}

func (b *faultBook) report() FaultReport {
	if b.assessor == nil {
		return nil
	}
	report := FaultReport{}
	for key, e := range b.assessor.episodes {
		report.add(key.fault, e.tally())
	}
	for _, t := range report {
		t.Affected, t.Unrecovered = ordered(t.Affected), ordered(t.Unrecovered)
	}
	return report
}

func (e *episode) tally() *FaultTally {
	t := &FaultTally{
		Kind: cmp.Or(e.cause, e.kind), Repeats: e.repeats, Together: e.strikes, Detection: e.detection,
		Waiting: len(e.waiting) > 0, Unserved: e.unserved > 0, Affected: slices.Collect(maps.Keys(e.affected)),
	}
	if e.alone {
		t.Together, t.Alone = 0, e.strikes
	}
	t.Recovery, t.Failover = e.times()
	t.Harmed = t.Waiting || t.Recovery.Count > 0
	for d := range e.waiting {
		if d.subject >= 0 {
			t.Unrecovered = append(t.Unrecovered, d.subject)
		}
	}
	return t
}

func ordered(devices []int) []int {
	slices.Sort(devices)
	return slices.Compact(devices)
}

func (m *merger) mergeFaults() {
	all := FaultReport{}
	for i := range m.Plan.Faults {
		all.add(m.Plan.Faults[i].Name, &FaultTally{Kind: m.Plan.Faults[i].Kind, Repeats: m.Plan.Faults[i].Repeats()})
	}
	for _, report := range m.reports {
		for name, tally := range report.Faults {
			all.add(name, tally)
		}
	}
	m.result.Faults = make(map[string]*result.Fault, len(all))
	for name, t := range all {
		f := &result.Fault{
			Kind: string(t.Kind), Strikes: t.Together + t.Alone, Noticed: t.Detection.Count > 0,
			Affected: m.names(t.Affected), Unrecovered: m.names(t.Unrecovered),
		}
		// The end of a run is bound to cut short some strike of a fault that repeats.
		came := func(times Times, open bool) bool { return !open || t.Repeats && times.Count > 0 }
		if f.Strikes > 0 && (f.Noticed || !t.Harmed) {
			f.DetectionS, f.DetectionMeanS = t.Detection.seconds()
		}
		if f.Strikes > 0 && came(t.Recovery, t.Waiting) {
			f.RecoveryS, f.RecoveryMeanS = t.Recovery.seconds()
		}
		if f.Strikes > 0 && came(t.Failover, t.Unserved) {
			f.FailoverS, _ = t.Failover.seconds()
		}
		m.result.Faults[name] = f
	}
}

func (t Times) seconds() (longest, mean *float64) {
	return new(t.Longest.Seconds()), new(float64(t.SumUS) / 1e6 / float64(max(t.Count, 1)))
}

func (m *merger) names(devices []int) []string {
	names := []string{}
	for _, device := range ordered(devices) {
		names = append(names, m.Plan.Devices[device].Name)
	}
	return names
}
