package grid

import (
	"math"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

const lowVoltageMaxKV = 1

// layCable makes one span of each chain of buses where nothing happens, which changes
// no loss and shortens the search that each station runs. It fills in junctionOf for the zone.
func (g *graph) layCable(z *zone, kv float64, occupied []bool, junctionOf []int, options Options) Segment {
	dbPerKM := options.dbPerKM(kv)
	s := Segment{Cable: medium.Cable{TapDB: options.TapDB, BudgetDB: options.BudgetDB}}
	for _, bus := range z.buses {
		junctionOf[bus] = plan.None
		if options.Unmerged || occupied[bus] || len(g.arms[bus]) != 2 || g.bends(bus) {
			junctionOf[bus] = s.Cable.Junctions
			s.Cable.Junctions++
			if place := g.Buses[bus].Place; place != nil {
				s.Places = append(s.Places, place)
			}
		}
	}
	for _, start := range z.buses {
		if junctionOf[start] == plan.None {
			continue
		}
		for _, first := range g.arms[start] {
			previous, at, km := start, first.to, first.km
			for junctionOf[at] == plan.None {
				next := g.arms[at][0]
				if next.to == previous {
					next = g.arms[at][1]
				}
				previous, at, km = at, next.to, km+next.km
			}
			// A chain is met from both ends. A loop stays too, as it makes its junction a branch.
			if start < at || start == at && first.to < previous {
				s.Cable.Spans = append(s.Cable.Spans, medium.Span{A: junctionOf[start], B: junctionOf[at], LossDB: km * dbPerKM})
			}
		}
	}
	return s
}

func (o *Options) dbPerKM(kv float64) float64 {
	if kv <= lowVoltageMaxKV {
		return o.LowDBPerKM
	}
	return o.MediumDBPerKM
}

func (s *Segment) spanEachLine(options Options) {
	s.Cable.Spans = s.Cable.Spans[:0]
	for _, line := range s.Wiring.Lines {
		s.Cable.Spans = append(s.Cable.Spans, medium.Span{A: line.A, B: line.B, LossDB: line.KM * options.dbPerKM(s.Wiring.KV)})
	}
}

// bends keeps the corners of a cable for the map.
func (g *graph) bends(bus int) bool {
	const cornerRadians = math.Pi / 9
	before, at, after := g.Buses[g.arms[bus][0].to].Place, g.Buses[bus].Place, g.Buses[g.arms[bus][1].to].Place
	if at == nil {
		return false
	}
	inX, inY, outX, outY := at.X-before.X, at.Y-before.Y, after.X-at.X, after.Y-at.Y
	return math.Abs(math.Atan2(inX*outY-inY*outX, inX*outX+inY*outY)) > cornerRadians
}
