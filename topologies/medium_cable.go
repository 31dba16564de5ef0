package topologies

import (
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

func decodeCable(b *block, s *site) *medium.Cable {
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
	branches, hasJunctions := 1, b.has("junctions")
	hasBranches := b.integer("branches", &branches, 1, maxStations)
	if spans := b.children("span"); len(spans) > 0 {
		if hasBranches {
			b.errorf("branches", "branches lays the cable out by itself, so it cannot go with span blocks.")
		}
		decodeSpans(b, spans, s, cable, spacingM, dbPerKM)
		return cable
	}
	if hasJunctions {
		b.errorf("junctions", "junctions need span blocks to join them.")
	}
	layBranches(cable, s.segment.Masters, branches, spacingM*dbPerKM/1000)
	return cable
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

func decodeSpans(b *block, spans []*block, s *site, cable *medium.Cable, spacingM, dbPerKM float64) {
	var ends nameIndex
	for station := range cable.StationAt {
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
	cable.Junctions = len(ends.names)
	before, joined := s.loader.errors, make([]bool, cable.Junctions)
	for _, child := range spans {
		child.eachConnection(func(span *block) {
			lengthM, extraDB := spacingM, 0.0
			span.number("length_m", &lengthM, 0, maxCableM)
			span.number("extra_db", &extraDB, 0, maxLossDB)
			span.eachPair(&ends, "station or junction of this segment", func(from, to int) {
				cable.Spans = append(cable.Spans, medium.Span{A: from, B: to, LossDB: lengthM*dbPerKM/1000 + extraDB})
				joined[from], joined[to] = true, true
			})
		})
	}
	if s.loader.errors == before {
		s.warnOfLoose(b, joined[:len(cable.StationAt)])
	}
}
