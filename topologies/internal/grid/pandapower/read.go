package pandapower

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

type reader struct {
	tables    object
	opened    map[string]table // those that need no parsing
	net       *grid.Network
	buses     map[string]int // plan.None if out of service
	kv        []float64      // by bus
	switches  map[terminal][]grid.Switch
	lineTypes map[string]lineType
	err       error
}

func newReader(tables object) *reader {
	return &reader{tables: tables, opened: map[string]table{}, net: &grid.Network{Unit: "km"}, buses: map[string]int{}, switches: map[terminal][]grid.Switch{}}
}

// Parse reads a network from decoded text.
func Parse(text []byte) (*grid.Network, error) {
	tables, err := openNet(text)
	if err != nil {
		return nil, err
	}
	r := newReader(tables)
	var standard struct{ Line map[string]lineType }
	_ = unmarshal(tables["std_types"], &standard) // they only add detail
	r.lineTypes, r.net.MainsHz = standard.Line, positive(tables["f_hz"])
	return r.read()
}

func (r *reader) read() (*grid.Network, error) {
	r.each("bus", r.addBus)
	r.addGeodata()
	r.each("switch", r.addSwitch)
	r.each("line", r.addLine)
	r.inService("impedance", r.addImpedance)
	r.inService("tcsc", r.addImpedance)
	r.inService("trafo", func(e *row) { r.addTransformer(e, "t", e.id, "hv_bus", "lv_bus") })
	r.inService("trafo3w", func(e *row) { r.addTransformer(e, "t3", "3w-"+e.id, "hv_bus", "mv_bus", "lv_bus") })
	before := r.net.Skipped[outOfService]
	r.inService("load", func(e *row) { r.addLoad(e, "") })
	r.inService("asymmetric_load", func(e *row) { r.addLoad(e, "asymmetric-") })
	if len(r.net.Loads) == 0 && r.net.Skipped[outOfService] > before {
		r.net.LoadsOff = fmt.Sprintf("all %d load(s), or their buses, are out of service", r.net.Skipped[outOfService]-before)
	}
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
	r.net.Buses = append(r.net.Buses, grid.Bus{ID: e.id, Name: e.text("name"), Place: placeOf(e.cell("geo"))}) // from version 3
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

func (r *reader) addLoad(e *row, prefix string) {
	load := grid.Load{ID: prefix + e.id, Name: e.text("name"), Type: e.text("type"), Bus: r.bus(e, "bus")}
	if load.Bus == plan.None {
		r.net.Skip(outOfService, 1)
		return
	}
	// Only an asymmetric load tells its phases, by those that draw power.
	for i, phase := range []string{"a", "b", "c"} {
		if math.Abs(parseNumber(e.cell("p_"+phase+"_mw"))) > 0 {
			load.Phases |= grid.L1 << i
		}
	}
	r.net.Loads = append(r.net.Loads, load)
}

func (r *reader) addSource(e *row, prefix string) {
	if bus := r.bus(e, "bus"); bus != plan.None {
		r.net.Sources = append(r.net.Sources, grid.Source{ID: prefix + e.id, Name: e.text("name"), Bus: bus, KV: r.kv[bus]})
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
		if t, err := r.table(name); err == nil && slices.ContainsFunc(t.Columns, namesBus) {
			r.net.Skip(name, len(t.Data))
		}
	}
}
