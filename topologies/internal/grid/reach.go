package grid

import (
	"math"
	"slices"
	"sort"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// A link with more errors than hopelessPER carries nothing, and one with up to soundPER is as good as any.
const (
	hopelessPER = 0.99
	soundPER    = 0.01
)

// Reach is a segment as far as it decides whom its masters can talk to.
type Reach struct {
	Cable    medium.Cable
	Measured []plan.Measured
	Masters  int                    // they come first
	Relays   func(station int) bool // among the rest
	Hops     int                    // the most that the link layer allows; 0 for any number
}

// Beyond lists the stations to which no chain of stations carries a signal.
// It also gives the least whole budget at which sound links lead to them all.
func (r Reach) Beyond() (far []int, budgetDB float64) {
	s := r.newSearch()
	if far = s.beyond(r.Cable.BudgetDB - marginFor(hopelessPER)); far == nil || r.Masters == 0 {
		return nil, 0
	}
	const mostDB = 1 << 24 // more than the longest line can lose
	enough := func(budgetDB int) bool { return s.beyond(float64(budgetDB)-marginFor(soundPER)) == nil }
	ceiling := 64
	for ceiling < mostDB && !enough(ceiling) {
		ceiling *= 2
	}
	return far, float64(sort.Search(ceiling, enough))
}

// marginFor is the least margin, to a hundredth of a dB, that gives an error rate or a better one.
func marginFor(per float64) float64 {
	const rangeDB, steps = 20, 100
	return float64(sort.Search(2*rangeDB*steps, func(i int) bool { return medium.ErrorRate(float64(i)/steps-rangeDB) <= per }))/steps - rangeDB
}

// search has its slices by junction.
type search struct {
	Reach
	spansAt, measuredAt [][]medium.Span
	tapped, relays      []bool
	sends               []bool
	lossDB              []float64 // from the nearest that sends
}

func (r Reach) newSearch() *search {
	n := r.Cable.Junctions
	s := &search{r, make([][]medium.Span, n), make([][]medium.Span, n), make([]bool, n), make([]bool, n), make([]bool, n), make([]float64, n)}
	for _, span := range r.Cable.Spans {
		s.spansAt[span.A] = append(s.spansAt[span.A], span)
		s.spansAt[span.B] = append(s.spansAt[span.B], medium.Span{B: span.A, LossDB: span.LossDB})
	}
	for station, junction := range r.Cable.StationAt {
		s.tapped[junction], s.relays[junction] = true, s.relays[junction] || r.Relays(station)
	}
	for _, link := range r.Measured {
		if from := r.Cable.StationAt[link.From]; link.PER < hopelessPER {
			s.measuredAt[from] = append(s.measuredAt[from], medium.Span{B: r.Cable.StationAt[link.To]})
		}
	}
	return s
}

// beyond lets the stations that one hop has reached send the next, if a hop may lose up to mostDB.
func (s *search) beyond(mostDB float64) (stations []int) {
	for junction := range s.lossDB {
		s.lossDB[junction], s.sends[junction] = math.Inf(1), false
	}
	senders := slices.Clone(s.Cable.StationAt[:s.Masters])
	for hop := 1; len(senders) > 0 && (s.Hops == 0 || hop <= s.Hops); hop++ {
		senders = s.spread(senders, mostDB)
	}
	for station, junction := range s.Cable.StationAt {
		if math.IsInf(s.lossDB[junction], 1) {
			stations = append(stations, station)
		}
	}
	return stations
}

func (s *search) spread(senders []int, mostDB float64) (next []int) {
	var queue []int
	arrive := func(junction int, lossDB float64) {
		if math.IsInf(s.lossDB[junction], 1) && s.relays[junction] {
			next = append(next, junction)
		}
		if lossDB < s.lossDB[junction] {
			s.lossDB[junction], queue = lossDB, append(queue, junction)
		}
	}
	for _, junction := range senders {
		s.lossDB[junction], s.sends[junction], queue = 0, true, append(queue, junction)
	}
	for _, junction := range senders {
		for _, link := range s.measuredAt[junction] {
			arrive(link.B, mostDB) // it is heard there, and no further
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		leavingDB := s.lossDB[at]
		if !s.sends[at] && (s.tapped[at] || len(s.spansAt[at]) > 2) {
			leavingDB += s.Cable.TapDB
		}
		for _, span := range s.spansAt[at] {
			if total := leavingDB + span.LossDB; total <= mostDB {
				arrive(span.B, total)
			}
		}
	}
	return next
}
