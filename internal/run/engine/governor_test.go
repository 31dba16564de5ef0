package engine

import (
	"testing"
	"time"
)

// govern runs slices whose cost depends on the helpers, and returns their mean cost.
func govern(g *governor, costs []float64) float64 {
	const slices = 2000
	var sum float64
	for range slices {
		helpers := g.wanted()
		g.measured(helpers, time.Duration(costs[helpers]*1e6), 1e4)
		sum += costs[helpers]
	}
	return sum / slices
}

func TestGovernorStaysNearTheBestNumberOfHelpers(t *testing.T) {
	g := &governor{most: 7}
	for _, phase := range []struct {
		name  string
		costs []float64
		most  float64
	}{
		{"helpers only slow it", []float64{1, 2, 2, 2, 2, 2, 2, 2}, 1.02},
		{"three are best", []float64{4, 2, 1.5, 1, 1.2, 1.4, 1.6, 2}, 1.25},
		{"the machine has become busy", []float64{1, 1.5, 2, 2, 2, 2, 2, 2}, 1.15},
	} {
		if mean := govern(g, phase.costs); mean > phase.most {
			t.Errorf("%s: a mean cost of %.3f, where 1 is the best", phase.name, mean)
		}
	}
}

func TestCrewDoesEachJobOnce(t *testing.T) {
	c := hire(3)
	defer c.dismiss()
	var got, want [9]int
	for round := range 20_000 {
		n := 2 + round%8
		c.each(n, func(i int) { got[i]++ })
		for i := range n {
			want[i]++
		}
		if got != want {
			t.Fatalf("round %d: %v, want %v", round, got, want)
		}
	}
}
