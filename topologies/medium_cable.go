package topologies

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// These are assumptions: no measured table was found.
const (
	lowVoltageDBPerKM    = 50.0
	mediumVoltageDBPerKM = 3.0
	defaultTapDB         = 1.5
	defaultBudgetDB      = 50.0

	maxCableM = 1e6
	maxLossDB = 1000
)

func decodeCable(b *block, s *site) plan.Medium {
	stations := len(s.segment.Stations)
	cable := &medium.Cable{Junctions: stations, StationAt: make([]int, stations), TapDB: defaultTapDB, BudgetDB: defaultBudgetDB}
	for station := range cable.StationAt {
		cable.StationAt[station] = station
	}
	dbPerKM, spacingM, voltage := lowVoltageDBPerKM, 25.0, "low"
	if b.choice("voltage", &voltage, "low", "medium"); voltage == "medium" {
		dbPerKM, spacingM = mediumVoltageDBPerKM, 500
	}
	b.number("loss_db_per_km", &dbPerKM, 0, maxLossDB)
	b.number("tap_db", &cable.TapDB, 0, maxLossDB)
	b.number("budget_db", &cable.BudgetDB, 0, maxLossDB)
	b.number("spacing_m", &spacingM, 0, maxCableM)
	branches, m := 1, plan.Medium{Cable: cable}
	if spans := layoutSpans(b, &branches); len(spans) > 0 {
		ends := spanEnds(b, s)
		cable.Junctions = len(ends.names)
		s.joinSpans(b, spans, ends, func(span *block) func(from, to int) {
			lengthM, extraDB := spacingM, 0.0
			span.number("length_m", &lengthM, 0, maxCableM)
			span.number("extra_db", &extraDB, 0, maxLossDB)
			return func(from, to int) {
				cable.Spans = append(cable.Spans, medium.Span{A: from, B: to, LossDB: lengthM*dbPerKM/1000 + extraDB})
				m.SpanM = append(m.SpanM, lengthM)
			}
		})
		return m
	}
	layBranches(cable, s.segment.Masters, branches, spacingM*dbPerKM/1000)
	m.SpanM = slices.Repeat([]float64{spacingM}, len(cable.Spans))
	return m
}

// layBranches puts the masters at a hub, and the rest in order along one branch after another.
func layBranches(cable *medium.Cable, masters, branches int, spanDB float64) {
	hub, slaves := cable.Junctions, len(cable.StationAt)-masters
	cable.Junctions++
	for master := range masters {
		cable.StationAt[master] = hub
	}
	for slave := range slaves {
		previous := masters + slave - 1
		if slave == 0 || slave*branches/slaves != (slave-1)*branches/slaves {
			previous = hub
		}
		cable.Spans = append(cable.Spans, medium.Span{A: previous, B: masters + slave, LossDB: spanDB})
	}
}

// layoutSpans returns a medium's span blocks. Without any, branches lays it out.
func layoutSpans(b *block, branches *int) []*block {
	hasJunctions, hasBranches, spans := b.has("junctions"), b.integer("branches", branches, 1, maxStations), b.children("span")
	if len(spans) > 0 && hasBranches {
		b.errorf("branches", "branches lays the cable out by itself, so it cannot go with span blocks.")
	}
	if len(spans) == 0 && hasJunctions {
		b.errorf("junctions", "junctions need span blocks to join them.")
	}
	return spans
}

// spanEnds names the stations and then the junctions.
func spanEnds(b *block, s *site) *nameIndex {
	ends := &nameIndex{}
	for station := range s.segment.Stations {
		ends.add(s.device(station).Name)
	}
	var junctions []string
	if b.list("junctions", &junctions) && !b.chargeLinks(len(junctions)) {
		junctions = nil
	}
	for _, name := range junctions {
		if _, duplicate := ends.add(name); duplicate {
			b.errorf("junctions", "duplicate name: %.200q is already a station or junction.", name)
		}
	}
	return ends
}

// joinSpans has decode read each span, and calls what it returns for each pair of ends.
func (s *site) joinSpans(b *block, spans []*block, ends *nameIndex, decode func(span *block) (join func(from, to int))) {
	before, joined := s.loader.errors, make([]bool, len(ends.names))
	for _, child := range spans {
		child.eachConnection(func(span *block) {
			join := decode(span)
			span.eachPair(ends, "station or junction of this segment", func(from, to int) {
				join(from, to)
				joined[from], joined[to] = true, true
			})
		})
	}
	if s.loader.errors == before {
		s.warnOfLoose(b, joined[:len(s.segment.Stations)])
	}
}
