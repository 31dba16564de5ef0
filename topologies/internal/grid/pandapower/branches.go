package pandapower

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// terminal is where a switch parts an element from a bus.
type terminal struct {
	kind, element string // kind as the switch table's et column has it
	bus           int    // plan.None for an element with two ends, which a switch at either takes out
}

func (r *reader) addSwitch(e *row) {
	bus, open := r.bus(e, "bus"), !e.flag("closed", true)
	switch kind := identifier(e.required("et")); kind {
	case "b":
		if other := r.bus(e, "element"); bus != plan.None && other != plan.None {
			r.net.Lines = append(r.net.Lines, grid.Line{ID: e.id, Name: e.text("name"), A: bus, B: other, IsSwitch: true, Open: open})
		}
	case "l", "t", "t3":
		if kind != "t3" {
			bus = plan.None
		}
		if open || e.cell("element") != nil {
			at := terminal{kind, identifier(e.required("element")), bus}
			r.switches[at] = append(r.switches[at], grid.Switch{ID: e.id, Name: e.text("name"), Open: open})
		}
	default:
		e.failf("et must be b, l, t or t3, not %.50q", kind)
	}
}

func (r *reader) addLine(e *row) {
	line := grid.Line{ID: e.id, Name: e.text("name"), OutOfService: !e.flag("in_service", true), Switches: r.switches[terminal{"l", e.id, plan.None}]}
	if e.err != nil {
		return
	}
	line.KM, line.A, line.B = e.number("length_km", 0, grid.MaxLineKM), r.bus(e, "from_bus"), r.bus(e, "to_bus")
	whole := e.err == nil && line.A != plan.None && line.B != plan.None
	// A line that is out of service may be incomplete. It then cannot be closed.
	if line.OutOfService {
		r.net.Skip(outOfService, 1)
		e.err = nil
	}
	if whole {
		line.Conductor = r.conductor(e)
		r.net.Lines = append(r.net.Lines, line)
	}
}

// lineType is what a standard type adds to the columns of a line.
type lineType struct {
	Type json.RawMessage `json:"type"`
	MM2  json.RawMessage `json:"q_mm2"`
}

var layings = map[string]grid.Laying{"cs": grid.Cable, "ol": grid.Overhead}

func (r *reader) conductor(e *row) grid.Conductor {
	standard := r.lineTypes[e.text("std_type")]
	return grid.Conductor{
		Type: e.text("std_type"), Laying: cmp.Or(layings[e.text("type")], layings[string(unquote(standard.Type))]),
		MM2:       cmp.Or(e.optional("q_mm2"), positive(standard.MM2)),
		ROhmPerKM: e.optional("r_ohm_per_km"), XOhmPerKM: e.optional("x_ohm_per_km"), CNFPerKM: e.optional("c_nf_per_km"),
		Parallel: int(e.optional("parallel")),
	}
}

// addImpedance adds a transformer, which the import rule takes for a line unless the voltages differ.
func (r *reader) addImpedance(e *row) {
	r.addTransformer(e, "", "impedance-"+e.id, "from_bus", "to_bus")
}

func (r *reader) addTransformer(e *row, kind, id string, columns ...string) {
	t := grid.Transformer{ID: id, Name: e.text("name")}
	// Version 1 has kVA, and vsc for vk.
	t.KVA = max(1, e.optional("parallel")) * cmp.Or(1000*e.optional("sn_mva", "sn_hv_mva"), e.optional("sn_kva", "sn_hv_kva"))
	t.UKPercent = e.optional("vk_percent", "vsc_percent", "vk_hv_percent", "vsc_hv_percent")
	for _, column := range columns {
		if bus := r.bus(e, column); bus != plan.None {
			t.Windings = append(t.Windings, grid.Winding{Bus: bus, KV: r.kv[bus], Switches: r.switches[terminal{kind, e.id, bus}]})
		}
	}
	if len(t.Windings) < 2 {
		r.net.Skip(outOfService, 1)
		return
	}
	t.Windings[0].Switches = slices.Concat(t.Windings[0].Switches, r.switches[terminal{kind, e.id, plan.None}])
	r.net.Transformers = append(r.net.Transformers, t)
}
