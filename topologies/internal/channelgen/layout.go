package channelgen

import (
	"math"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// Area is a square with the first station at its centre and the others at
// random places. Each is cabled to the nearest earlier one, which makes a tree.
type Area struct {
	SideM       float64
	LossDBPerKM float64
	TapDB       float64
	BudgetDB    float64
	Seed        uint64
}

// DefaultArea is a square kilometre of low-voltage cable.
func DefaultArea() Area {
	return Area{SideM: 1000, LossDBPerKM: 50, TapDB: 1.5, BudgetDB: 50, Seed: 1}
}

// Cable lays the area out. Adding stations does not move the earlier ones.
func (a Area) Cable(stations int) medium.Cable {
	cable := a.unconnected(stations)
	x, y := make([]float64, stations), make([]float64, stations)
	for i := 1; i < stations; i++ {
		x[i], y[i] = draw(a.Seed, placeX, i), draw(a.Seed, placeY, i)
		nearest, least := 0, math.Inf(1)
		for j := range i {
			dx, dy := x[i]-x[j], y[i]-y[j]
			// The conversions forbid a fused multiply-add, which only some processors have.
			if squared := float64(dx*dx) + float64(dy*dy); squared < least {
				nearest, least = j, squared
			}
		}
		cable.Spans = append(cable.Spans, a.span(nearest, i, math.Sqrt(least)*a.SideM))
	}
	return cable
}

// ring joins each station to the next by a span of that length.
func (a Area) ring(stations int, spanM float64, open bool) medium.Cable {
	cable := a.unconnected(stations)
	for i := range stations {
		if i+1 < stations || !open {
			cable.Spans = append(cable.Spans, a.span(i, (i+1)%stations, spanM))
		}
	}
	return cable
}

func (a Area) unconnected(stations int) medium.Cable {
	cable := medium.Cable{Junctions: stations, TapDB: a.TapDB, BudgetDB: a.BudgetDB}
	for i := range stations {
		cable.StationAt = append(cable.StationAt, i)
	}
	return cable
}

func (a Area) span(from, to int, lengthM float64) medium.Span {
	return medium.Span{A: from, B: to, LossDB: lengthM * a.LossDBPerKM / 1000}
}

// What is drawn for each station.
const (
	placeX = iota
	placeY
	strength
)

// draw is uniform between -1/2 and 1/2.
func draw(seed, purpose uint64, station int) float64 {
	return float64(kernel.Mix(kernel.Mix(seed, purpose), uint64(station))>>11)/(1<<53) - 0.5
}
