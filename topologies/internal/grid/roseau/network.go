package roseau

import (
	"cmp"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

type builder struct {
	*document
	net   *grid.Network
	index map[text]int
	kv    []float64 // by bus
}

func build(d *document) (*grid.Network, error) {
	b := &builder{document: d, net: &grid.Network{Unit: "km"}, index: map[text]int{}}
	for _, step := range []struct {
		list *[]element
		add  func(element) error
	}{{&d.buses, b.addBus}, {&d.branches, b.addBranch}, {&d.loads, b.addLoad}, {&d.sources, b.addSource}} {
		if step.list == &d.sources {
			b.net.SpreadKV(b.kv)
		}
		for _, e := range *step.list {
			if err := step.add(e); err != nil {
				return nil, err
			}
		}
	}
	b.pairLoads()
	return b.net, nil
}

func (b *builder) addBus(e element) error {
	if _, twice := b.index[e.ID]; twice {
		return e.at.Errorf("two buses have the id %.80q; rename one", e.ID)
	}
	b.index[e.ID], b.kv = len(b.kv), append(b.kv, grid.Figure(e.NominalVoltage/1000))
	b.net.Buses = append(b.net.Buses, grid.Bus{ID: string(e.ID), Place: placeOf(e.Geometry)})
	// Version 0 has its loads and its source within the buses.
	if len(b.loads)+len(e.Loads) > grid.MaxElements {
		return e.at.Errorf("there are more than the limit of %d loads; export a part of the grid", grid.MaxElements)
	}
	for _, load := range e.Loads {
		b.loads = append(b.loads, element{at: e.at, ID: cmp.Or(load.ID, e.ID), Bus: e.ID})
	}
	if e.Bus = e.ID; e.Type == "slack" {
		b.sources = append(b.sources, e)
	}
	return nil
}

func (b *builder) bus(e element, id text) (int, error) {
	bus, known := b.index[id]
	if !known {
		return 0, e.at.Errorf("%.80q is at the bus %.80q, and there is none such; correct or drop the element", e.ID, id)
	}
	return bus, nil
}

func (b *builder) addBranch(e element) error {
	from, err := b.bus(e, cmp.Or(e.BusHV, e.Bus1))
	if err != nil {
		return err
	}
	to, err := b.bus(e, cmp.Or(e.BusLV, e.Bus2))
	if err != nil {
		return err
	}
	line := grid.Line{ID: string(e.ID), A: from, B: to, Phases: grid.PhasesOf(string(cmp.Or(e.Phases, e.Phases1)))}
	switch kind := cmp.Or(e.ParamsID, e.TypeName); e.Type {
	case "transformer":
		return b.addTransformer(e, b.transformerTypes[kind], from, to)
	case "switch":
		line.IsSwitch, line.Open = true, e.Closed != nil && !*e.Closed
	case "line":
		if e.Length == nil || *e.Length < 0 || *e.Length > grid.MaxLineKM {
			return e.at.Errorf("the line %.80q needs a length from 0 to %d km; correct it", e.ID, grid.MaxLineKM)
		}
		line.KM, line.Conductor = *e.Length, b.lineTypes[kind]
	default:
		return e.at.Errorf("the branch %.80q has the type %.40q; write line, transformer or switch", e.ID, e.Type)
	}
	b.net.Lines = append(b.net.Lines, line)
	return nil
}

func (b *builder) addTransformer(e element, p parameters, from, to int) error {
	high, low := cmp.Or(grid.Figure(cmp.Or(p.UHV, p.UP)/1000), b.kv[from]), cmp.Or(grid.Figure(cmp.Or(p.ULV, p.US)/1000), b.kv[to])
	if high == 0 || low == 0 {
		return e.at.Errorf("the transformer %.80q has no voltages; give its entry in transformers_params a uhv and a ulv", e.ID)
	}
	b.kv[from], b.kv[to] = cmp.Or(b.kv[from], high), cmp.Or(b.kv[to], low)
	b.net.Transformers = append(b.net.Transformers, grid.Transformer{
		ID: string(e.ID), Windings: []grid.Winding{{Bus: from, KV: high}, {Bus: to, KV: low}},
		KVA: grid.Figure(p.SN / 1000), UKPercent: grid.Figure(100 * p.VSC),
	})
	return nil
}

func (b *builder) addLoad(e element) error {
	bus, err := b.bus(e, e.Bus)
	b.net.Loads = append(b.net.Loads, grid.Load{ID: string(e.ID), Type: string(e.Type), Bus: bus, Phases: grid.PhasesOf(string(e.Phases))})
	return err
}

// pairLoads puts a customer's X_production behind the meter of its X_consumption, as the catalogue's feeders name them.
func (b *builder) pairLoads() {
	consumes := map[string]int{}
	for _, load := range b.net.Loads {
		if customer, is := strings.CutSuffix(load.ID, "_consumption"); is {
			consumes[customer] = load.Bus
		}
	}
	for i, load := range b.net.Loads {
		if customer, is := strings.CutSuffix(load.ID, "_production"); is {
			bus, paired := consumes[customer]
			b.net.Loads[i].Unmetered = paired && bus == load.Bus
		}
	}
}

func (b *builder) addSource(e element) error {
	bus, err := b.bus(e, e.Bus)
	if err != nil {
		return err
	}
	kv := cmp.Or(b.kv[bus], sourceKV(e))
	if kv == 0 {
		return e.at.Errorf("the source %.80q has no voltage; give it one, or give its bus a nominal_voltage", e.ID)
	}
	b.net.Sources = append(b.net.Sources, grid.Source{ID: string(e.ID), Bus: bus, KV: kv})
	return nil
}
