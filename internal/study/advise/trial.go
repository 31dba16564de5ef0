package advise

import (
	"cmp"
	"math"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
)

// trial is advice, and how it fared on the search's seeds.
type trial struct {
	advice
	score
	failing  []uint64
	segments []standing
}

// score is summed over seeds. Less is better.
type score struct {
	gap    float64 // between the expectations and what happened; 0 if all held
	missed float64 // operations that were not delivered, and devices that are not logged in
}

// standing is how one segment fared.
type standing struct {
	missed float64
	slowS  float64 // the longest that one of its devices took to answer, or else to log in
	cutOff bool    // its only masters are bridges that are not logged in
}

func (t *trial) passed() bool { return len(t.failing) == 0 }

// noticeably compares two figures, and takes them for equal if chance could well be all that parts them.
func noticeably(a, b float64) int {
	const chance = 0.05
	if math.Abs(a-b) <= chance*max(a, b) {
		return 0
	}
	return cmp.Compare(a, b)
}

func (s score) compare(other score) int {
	if s.gap == 0 && other.gap == 0 {
		return 0
	}
	return cmp.Or(noticeably(s.gap, other.gap), noticeably(s.missed, other.missed))
}

func (s standing) compare(other standing) int {
	return cmp.Or(noticeably(s.missed, other.missed), noticeably(s.slowS, other.slowS))
}

// beats reports whether a trial comes nearer to the goal than another, or as near for less. The other may be nil.
func (t *trial) beats(other *trial) bool {
	return other == nil || cmp.Or(t.compare(other.score), cmp.Compare(t.cost(), other.cost())) < 0
}

func (l *lab) try(a advice, seeds []uint64) (*trial, error) {
	if err := l.simulate(a, seeds); err != nil {
		return nil, err
	}
	t := &trial{advice: a, segments: make([]standing, len(a.options))}
	for _, seed := range seeds {
		r := l.result(a, seed)
		gap := float64(min(len(r.Violations), 1))
		for _, e := range l.Plan.Expectations {
			gap += expect.Gap(e.Condition, r)
		}
		if t.gap += gap; gap > 0 {
			t.failing = append(t.failing, seed)
		}
		for i := range l.Plan.Segments {
			own := standingOf(l.Plan, &l.Plan.Segments[i], r)
			s := &t.segments[i]
			t.missed, s.missed, s.slowS, s.cutOff = t.missed+own.missed, s.missed+own.missed, s.slowS+own.slowS, s.cutOff || own.cutOff
		}
	}
	return t, nil
}

func standingOf(p *plan.Plan, segment *plan.Segment, r *result.Result) (s standing) {
	s.cutOff = segment.Masters > 0
	for station, device := range segment.Stations {
		d, kind := r.Devices[p.Devices[device].Name], p.Devices[device].Kind
		switch {
		case station < segment.Masters:
			s.cutOff = s.cutOff && kind == plan.Bridge && d != nil && !d.LoggedIn
		case d != nil && kind != plan.Repeater:
			if s.missed += float64(d.Offered - d.Delivered); !d.LoggedIn {
				s.missed++
			}
			if len(p.Traffic) > 0 {
				s.slowS = max(s.slowS, d.LatencyMaxS)
			} else {
				s.slowS = max(s.slowS, d.FirstLoginS)
			}
		}
	}
	return s
}
