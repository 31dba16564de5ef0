package topologies

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// wantsCircuit reads a grid's channel. Its circuit block is read later, with the first segment that needs it.
func wantsCircuit(b *block) bool {
	var channel string
	chosen, settings := b.choice("channel", &channel, "loss", "circuit"), b.child("circuit")
	settings.skip()
	if settings.present() && !chosen && !b.has("channel") {
		settings.warnf("", `this block has no effect without channel = "circuit".`)
	}
	for _, name := range []string{"lv_loss_db_per_km", "mv_loss_db_per_km", "tap_db", "budget_db"} {
		if channel == "circuit" && b.has(name) && b.soleVariable("channel") == "" {
			b.warnf(name, `%s has no effect with channel = "circuit".`, name)
		}
	}
	return channel == "circuit"
}

// gridCircuit is a grid's circuit block, as its segments are built one by one.
type gridCircuit struct {
	*circuitBlock
	loads   map[string][]circuit.Load // by the identifier of their bus
	types   map[string]bool           // of the lines so far
	far     []int                     // the devices that are out of reach
	shortDB float64
	waiting int // segments
}

func (g *importedGrid) decodeCircuit() *gridCircuit {
	b := g.block.child("circuit")
	b.skipped = false
	c := &gridCircuit{circuitBlock: decodeCircuitBlock(b, g.block), loads: map[string][]circuit.Load{}, types: map[string]bool{}, waiting: len(g.layout.Segments)}
	for _, load := range c.decodeLoads(func(load *block, names []string) (buses []int) {
		for _, name := range names {
			if found := g.buses.globbed(load, "at", name); len(found) > 0 {
				buses = append(buses, found...)
			} else if bus, ok := g.buses.one(load, "at", "bus", name, g.buses.alike(name)); ok {
				buses = append(buses, bus)
			}
		}
		return distinct(buses)
	}) {
		id, _ := g.buses.of(load.Junction)
		c.loads[id] = append(c.loads[id], load)
	}
	return c
}

// circuit turns a segment's wiring, whose cable has been laid, into a circuit with the same junctions and spans.
func (g *importedGrid) circuit(s *site, segment *grid.Segment) *circuit.Network {
	if g.circuits == nil {
		g.circuits = g.decodeCircuit()
	}
	c, w := g.circuits, segment.Wiring
	n := &circuit.Network{Settings: c.settings, MediumVoltage: w.KV > 1}
	if !c.has("mains_hz") {
		n.MainsHz = min(max(w.MainsHz, 10), 1000)
	}
	for junction, bus := range w.Buses {
		n.Junctions = append(n.Junctions, circuit.Junction{Name: bus.ID})
		for _, load := range c.loads[bus.ID] {
			load.Junction = junction
			n.Loads = append(n.Loads, load)
		}
	}
	for _, line := range w.Lines {
		n.Spans = append(n.Spans, circuit.Span{A: line.A, B: line.B, LengthM: 1000 * line.KM, Cable: c.cableOf(n, &line, w.MainsHz)})
	}
	if n.Class != circuit.NoHouses {
		for _, t := range w.Transformers {
			n.Loads = append(n.Loads, circuit.Transformer(t.Windings[0].Bus, t.Windings[0].KV, t.KVA, t.UKPercent, n.MainsHz)...)
		}
		if len(w.Transformers) == 0 && s.segment.Masters > 0 {
			n.Loads = append(n.Loads, circuit.Transformer(segment.Cable.StationAt[0], w.KV, 0, 0, n.MainsHz)...)
		}
	}
	c.complete(n, s, segment.Cable.StationAt, func(n *circuit.Network, deal func() int) { addUnmeteredHouses(n, w, deal) })
	return n
}

// noteReach gathers the devices that are out of reach, and checks the block after its last segment.
func (g *importedGrid) noteReach(s *site, m *plan.Medium) {
	c := g.circuits
	if s.loader.errors == 0 {
		far, shortDB := m.OutOfReach()
		for _, station := range far {
			c.far, c.shortDB = append(c.far, s.segment.Stations[station]), max(c.shortDB, shortDB)
		}
	}
	if c.waiting--; c.waiting == 0 {
		g.checkCircuit()
	}
}

// cableOf prefers a cable block with the line's type as its name to what the file says.
func (c *gridCircuit) cableOf(n *circuit.Network, line *grid.Line, mainsHz float64) circuit.Cable {
	c.types[line.Type] = true
	bare := line.MM2 == 0 && line.ROhmPerKM == 0 && line.XOhmPerKM == 0 && line.CNFPerKM == 0
	if cable, named := c.cables[line.Type]; named && (bare || c.described[line.Type]) {
		return cable.SideBySide(line.Parallel)
	}
	if bare && line.KM > 0 && !line.IsSwitch {
		n.GuessedM += 1000 * line.KM
	}
	if bare && c.defaultCable != "" {
		return c.cables[c.defaultCable].SideBySide(line.Parallel)
	}
	return circuit.Conductor{
		Overhead: line.Laying == grid.Overhead, Underground: line.Laying == grid.Cable, MediumVoltage: n.MediumVoltage, MainsHz: mainsHz,
		MM2: line.MM2, ROhmPerKM: line.ROhmPerKM, XOhmPerKM: line.XOhmPerKM, CNFPerKM: line.CNFPerKM, Parallel: line.Parallel,
	}.Cable()
}

// addUnmeteredHouses gives a bus with loads at least one house, and as many as the file counts customers there.
func addUnmeteredHouses(n *circuit.Network, w *grid.Wiring, deal func() int) {
	const mostAtABus = 1000
	if n.MediumVoltage {
		return
	}
	type tally struct {
		loaded            bool
		customers, houses int
		phase             int
		meter             string
	}
	buses := make([]tally, len(w.Buses))
	for _, load := range w.Loads {
		bus := &buses[load.Bus]
		bus.loaded, bus.customers, bus.phase = true, bus.customers+load.Customers, load.Phases.Only()
	}
	for _, h := range n.Houses {
		buses[h.Junction].houses, buses[h.Junction].meter = buses[h.Junction].houses+1, h.Meter
	}
	for junction, bus := range buses {
		for i := bus.houses; bus.loaded && i < min(max(bus.customers, 1), mostAtABus); i++ {
			h := circuit.House{Name: fmt.Sprintf("%s#%d", cmp.Or(bus.meter, w.Buses[junction].ID), i+1), Meter: bus.meter, Junction: junction, Phase: bus.phase}
			if h.Phase == 0 {
				h.Phase = deal()
			}
			n.Houses = append(n.Houses, h)
		}
	}
}

func (g *importedGrid) checkCircuit() {
	c := g.circuits
	c.checkPlaced(func(device int) bool {
		d := &c.loader.plan.Devices[device]
		return slices.ContainsFunc([]int{d.Upstream, d.Downstream}, func(segment int) bool {
			return segment != plan.None && segment >= g.firstSegment && segment < g.firstSegment+len(g.layout.Segments)
		})
	})
	if len(c.far) > 0 {
		g.block.warnf("file", "%d device(s) are out of their master's reach with median houses and noise: %s. With a budget of %.0f dB more, a chain of stations would lead to each. "+
			"Check the lines' lengths and the modem's level, or add repeaters.", len(c.far), c.loader.someDevices(c.far), math.Ceil(c.shortDB))
	}
	for _, b := range c.children("cable", "name") {
		if !c.types[b.name()] && b.name() != c.defaultCable {
			b.warnf("", "no line of the grid has the type %q, and it is not the default_cable, so this block has no effect.", b.name())
		}
	}
}

// decodeSNR is that of a link block, or nil.
func (g *importedGrid) decodeSNR(b *block) *float64 {
	var snrDB, lqi float64
	given := slices.DeleteFunc([]string{"per", "snr_db", "lqi"}, func(name string) bool { return !b.has(name) })
	switch {
	case len(given) > 1:
		b.errorf(given[1], "set only one of per, snr_db and lqi.")
	case len(given) == 1 && given[0] != "per" && !g.isCircuit:
		b.errorf(given[0], `%s needs channel = "circuit"; the loss model knows only error rates, so give per.`, given[0])
	case b.number("snr_db", &snrDB, -100, 100):
		return &snrDB
	case b.number("lqi", &lqi, 0, 255):
		return new(circuit.SNRdBOfLQI(lqi))
	}
	return nil
}
