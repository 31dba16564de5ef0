package pandapower

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

type reader struct {
	tables object
	net    *grid.Network
	buses  map[string]int // plan.None if out of service
	kv     []float64      // by bus
	open   map[terminal]bool
	err    error
}

// terminal is where a switch parts an element from a bus.
type terminal struct {
	kind, element string // kind as the switch table's et column has it
	bus           int    // plan.None for an element with two ends, which a switch at either takes out
}

// Parse reads a network from decoded text.
func Parse(text []byte) (*grid.Network, error) {
	tables, err := openNet(text)
	if err != nil {
		return nil, err
	}
	r := &reader{tables: tables, net: &grid.Network{}, buses: map[string]int{}, open: map[terminal]bool{}}
	r.each("bus", r.addBus)
	r.addGeodata()
	r.each("switch", r.addSwitch)
	r.inService("line", func(e *row) { r.addLine(e, "l", e.number("length_km", 0, grid.MaxLineKM)) })
	r.inService("impedance", r.addImpedance)
	r.inService("tcsc", r.addImpedance)
	r.inService("trafo", func(e *row) { r.addTransformer(e, "t", e.id, "hv_bus", "lv_bus") })
	r.inService("trafo3w", func(e *row) { r.addTransformer(e, "t3", "3w-"+e.id, "hv_bus", "mv_bus", "lv_bus") })
	r.inService("load", r.addLoad)
	r.inService("asymmetric_load", r.addLoad)
	r.inService("ext_grid", func(e *row) { r.addSource(e, "source-") })
	r.inService("gen", func(e *row) {
		if e.flag("slack", false) {
			r.addSource(e, "gen-")
		} else {
			r.net.Skip("gen", 1)
		}
	})
	r.countOthers()
	if r.err != nil {
		return nil, r.err
	}
	return r.net, nil
}

const outOfService = "out of service"

func (r *reader) inService(table string, add func(*row)) {
	r.each(table, func(e *row) {
		if e.flag("in_service", true) {
			add(e)
		} else {
			r.net.Skip(outOfService, 1)
		}
	})
}

func (r *reader) addBus(e *row) {
	if _, twice := r.buses[e.id]; twice {
		e.failf("two buses have this index; renumber one")
	}
	if !e.flag("in_service", true) {
		r.buses[e.id] = plan.None
		r.net.Skip(outOfService, 1)
		return
	}
	r.buses[e.id], r.kv = len(r.net.Buses), append(r.kv, e.number("vn_kv", 1e-6, 1e4))
	r.net.Buses = append(r.net.Buses, grid.Bus{ID: e.id, Place: placeOf(e.cell("geo"))}) // from version 3
}

// bus is plan.None for one that is out of service.
func (r *reader) bus(e *row, column string) int {
	id := identifier(e.required(column))
	bus, known := r.buses[id]
	if !known {
		e.failf("%s is %.50s, and there is no such bus; correct or drop the element", column, id)
		return plan.None
	}
	return bus
}

// connected is the bus in a column, unless it is out of service or switched off from the element.
func (r *reader) connected(e *row, kind, column string) (bus int, ok bool) {
	bus = r.bus(e, column)
	return bus, bus != plan.None && !r.open[terminal{kind, e.id, bus}] && !r.open[terminal{kind, e.id, plan.None}]
}

func (r *reader) addSwitch(e *row) {
	bus, closed := r.bus(e, "bus"), e.flag("closed", true)
	switch kind := identifier(e.required("et")); kind {
	case "b":
		if other := r.bus(e, "element"); closed && bus != plan.None && other != plan.None {
			r.net.Lines = append(r.net.Lines, grid.Line{A: bus, B: other})
		}
	case "l", "t", "t3":
		if kind != "t3" {
			bus = plan.None
		}
		if !closed {
			r.open[terminal{kind, identifier(e.required("element")), bus}] = true
		}
	default:
		e.failf("et must be b, l, t or t3, not %.50q", kind)
	}
}

func (r *reader) addLine(e *row, kind string, km float64) {
	from, fromConnected := r.connected(e, kind, "from_bus")
	if to, toConnected := r.connected(e, kind, "to_bus"); fromConnected && toConnected {
		r.net.Lines = append(r.net.Lines, grid.Line{A: from, B: to, KM: km})
	}
}

// addImpedance adds a transformer, which the import rule takes for a line unless the voltages differ.
func (r *reader) addImpedance(e *row) {
	r.addTransformer(e, "", "impedance-"+e.id, "from_bus", "to_bus")
}

func (r *reader) addTransformer(e *row, kind, id string, columns ...string) {
	t := grid.Transformer{ID: id}
	for _, column := range columns {
		if bus, ok := r.connected(e, kind, column); ok {
			t.Windings = append(t.Windings, grid.Winding{Bus: bus, KV: r.kv[bus]})
		}
	}
	if len(t.Windings) < 2 {
		r.net.Skip(outOfService, 1)
		return
	}
	r.net.Transformers = append(r.net.Transformers, t)
}

func (r *reader) addLoad(e *row) {
	if bus := r.bus(e, "bus"); bus != plan.None {
		r.net.Buses[bus].Loads++
	} else {
		r.net.Skip(outOfService, 1)
	}
}

func (r *reader) addSource(e *row, prefix string) {
	if bus := r.bus(e, "bus"); bus != plan.None {
		r.net.Sources = append(r.net.Sources, grid.Source{ID: prefix + e.id, Bus: bus, KV: r.kv[bus]})
	}
}

var readTables = strings.Fields("bus switch line impedance tcsc trafo trafo3w load asymmetric_load ext_grid gen")

// countOthers takes any other table that names a bus for a table of elements, so later versions' are counted too.
func (r *reader) countOthers() {
	namesBus := func(column json.RawMessage) bool {
		name := strings.TrimSuffix(string(unquote(column)), "_dc")
		return name == "bus" || name == "from_bus"
	}
	for _, name := range slices.Sorted(maps.Keys(r.tables)) {
		if slices.Contains(readTables, name) || strings.HasPrefix(name, "res_") || strings.HasPrefix(name, "_") {
			continue
		}
		if t, err := openTable(r.tables[name]); err == nil && slices.ContainsFunc(t.Columns, namesBus) {
			r.net.Skip(name, len(t.Data))
		}
	}
}
