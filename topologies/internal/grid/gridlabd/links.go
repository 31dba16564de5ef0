package gridlabd

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

var (
	// A triplex line is a service drop of twisted insulated wires, which is a cable to the signal.
	layings      = map[string]grid.Laying{"overhead_line": grid.Overhead, "underground_line": grid.Cable, "triplex_line": grid.Cable, "line": ""}
	jointClasses = strings.Fields("switch fuse recloser sectionalizer relay regulator series_reactor series_compensator link")
)

func (b *builder) addLink(o *object) error {
	laying, isLine := layings[o.class]
	if !isLine && o.class != "transformer" && !slices.Contains(jointClasses, o.class) {
		if _, joinsBuses := b.buses[b.find(o, "to")]; joinsBuses {
			b.net.Skip(o.class, 1)
		}
		return nil
	}
	from, err := b.end(o, "from")
	if err != nil {
		return err
	}
	to, err := b.end(o, "to")
	if err != nil {
		return err
	}
	if o.class == "transformer" {
		return b.addTransformer(o, from, to)
	}
	line := grid.Line{ID: o.id(), A: from, B: to, Phases: phasesOf(o), IsSwitch: !isLine, Open: isOpen(o)}
	if isLine {
		line.Conductor = b.conductor(b.find(o, "configuration"), laying)
		if length := o.get("length"); length.name == "" {
			b.net.Skip("lengths that lines lack", 1)
		} else if line.KM = quantity(length.value, b.kmPer); !(line.KM >= 0 && line.KM <= grid.MaxLineKM) {
			return length.at.errorf("length is %.60q; write feet, or a number and its unit such as 120 m, up to %d km, and end it with a semicolon", length.value, grid.MaxLineKM)
		}
	}
	b.net.Lines = append(b.net.Lines, line)
	return nil
}

func (b *builder) end(link *object, name string) (int, error) {
	o, err := b.require(link, name)
	if err != nil {
		return 0, err
	}
	bus, isBus := b.buses[o]
	if !isBus {
		return 0, link.get(name).at.errorf("%s names %.80q, which is a %.40s; name a node, meter or load", name, o.id(), o.class)
	}
	return bus, nil
}

// isOpen goes by the status, or by every phase being open.
func isOpen(o *object) bool {
	open := func(state string) bool { return strings.EqualFold(state, "OPEN") || state == "BLOWN" || state == "0" }
	var opened grid.Phases
	for _, phase := range []string{"A", "B", "C"} {
		if open(o.text("phase_"+phase+"_state", "phase_"+phase+"_status")) {
			opened |= grid.PhasesOf(phase)
		}
	}
	return open(o.text("status")) || cmp.Or(phasesOf(o), grid.AllPhases)&^opened == 0
}

func (b *builder) conductor(configuration *object, laying grid.Laying) grid.Conductor {
	c := grid.Conductor{Laying: laying}
	if configuration == nil {
		return c
	}
	wire := b.find(configuration, "conductor_A", "conductor_B", "conductor_C", "conductor_1")
	c.Type = cmp.Or(wire.text("name"), configuration.id())
	if self := configuration.text("z11", "z22", "z33"); self != "" {
		z := complexQuantity(self, ohmsPer) - complexQuantity(cmp.Or(configuration.text("z12"), "0"), ohmsPer)
		c.ROhmPerKM, c.XOhmPerKM = grid.Figure(real(z)), grid.Figure(imag(z))
		return c
	}
	c.ROhmPerKM = grid.Figure(quantity(wire.text("resistance", "conductor_resistance"), ohmsPer))
	if laying == grid.Overhead { // a cable's screens take the return current, so spacing says little of it
		spacing, product, count := b.find(configuration, "spacing"), 1.0, 0.0
		for _, pair := range []string{"distance_AB", "distance_BC", "distance_AC"} {
			if distance := quantity(spacing.text(pair), feet); distance > 0 {
				product, count = product*distance, count+1
			}
		}
		const henriesPerKM = 2e-4 // times the logarithm of mean distance over mean radius
		if radius := quantity(wire.text("geometric_mean_radius"), feet); count > 0 {
			c.XOhmPerKM = grid.Figure(2 * math.Pi * b.net.MainsHz * henriesPerKM * math.Log(math.Pow(product, 1/count)/radius))
		}
	}
	return c
}

func (b *builder) addTransformer(o *object, from, to int) error {
	configuration, err := b.require(o, "configuration")
	if err != nil {
		return err
	}
	figure := func(name string, factors map[string]float64) float64 {
		return grid.Figure(quantity(configuration.text(name), factors))
	}
	primary, secondary := figure("primary_voltage", kvPer), figure("secondary_voltage", kvPer)
	if primary == 0 || secondary == 0 {
		primary, secondary = b.kv[from], b.kv[to]
	}
	if primary == 0 || secondary == 0 {
		return configuration.at.errorf("%.80q lacks a primary_voltage or secondary_voltage that can be read; write both in volts", configuration.id())
	}
	b.kv[from], b.kv[to] = cmp.Or(b.kv[from], primary), cmp.Or(b.kv[to], secondary)
	t := grid.Transformer{
		ID: o.id(), Windings: []grid.Winding{{Bus: from, KV: primary}, {Bus: to, KV: secondary}},
		KVA: cmp.Or(figure("power_rating", kvaPer), figure("powerA_rating", kvaPer)+figure("powerB_rating", kvaPer)+figure("powerC_rating", kvaPer)),
		UKPercent: 100 * cmp.Or(math.Hypot(figure("resistance", plain), figure("reactance", plain)),
			grid.Figure(cmplx.Abs(complexQuantity(configuration.text("impedance"), plain)))),
	}
	if isOpen(o) {
		t.Windings[0].Switches = []grid.Switch{{ID: o.id(), Open: true}}
	}
	b.net.Transformers = append(b.net.Transformers, t)
	return nil
}
