package grid_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// unreached is a breadth-first search over the model's own error rates.
func unreached(r grid.Reach, worstPER float64) (stations []int) {
	hops, per := make([]int, len(r.Cable.StationAt)), make([]float64, len(r.Cable.StationAt))
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		if from > 0 && !r.Relays(from) || r.Hops > 0 && hops[from] == r.Hops {
			continue
		}
		r.Cable.Row(from, per)
		for to := 1; to < len(per); to++ {
			if hops[to] == 0 && per[to] <= worstPER {
				hops[to], queue = hops[from]+1, append(queue, to)
			}
		}
	}
	for station := 1; station < len(hops); station++ {
		if hops[station] == 0 {
			stations = append(stations, station)
		}
	}
	return stations
}

func TestReachAndItsBudgetAgreeWithTheModel(t *testing.T) {
	check(t, func(t *rapid.T) {
		const junctions = 20
		every := rapid.IntRange(1, 3).Draw(t, "every n-th relays")
		r := grid.Reach{
			Cable:   medium.Cable{Junctions: junctions, StationAt: []int{0}, TapDB: 1.5, BudgetDB: 30},
			Masters: 1, Hops: rapid.IntRange(0, 4).Draw(t, "hops"), Relays: func(station int) bool { return station%every == 0 },
		}
		for at := 1; at < junctions; at++ {
			for range 1 + rapid.IntRange(0, 9).Draw(t, "ring")/9 {
				span := medium.Span{A: max(0, at-rapid.IntRange(1, 3).Draw(t, "back")), B: at, LossDB: float64(rapid.IntRange(0, 35).Draw(t, "loss"))}
				r.Cable.Spans = append(r.Cable.Spans, span)
			}
			if rapid.Bool().Draw(t, "station") {
				r.Cable.StationAt = append(r.Cable.StationAt, at)
			}
		}
		far, budgetDB := r.Beyond()
		if want := unreached(r, 0.99); !slices.Equal(far, want) {
			t.Fatalf("out of reach: %v, want %v", far, want)
		}
		for _, spareDB := range []float64{-1, 0} {
			if r.Cable.BudgetDB = budgetDB + spareDB; far != nil && (unreached(r, 0.01) == nil) != (spareDB == 0) {
				t.Fatalf("%g dB is not the least budget that reaches all", budgetDB)
			}
		}
	})
}
