package why

import (
	"math"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// cableM is the shortest way between two stations, or nil if the medium has no lengths or no such way.
func (s *segment) cableM(from, to int) *float64 {
	if s.distances[from] == nil {
		m := &s.spec.Medium
		if m.Circuit != nil {
			s.distances[from] = m.Circuit.DistancesM(from)
		} else if lengths := s.spanLengths(); lengths != nil {
			cable := medium.Cable{Junctions: m.Cable.Junctions, StationAt: m.Cable.StationAt}
			for i, span := range m.Cable.Spans {
				cable.Spans = append(cable.Spans, medium.Span{A: span.A, B: span.B, LossDB: lengths[i]})
			}
			s.distances[from] = cable.LossFrom(from)
		} else {
			return nil
		}
	}
	if m := s.distances[from][to]; !math.IsInf(m, 1) {
		return new(tenths(m))
	}
	return nil
}

func (s *segment) spanLengths() []float64 {
	if s.spec.Medium.Cable == nil || s.spec.Medium.SpanM != nil {
		return s.spec.Medium.SpanM
	}
	if s.gridSpans == nil {
		s.gridSpans = gridSpanLengths(s.plan)
	}
	return s.gridSpans[s.index]
}

// gridSpanLengths adds up, by segment, the lines that each span stands for. Of lines side by side the shortest counts.
func gridSpanLengths(p *plan.Plan) map[int][]float64 {
	lengths := map[int][]float64{}
	for i := range p.Grids {
		g, counted := &p.Grids[i], map[[3]int]float64{}
		for index, line := range g.Lines {
			segment := g.Segment(index)
			if segment == plan.None {
				continue
			}
			if lengths[segment] == nil {
				lengths[segment] = make([]float64, len(p.Segments[segment].Medium.Cable.Spans))
			}
			key := [3]int{min(line.A, line.B), max(line.A, line.B), line.Span}
			if before, known := counted[key]; !known || line.KM < before {
				counted[key] = line.KM
				lengths[segment][line.Span] += (line.KM - before) * 1000
			}
		}
	}
	return lengths
}

func tenths(value float64) float64 { return math.Round(value*10)/10 + 0 } // which turns -0 into 0
