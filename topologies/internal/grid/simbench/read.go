package simbench

import (
	"cmp"
	"math"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

type reader struct {
	*tables
	places           map[string]*plan.Place
	buses            map[string]int
	kv               []float64 // by bus
	lineTypes        map[string]grid.Conductor
	direct           map[string]bool // the types of DC lines
	transformerTypes map[string]grid.Transformer
}

func read(in *grid.Input, _ grid.ReadOptions) (*grid.Network, error) {
	t, err := openTables(in)
	if err != nil {
		return nil, err
	}
	r := &reader{
		tables: t, places: map[string]*plan.Place{}, buses: map[string]int{}, lineTypes: map[string]grid.Conductor{},
		direct: map[string]bool{}, transformerTypes: map[string]grid.Transformer{},
	}
	r.each("Coordinates", "x? y?", r.addPlace)
	r.each("Node", "vmR coordID?", r.addBus)
	r.each("LineType", "r? x? b? type?", r.addLineType)
	r.each("DCLineType", "", func(e row) { r.direct[e.text("id")] = true })
	r.each("Line", "nodeA nodeB length type?", r.addLine)
	r.each("Switch", "nodeA nodeB cond", r.addSwitch)
	r.each("TransformerType", "sR? vmImp?", func(e row) { r.addTransformerType(e, "sR", "vmImp") })
	r.each("Transformer", "nodeHV nodeLV type?", func(e row) { r.addTransformer(e, "nodeHV", "nodeLV") })
	r.each("Transformer3WType", "sRHV? vmImpHVMV?", func(e row) { r.addTransformerType(e, "sRHV", "vmImpHVMV") })
	r.each("Transformer3W", "nodeHV nodeMV nodeLV type?", func(e row) { r.addTransformer(e, "nodeHV", "nodeMV", "nodeLV") })
	r.each("Load", "node profile?", func(e row) {
		r.net.Loads = append(r.net.Loads, grid.Load{ID: e.text("id"), Type: e.text("profile"), Bus: r.bus(e, "node")})
	})
	for _, name := range []string{"ExternalNet", "PowerPlant", "RES"} {
		r.each(name, "node calc_type?", func(e row) { r.addInfeed(e, name) })
	}
	for _, name := range []string{"Storage", "Shunt"} {
		r.each(name, "", func(row) { r.net.Skip(name, 1) })
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.net, nil
}

func (r *reader) addPlace(e row) {
	if e.text("x") != "" && e.text("y") != "" {
		r.places[e.text("id")] = grid.PlaceAt(e.number("x"), e.number("y"))
	}
}

func (r *reader) addBus(e row) {
	id, kv := e.text("id"), grid.Figure(e.number("vmR"))
	if _, twice := r.buses[id]; twice || id == "" {
		e.failf("the id %.80q is empty or taken; give each node its own", id)
	} else if kv == 0 {
		e.failf("vmR must be above 0; write the node's voltage in kV")
	}
	r.buses[id], r.kv = len(r.kv), append(r.kv, kv)
	r.net.Buses = append(r.net.Buses, grid.Bus{ID: id, Place: r.places[e.text("coordID")]})
}

func (r *reader) bus(e row, key string) int {
	bus, known := r.buses[e.text(key)]
	if !known {
		e.failf("%s is %.80q, and Node.csv has no such node; correct or drop the row", key, e.text(key))
	}
	return bus
}

// at is a bus and its voltage, which is 0 after a mistake.
func (r *reader) at(e row, key string) (bus int, kv float64) {
	if bus = r.bus(e, key); r.err != nil {
		return 0, 0
	}
	return bus, r.kv[bus]
}

func (r *reader) addLineType(e row) {
	const nanofaradsPerMicrosiemens = 1e3 / (2 * math.Pi * 50)
	r.lineTypes[e.text("id")] = grid.Conductor{
		ROhmPerKM: e.figure("r"), XOhmPerKM: e.figure("x"), CNFPerKM: e.figure("b") * nanofaradsPerMicrosiemens,
		Laying: map[string]grid.Laying{"cable": grid.Cable, "cs": grid.Cable, "ohl": grid.Overhead, "ol": grid.Overhead}[strings.ToLower(e.text("type"))],
	}
}

func (r *reader) addLine(e row) {
	if r.direct[e.text("type")] {
		r.net.Skip("DC lines", 1)
		return
	}
	line := grid.Line{ID: e.text("id"), A: r.bus(e, "nodeA"), B: r.bus(e, "nodeB"), KM: e.number("length"), Conductor: r.lineTypes[e.text("type")]}
	if line.Type = e.text("type"); line.KM < 0 || line.KM > grid.MaxLineKM {
		e.failf("length is %g; write one from 0 to %d km", line.KM, grid.MaxLineKM)
	}
	r.net.Lines = append(r.net.Lines, line)
}

func (r *reader) addSwitch(e row) {
	open, known := map[string]bool{"0": true, "false": true, "1": false, "true": false}[strings.TrimSuffix(strings.ToLower(e.text("cond")), ".0")]
	if !known {
		e.failf("cond is %.40q; write 1 for closed or 0 for open", e.text("cond"))
	}
	r.net.Lines = append(r.net.Lines, grid.Line{ID: e.text("id"), A: r.bus(e, "nodeA"), B: r.bus(e, "nodeB"), IsSwitch: true, Open: open})
}

func (r *reader) addTransformerType(e row, mva, uk string) {
	r.transformerTypes[e.text("id")] = grid.Transformer{KVA: 1000 * e.figure(mva), UKPercent: e.figure(uk)}
}

func (r *reader) addTransformer(e row, nodes ...string) {
	t := r.transformerTypes[e.text("type")]
	t.ID = e.text("id")
	for _, key := range nodes {
		bus, kv := r.at(e, key)
		t.Windings = append(t.Windings, grid.Winding{Bus: bus, KV: kv})
	}
	r.net.Transformers = append(r.net.Transformers, t)
}

// addInfeed takes what holds voltage and angle for a source, in whichever table. The rest are generators and wards.
func (r *reader) addInfeed(e row, name string) {
	usual := "pq"
	if name == "ExternalNet" {
		usual = "vavm"
	}
	switch strings.ToLower(cmp.Or(e.text("calc_type"), usual)) {
	case "vavm", "vmva", "slack", "sl":
		bus, kv := r.at(e, "node")
		r.net.Sources = append(r.net.Sources, grid.Source{ID: e.text("id"), Bus: bus, KV: kv})
	default:
		r.net.Skip(name, 1)
	}
}
