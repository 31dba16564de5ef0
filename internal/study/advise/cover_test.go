package advise

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/internal/study/advise/cover"
)

// puzzle is a cover problem in plain slices. Point 0 is the master, the meters follow, and then the places.
type puzzle struct {
	hears        [][][]bool
	meters, hops int
	metersRelay  bool
	offers       []cover.Offer
	room         int
	yields       bool
}

func drawPuzzle(t *rapid.T) puzzle {
	z := puzzle{
		meters: rapid.IntRange(1, 5).Draw(t, "meters"), hops: rapid.IntRange(0, 4).Draw(t, "hops"), metersRelay: rapid.Bool().Draw(t, "relay"),
		room: rapid.IntRange(0, 2).Draw(t, "room"),
	}
	z.yields = z.room == 0 && rapid.Bool().Draw(t, "yields")
	points, masterCost := 1+z.meters+rapid.IntRange(1, 7).Draw(t, "places"), rapid.SampledFrom([]float64{1.5, 2.5, 5}).Draw(t, "cost")
	for point := 1 + z.meters; point < points; point++ {
		if z.offers = append(z.offers, cover.Offer{Point: point, Cost: 1}); point%2 == 0 {
			z.offers = append(z.offers, cover.Offer{Point: point, Master: true, Cost: masterCost})
		}
	}
	for range rapid.IntRange(1, 2).Draw(t, "graphs") {
		hears := make([][]bool, points)
		for from := range hears {
			hears[from] = rapid.SliceOfN(rapid.SampledFrom([]bool{false, false, true}), points, points).Draw(t, "row")
		}
		z.hears = append(z.hears, hears)
	}
	return z
}

func (z puzzle) problem() *cover.Problem {
	points := len(z.hears[0])
	p := &cover.Problem{Points: points, Masters: cover.NewSet(points), Relays: cover.NewSet(points), Meters: cover.NewSet(points), Hops: z.hops, Offers: z.offers, Room: z.room}
	if p.Masters.Add(0); z.yields {
		p.Yields = p.Masters
	}
	for meter := 1; meter <= z.meters; meter++ {
		if p.Meters.Add(meter); z.metersRelay {
			p.Relays.Add(meter)
		}
	}
	for _, hears := range z.hears {
		p.Graphs = append(p.Graphs, cover.NewGraph(points, func(from, to int) bool { return hears[from][to] }))
	}
	return p
}

// cost is infinite for a choice that is not allowed, or leaves a meter out.
func (z puzzle) cost(choice []int) (cost float64) {
	masters, relays := []int{0}, map[int]bool{}
	for _, offer := range choice {
		if cost += z.offers[offer].Cost; z.offers[offer].Master {
			masters = append(masters, z.offers[offer].Point)
		} else {
			relays[z.offers[offer].Point] = true
		}
	}
	if z.yields && len(masters) > 1 {
		masters = masters[1:]
	}
	for _, hears := range z.hears {
		hops, queue := map[int]int{}, slices.Clone(masters)
		for _, master := range masters {
			hops[master] = 0
		}
		for ; len(queue) > 0; queue = queue[1:] {
			from := queue[0]
			sends := hops[from] == 0 || relays[from] || z.metersRelay && from >= 1 && from <= z.meters
			for to := range hears {
				if _, seen := hops[to]; sends && !seen && hears[from][to] && (z.hops == 0 || hops[from] < z.hops) {
					hops[to], queue = hops[from]+1, append(queue, to)
				}
			}
		}
		for meter := 1; meter <= z.meters; meter++ {
			if hops[meter] == 0 || len(masters) > 1+z.room {
				return math.Inf(1)
			}
		}
	}
	return cost
}

func TestCoverIsAsCheapAsAnySubset(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		z, least := drawPuzzle(rt), math.Inf(1)
		for subset := range 1 << len(z.offers) {
			least = min(least, z.cost(members(subset)))
		}
		p := z.problem()
		if choice := p.Solve(t.Context(), p.Everyone(), nil); z.cost(choice) != least {
			rt.Fatalf("%v costs %v, and the best subset %v", choice, z.cost(choice), least)
		}
	})
}

func members(subset int) (list []int) {
	for i := 0; subset>>i != 0; i++ {
		if subset&(1<<i) != 0 {
			list = append(list, i)
		}
	}
	return list
}
