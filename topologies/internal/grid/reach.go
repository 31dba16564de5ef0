package grid

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// warnOfReach names the devices to which no chain of stations carries a signal.
func (l *Layout) warnOfReach() {
	masters, slaves := make([][]int, len(l.Segments)), make([][]int, len(l.Segments))
	for _, d := range l.Devices {
		if d.Downstream != plan.None {
			masters[d.Downstream] = append(masters[d.Downstream], d.DownstreamJunction)
		}
		if d.Upstream != plan.None {
			slaves[d.Upstream] = append(slaves[d.Upstream], d.UpstreamJunction)
		}
	}
	lossDB := make([][]float64, len(l.Segments))
	for i, segment := range l.Segments {
		lossDB[i] = relayedLossDB(segment.Cable, masters[i], slaves[i])
	}
	var far []string
	for _, d := range l.Devices {
		if d.Upstream != plan.None && math.IsInf(lossDB[d.Upstream][d.UpstreamJunction], 1) {
			far = append(far, d.Name)
		}
	}
	if len(far) > 0 {
		l.warnf("%d device(s) are out of their master's reach: %s. Check the lines' lengths, raise budget_db, or lower mv_loss_db_per_km or lv_loss_db_per_km",
			len(far), some(far))
	}
}

// relayedLossDB is each junction's loss from the nearest station that is reached, and infinite where the signal dies first.
func relayedLossDB(cable medium.Cable, masters, slaves []int) []float64 {
	const hopelessPER = 0.99
	spansAt, relays := make([][]medium.Span, cable.Junctions), make([]bool, cable.Junctions)
	for _, span := range cable.Spans {
		spansAt[span.A] = append(spansAt[span.A], span)
		spansAt[span.B] = append(spansAt[span.B], medium.Span{B: span.A, LossDB: span.LossDB})
	}
	for _, junction := range slices.Concat(masters, slaves) {
		relays[junction] = true
	}
	lossDB := slices.Repeat([]float64{math.Inf(1)}, cable.Junctions)
	for _, junction := range masters {
		lossDB[junction] = 0
	}
	for queue := masters; len(queue) > 0; queue = queue[1:] {
		leavingDB := lossDB[queue[0]]
		if !relays[queue[0]] && len(spansAt[queue[0]]) > 2 {
			leavingDB += cable.TapDB
		}
		for _, span := range spansAt[queue[0]] {
			if total := leavingDB + span.LossDB; total < lossDB[span.B] && medium.ErrorRate(cable.BudgetDB-total) < hopelessPER {
				if lossDB[span.B], queue = total, append(queue, span.B); relays[span.B] {
					lossDB[span.B] = 0
				}
			}
		}
	}
	return lossDB
}
