package grid

import (
	"math"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

const lowVoltageMaxKV = 1

// Lay makes the segment's cable for stations at some of the network's buses.
func (s *Segment) Lay(stations []int) {
	g, options := s.layout.graph, &s.layout.options
	s.Cable, s.Places = medium.Cable{TapDB: options.TapDB, BudgetDB: options.BudgetDB}, nil
	occupied, junctionOf := make([]bool, len(s.zone.buses)), make([]int, len(s.zone.buses))
	for _, bus := range stations {
		occupied[g.inZone[bus]] = true
	}
	for i, bus := range s.zone.buses {
		junctionOf[i] = plan.None
		if options.Unmerged || occupied[i] || len(g.arms[bus]) != 2 || g.bends(bus) {
			junctionOf[i] = s.Cable.Junctions
			s.Cable.Junctions++
			if place := g.Buses[bus].Place; place != nil {
				s.Places = append(s.Places, place)
			}
		}
	}
	s.Spots = make([]plan.Spot, len(s.zone.buses))
	for i, bus := range s.zone.buses {
		s.Spots[i] = plan.Spot{Bus: bus, Junction: junctionOf[i]}
	}
	for _, bus := range stations {
		s.Cable.StationAt = append(s.Cable.StationAt, junctionOf[g.inZone[bus]])
	}
	var spanOf map[hop]int
	if !options.Unmerged {
		spanOf = s.spanChains(func(bus int) int { return junctionOf[g.inZone[bus]] })
	}
	for i, line := range s.Wiring.Lines {
		span := spanOf[hopBetween(s.zone.buses[line.A], s.zone.buses[line.B])]
		if options.Unmerged {
			span = s.addSpan(line.A, line.B, line.KM)
		}
		if index := s.Wiring.lineOf[i]; index != plan.None {
			s.layout.Grid.Lines[index].Span = span
		}
	}
}

// hop is two neighbouring buses.
type hop struct{ low, high int }

func hopBetween(a, b int) hop { return hop{min(a, b), max(a, b)} }

// spanChains makes one span of each chain of buses where nothing happens, which
// changes no loss and shortens the search that each station runs.
func (s *Segment) spanChains(junctionOf func(bus int) int) map[hop]int {
	g, spanOf := s.layout.graph, make(map[hop]int, len(s.zone.buses))
	var hops []hop
	for _, start := range s.zone.buses {
		if junctionOf(start) == plan.None {
			continue
		}
		for _, first := range g.arms[start] {
			previous, at, km, passed := start, first.to, first.km, []arm(nil)
			for hops = append(hops[:0], hopBetween(previous, at)); junctionOf(at) == plan.None; hops = append(hops, hopBetween(previous, at)) {
				passed = append(passed, arm{to: at, km: km})
				next := g.arms[at][0]
				if next.to == previous {
					next = g.arms[at][1]
				}
				previous, at, km = at, next.to, km+next.km
			}
			// A chain is met from both ends. A loop stays too, as it makes its junction a branch.
			if start < at || start == at && first.to < previous {
				span := s.addSpan(junctionOf(start), junctionOf(at), km)
				for _, h := range hops {
					spanOf[h] = span
				}
				for _, bus := range passed {
					spot := &s.Spots[g.inZone[bus.to]]
					spot.Span, spot.AlongDB = span, bus.km*s.layout.options.dbPerKM(s.Wiring.KV)
				}
			}
		}
	}
	return spanOf
}

func (s *Segment) addSpan(a, b int, km float64) int {
	s.Cable.Spans = append(s.Cable.Spans, medium.Span{A: a, B: b, LossDB: km * s.layout.options.dbPerKM(s.Wiring.KV)})
	return len(s.Cable.Spans) - 1
}

func (o *Options) dbPerKM(kv float64) float64 {
	if kv <= lowVoltageMaxKV {
		return o.LowDBPerKM
	}
	return o.MediumDBPerKM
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
