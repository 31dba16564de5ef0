package grid

import (
	"cmp"

	"github.com/remplictl/rempli/internal/plan"
)

// Wiring is a segment as the file has it, with no lines merged. Its elements refer to its own Buses by index.
type Wiring struct {
	KV           float64
	MainsHz      float64 // 50 unless the file says otherwise
	Buses        []Bus
	Lines        []Line        // all conduct; a regulator is a line of no length
	Loads        []Load        // all of them, whether or not they get a meter
	Transformers []Transformer // each with only its winding on this segment

	lineOf []int // by line: its index in the network, or plan.None for a regulator
}

// wire gives each zone that is a segment its wiring.
func (g *graph) wire(wirings map[*zone]*Wiring) {
	for z, w := range wirings {
		w.MainsHz, w.Buses = cmp.Or(g.MainsHz, 50), make([]Bus, len(z.buses))
		for i, bus := range z.buses {
			w.Buses[i] = g.Buses[bus]
		}
	}
	addLine := func(line Line, index int) {
		if w := wirings[g.zoneOf[line.A]]; w != nil && line.A != line.B {
			line.A, line.B = g.inZone[line.A], g.inZone[line.B]
			w.Lines, w.lineOf = append(w.Lines, line), append(w.lineOf, index)
		}
	}
	for index, line := range g.Lines {
		if line.Conducts() {
			addLine(line, index)
		}
	}
	for _, load := range g.Loads {
		if w := wirings[g.zoneOf[load.Bus]]; w != nil {
			load.Bus = g.inZone[load.Bus]
			w.Loads = append(w.Loads, load)
		}
	}
	for _, t := range g.Transformers {
		regulates := true
		for _, winding := range t.Windings {
			if t.sameLevel(t.Windings[0], winding) {
				addLine(Line{ID: t.ID, Name: t.Name, A: t.Windings[0].Bus, B: winding.Bus, IsSwitch: true}, plan.None)
			} else {
				regulates = false
			}
		}
		for i, winding := range t.Windings {
			// The two halves of a split-phase secondary are one.
			if w := wirings[g.zoneOf[winding.Bus]]; w != nil && !regulates && (i == 0 || t.Windings[i-1].Bus != winding.Bus) {
				side := t
				side.Windings = []Winding{{Bus: g.inZone[winding.Bus], KV: winding.KV}}
				w.Transformers = append(w.Transformers, side)
			}
		}
	}
}
