package topologies

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// decodeCircuit reads a circuit that is laid out by hand, as a cable medium is.
func decodeCircuit(b *block, s *site) plan.Medium {
	c := decodeCircuitBlock(b, s.block)
	n := &circuit.Network{Settings: c.settings}
	spacingM, usual, branches := 25.0, cmp.Or(c.defaultCable, "nayy150"), 1
	b.number("spacing_m", &spacingM, 0, maxCableM)
	spans := layoutSpans(b, &branches)
	ends := spanEnds(b, s)
	at := make([]int, len(s.segment.Stations))
	for station := range at {
		at[station] = station
	}
	if len(spans) > 0 {
		s.joinSpans(b, spans, ends, func(span *block) func(from, to int) {
			lengthM, cable := spacingM, usual
			span.number("length_m", &lengthM, 0, maxCableM)
			span.choice("cable", &cable, c.cableNames()...)
			return func(from, to int) {
				n.Spans = append(n.Spans, circuit.Span{A: from, B: to, LengthM: lengthM, Cable: c.cables[cable]})
			}
		})
	} else if len(at) > 0 {
		laid := medium.Cable{Junctions: len(at), StationAt: at}
		layBranches(&laid, s.segment.Masters, branches, spacingM)
		// The hub takes the first master's junction, and so its name.
		hub := func(junction int) int { return junction % len(at) }
		for _, span := range laid.Spans {
			n.Spans = append(n.Spans, circuit.Span{A: hub(span.A), B: span.B, LengthM: spacingM, Cable: c.cables[usual]})
		}
		for station := range at {
			at[station] = hub(at[station])
		}
	}
	for _, name := range ends.names {
		n.Junctions = append(n.Junctions, circuit.Junction{Name: name})
	}
	n.Loads = c.decodeLoads(func(load *block, patterns []string) (junctions []int) {
		for _, end := range load.matchAll("at", ends, "station or junction of this segment", patterns) {
			if end < len(at) {
				end = at[end]
			}
			junctions = append(junctions, end)
		}
		return junctions
	})
	if s.segment.Masters > 0 && n.Class != circuit.NoHouses && !slices.ContainsFunc(n.Loads, func(l circuit.Load) bool { return l.Junction == at[0] }) {
		n.Loads = append(n.Loads, circuit.Transformer(at[0], lowVoltageKV, 0, 0, n.MainsHz)...)
	}
	c.complete(n, s, at, nil)
	c.checkPlaced(func(device int) bool { return slices.Contains(s.segment.Stations, device) })
	return plan.Medium{Circuit: n}
}

const lowVoltageKV = 0.4

// decodeLoads gives a load for each place that find makes of each load block's at.
func (c *circuitBlock) decodeLoads(find func(load *block, patterns []string) []int) (loads []circuit.Load) {
	for _, child := range c.children("load") {
		child.eachConnection(func(b *block) {
			load := circuit.Load{Impedance: decodeImpedance(b)}
			b.integer("phase", &load.Phase, 1, c.settings.Phases)
			var patterns []string
			if !b.require("at") || !b.list("at", &patterns) {
				return
			}
			if places := find(b, patterns); b.chargeLinks(len(places)) {
				for _, load.Junction = range places {
					loads = append(loads, load)
				}
			}
		})
	}
	return loads
}
