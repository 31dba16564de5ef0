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

// OutOfReach lists the stations to which no chain of stations carries a signal from the masters,
// which come first. It also gives the least whole budget at which sound links lead to them all.
func OutOfReach(cable medium.Cable, masters int, measured []plan.Measured) (far []int, budgetDB float64) {
	beyond := func(worstPER float64) (stations []int) {
		lossDB := relayedLossDB(cable, masters, measured, worstPER)
		for station, junction := range cable.StationAt {
			if math.IsInf(lossDB[junction], 1) {
				stations = append(stations, station)
			}
		}
		return stations
	}
	if far = beyond(hopelessPER); far == nil || masters == 0 {
		return nil, 0
	}
	const mostDB = 1 << 24 // more than the longest line can lose
	return far, float64(sort.Search(mostDB, func(budgetDB int) bool {
		cable.BudgetDB = float64(budgetDB)
		return beyond(soundPER) == nil
	}))
}

// relayedLossDB is each junction's loss from the nearest station that is reached, and infinite where the signal dies first.
func relayedLossDB(cable medium.Cable, masters int, measured []plan.Measured, worstPER float64) []float64 {
	spansAt, relays := make([][]medium.Span, cable.Junctions), make([]bool, cable.Junctions)
	for _, span := range cable.Spans {
		spansAt[span.A] = append(spansAt[span.A], span)
		spansAt[span.B] = append(spansAt[span.B], medium.Span{B: span.A, LossDB: span.LossDB})
	}
	for _, junction := range cable.StationAt {
		relays[junction] = true
	}
	for _, link := range measured {
		if from := cable.StationAt[link.From]; link.PER < hopelessPER {
			spansAt[from] = append(spansAt[from], medium.Span{B: cable.StationAt[link.To]})
		}
	}
	lossDB := slices.Repeat([]float64{math.Inf(1)}, cable.Junctions)
	for _, junction := range cable.StationAt[:masters] {
		lossDB[junction] = 0
	}
	for queue := slices.Clone(cable.StationAt[:masters]); len(queue) > 0; queue = queue[1:] {
		leavingDB := lossDB[queue[0]]
		if !relays[queue[0]] && len(spansAt[queue[0]]) > 2 {
			leavingDB += cable.TapDB
		}
		for _, span := range spansAt[queue[0]] {
			if total := leavingDB + span.LossDB; total < lossDB[span.B] && medium.ErrorRate(cable.BudgetDB-total) < worstPER {
				if lossDB[span.B], queue = total, append(queue, span.B); relays[span.B] {
					lossDB[span.B] = 0
				}
			}
		}
	}
	return lossDB
}
