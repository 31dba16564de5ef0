package opendss

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

var errNoCircuit = errors.New("no circuit has been made with New Circuit, and no source is set; name the master script of an OpenDSS model")

// parse reads the circuit that a script makes. The script is the decoded text of the file at path.
// unit is for lengths that have none; "" assumes kft and warns of it. Errors name their file.
func parse(in *grid.Input, path string, text []byte, unit string) (*grid.Network, error) {
	s := &script{circuit: newCircuit(), variables: map[string]string{}, mainsHz: 60}
	s.in, s.bytes, s.listings = in, int64(len(text)), map[string]map[string]string{}
	var n *grid.Network
	err := s.run(filepath.Clean(path), string(text))
	if err == nil {
		if n, err = s.network(unit); err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}
	// A missing file is the likelier cause of any other trouble.
	if err = cmp.Or(s.excuseMissing(n), err); err != nil {
		return nil, err
	}
	return n, nil
}

func (s *script) network(unit string) (*grid.Network, error) {
	if len(s.byClass["vsource"]) == 0 {
		return nil, errNoCircuit
	}
	b := builder{
		circuit: &s.circuit, net: &grid.Network{MainsHz: s.mainsHz}, buses: map[string]int{}, assumedKM: grid.KMPerUnit[cmp.Or(unit, "kft")],
		regulated: map[*element]bool{}, switches: map[*element][]string{}, units: map[float64]bool{},
	}
	for _, d := range s.doubts {
		b.net.Notef("%s: %d, the first being %s", d.kind, d.count, d.first)
	}
	if err := b.build(); err != nil {
		return nil, err
	}
	b.net.Unit = strings.Join(slices.DeleteFunc(slices.Clone(grid.Units), func(name string) bool { return !b.units[grid.KMPerUnit[name]] }), ", ")
	if b.net.UnitAssumed = b.unitless > 0 && unit == ""; b.net.UnitAssumed {
		b.net.Notef("%d line(s) have a length without a unit, which is taken as kft and makes them %.4g km in all; set length_unit to confirm or change that",
			b.unitless, b.unitlessKM)
	}
	if loads := len(s.byClass["load"]); loads > 0 && len(b.net.Loads) == 0 && s.lastLoadOff != "" {
		b.net.LoadsOff = fmt.Sprintf("all %d load(s) are switched off when the script ends, the last of them at %s", loads, s.lastLoadOff)
	}
	return b.net, nil
}

type builder struct {
	*circuit
	net        *grid.Network
	buses      map[string]int // by lower-case name
	regulated  map[*element]bool
	switches   map[*element][]string // the names of the controls that can open it
	units      map[float64]bool      // in kilometres
	assumedKM  float64
	unitless   int
	unitlessKM float64
}

func (b *builder) build() error {
	for class, count := range b.others {
		b.net.Skip(class, count)
	}
	b.applyControls()
	b.net.Lines, b.net.Loads = slices.Grow(b.net.Lines, len(b.byClass["line"])), slices.Grow(b.net.Loads, len(b.byClass["load"]))
	// What is switched off comes last, so that it has no say in the order of the buses.
	var off []*element
	for _, e := range b.ordered {
		switch {
		case e.class == "linecode" || e.class == "xfmrcode" || isControl(e.class):
		case e.disabled:
			b.net.Skip("disabled "+e.class, 1)
			off = append(off, e)
		case e.terminals[0].bus == "" || e.class == "line" && e.terminals[1].bus == "":
			b.net.Skip(e.class+" without a bus", 1)
		case e.class == "transformer" || e.class == "autotrans":
			b.addTransformer(e)
		case e.isOpen(0) || e.isOpen(1):
			b.net.Skip("open "+e.class, 1)
			off = append(off, e)
		case e.class == "load":
			b.net.Loads = append(b.net.Loads, grid.Load{ID: e.name, Type: e.typeName, Bus: b.bus(e.terminals[0]), Phases: e.phasesOf(), Customers: e.customers})
		case e.class == "vsource":
			b.net.Sources = append(b.net.Sources, grid.Source{ID: e.name, Bus: b.bus(e.terminals[0]), KV: e.terminals[0].kv})
		case !e.inSeries():
			b.net.Skip("shunt or neutral "+e.class, 1)
		default:
			if km := b.addLine(e); km > grid.MaxLineKM {
				return fmt.Errorf("line.%.50s is %.0f km long, and the limit is %d; check its units", e.name, km, grid.MaxLineKM)
			}
		}
	}
	for _, e := range off {
		if e.class == "line" && e.terminals[0].bus != "" && e.inSeries() {
			b.addLine(e)
		}
	}
	return nil
}

func (b *builder) addLine(e *element) (km float64) {
	km = b.lengthKM(e)
	line := grid.Line{
		ID: e.name, A: b.bus(e.terminals[0]), B: b.bus(e.terminals[1]), KM: min(km, grid.MaxLineKM), Phases: e.phasesOf(), Conductor: b.conductor(e),
		IsSwitch: e.isSwitch || e.class != "line", Open: e.isOpen(0) || e.isOpen(1), OutOfService: e.disabled,
	}
	if e.class != "line" {
		line.ID = e.class + "." + e.name
	}
	for _, name := range b.switches[e] {
		line.Switches = append(line.Switches, grid.Switch{ID: name})
	}
	if len(line.Switches) > 0 {
		line.Switches[0].Open, line.Open = line.Open, false
	}
	b.net.Lines = append(b.net.Lines, line)
	return km
}

func (b *builder) addTransformer(e *element) {
	t := grid.Transformer{ID: e.name, KVA: e.kva, UKPercent: e.xhl, Regulated: b.regulated[e]}
	for i, winding := range e.terminals {
		if winding.bus != "" && !e.isOpen(i) {
			t.Windings = append(t.Windings, grid.Winding{Bus: b.bus(winding), KV: winding.kv})
		}
	}
	if len(t.Windings) < 2 || e.isOpen(0) {
		b.net.Skip("open "+e.class, 1)
		return
	}
	b.net.Transformers = append(b.net.Transformers, t)
}

func (b *builder) lengthKM(e *element) float64 {
	// Lengths this small stand for switches and jumpers in any unit.
	const token = 0.01
	if unit := cmp.Or(e.unitKM, e.impliedKM); unit > 0 {
		b.units[unit] = b.units[unit] || !e.isSwitch
		return e.length * unit
	}
	if !e.hasLength || e.isSwitch || e.length <= token && b.assumedKM < 1 {
		return 0
	}
	if !e.disabled {
		b.unitless, b.unitlessKM, b.units[b.assumedKM] = b.unitless+1, b.unitlessKM+e.length*b.assumedKM, true
	}
	return e.length * b.assumedKM
}

// bus keeps the spelling that a name first had.
func (b *builder) bus(t terminal) int {
	name := busName(t.bus)
	lower := busKey(name)
	index, known := b.buses[lower]
	if !known {
		index = len(b.net.Buses)
		b.buses[lower], b.net.Buses = index, append(b.net.Buses, grid.Bus{ID: name, Place: b.places[lower]})
	}
	return index
}

// busKey is the same for names that differ in letter case, or in how accents are stored.
func busKey(name string) string { return norm.NFC.String(strings.ToLower(name)) }

func busName(withNodes string) string {
	name, _, _ := strings.Cut(withNodes, ".")
	return name
}

// isOpen needs every phase to be open, since one is enough to carry a signal.
func (e *element) isOpen(terminal int) bool {
	phases := uint64(1)<<e.phases - 1
	return e.terminals[terminal].open&phases == phases
}

// inSeries is false for elements that go to earth or only join neutrals.
func (e *element) inSeries() bool {
	from, to := e.terminals[0].bus, e.terminals[1].bus
	return to != "" && !strings.EqualFold(busName(from), busName(to)) &&
		!onlyNodes(from, "0") && !onlyNodes(to, "0") && (e.phases > 1 || !onlyNodes(from, "04") || !onlyNodes(to, "04"))
}

func onlyNodes(bus, digits string) bool {
	_, nodes, listed := strings.Cut(bus, ".")
	return listed && nodes != "" && strings.Trim(nodes, digits+".") == ""
}
