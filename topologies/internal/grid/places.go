package grid

import (
	"math"

	"github.com/remplictl/rempli/internal/plan"
)

// settlePlaces leaves the buses of a zone either all with a place or all without.
func (g *graph) settlePlaces() {
	g.dropPlaceholders()
	geographic := g.inDegrees()
	var queue []int
	for bus := range g.Buses {
		if place := g.Buses[bus].Place; place != nil {
			place.Geographic = geographic
			queue = append(queue, bus)
		}
	}
	across := map[int][]int{}
	for _, t := range g.Transformers {
		for _, w := range t.Windings {
			first := t.Windings[0].Bus
			across[first], across[w.Bus] = append(across[first], w.Bus), append(across[w.Bus], first)
		}
	}
	// A bus without coordinates is drawn at the nearest that has them.
	for ; len(queue) > 0; queue = queue[1:] {
		lend := func(to int) {
			if g.Buses[to].Place == nil {
				g.Buses[to].Place, queue = g.Buses[queue[0]].Place, append(queue, to)
			}
		}
		for _, a := range g.arms[queue[0]] {
			lend(a.to)
		}
		for _, bus := range across[queue[0]] {
			lend(bus)
		}
	}
}

// dropPlaceholders forgets (0, 0) where all else is far from it: exporters write that for "unknown".
func (g *graph) dropPlaceholders() {
	nearest, farthest := math.Inf(1), 0.0
	for _, bus := range g.Buses {
		if bus.Place != nil && (bus.Place.X != 0 || bus.Place.Y != 0) {
			distance := math.Hypot(bus.Place.X, bus.Place.Y)
			nearest, farthest = min(nearest, distance), max(farthest, distance)
		}
	}
	if nearest < 10*(farthest-nearest) || nearest >= farthest {
		return
	}
	for i, bus := range g.Buses {
		if bus.Place != nil && bus.Place.X == 0 && bus.Place.Y == 0 {
			g.Buses[i].Place = nil
		}
	}
}

// inDegrees reports whether the coordinates are longitude and latitude. Most files
// do not say, so it checks that, read that way, they give roughly the lines' lengths.
func (g *graph) inDegrees() bool {
	declared := false
	for _, bus := range g.Buses {
		if p := bus.Place; p != nil {
			if math.Abs(p.X) > 180 || math.Abs(p.Y) > 90 {
				return false
			}
			declared = declared || p.Geographic
		}
	}
	var statedKM, drawnKM float64
	for _, line := range g.Lines {
		if a, b := g.Buses[line.A].Place, g.Buses[line.B].Place; a != nil && b != nil {
			statedKM, drawnKM = statedKM+line.KM, drawnKM+distanceKM(a, b)
		}
	}
	return declared || drawnKM > statedKM/4 && drawnKM < statedKM*4
}

func distanceKM(a, b *plan.Place) float64 {
	const kmPerDegree = 111.2
	return kmPerDegree * math.Hypot((a.X-b.X)*math.Cos(a.Y*math.Pi/180), a.Y-b.Y)
}

// PlaceAt is nil for coordinates that no map could use.
func PlaceAt(x, y float64) *plan.Place {
	if !(math.Abs(x) < 1e15 && math.Abs(y) < 1e15) {
		return nil
	}
	return &plan.Place{X: x, Y: y}
}
