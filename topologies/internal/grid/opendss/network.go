package opendss

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

var errNoCircuit = errors.New("no circuit has been made with New Circuit; name the master script of an OpenDSS model, or a pandapower JSON file")

// Parse reads the circuit that a script makes. The script is the decoded text of the file at path.
// unit, one of [Units], is for lengths that have none; "" assumes kft and warns of it.
// Errors name their file.
func Parse(path string, text []byte, unit string) (*grid.Network, error) {
	s := &script{circuit: newCircuit(), variables: map[string]string{}}
	s.bytes, s.listings = int64(len(text)), map[string]map[string]string{}
	if err := s.run(filepath.Clean(path), string(text)); err != nil {
		return nil, err
	}
	if s.elements["vsource.source"] == nil {
		return nil, fmt.Errorf("%s: %w", path, errNoCircuit)
	}
	b := builder{circuit: &s.circuit, net: &grid.Network{Files: s.read}, buses: map[string]int{}, regulated: map[*element]bool{}}
	b.assumedKM, _ = unitKM(cmp.Or(unit, "kft"))
	for _, d := range s.doubts {
		b.notef("%s: %d, the first being %s", d.kind, d.count, d.first)
	}
	if err := b.build(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if b.unitless > 0 && unit == "" {
		b.notef("%d line(s) have a length without a unit, which is taken as kft; set length_unit to confirm or change that", b.unitless)
	}
	return b.net, nil
}

type builder struct {
	*circuit
	net       *grid.Network
	buses     map[string]int // by lower-case name
	regulated map[*element]bool
	assumedKM float64
	unitless  int
}

func (b *builder) notef(format string, args ...any) {
	b.net.Notes = append(b.net.Notes, fmt.Sprintf(format, args...))
}

func (b *builder) build() error {
	for class, count := range b.others {
		b.net.Skip(class, count)
	}
	b.applyControls()
	for _, e := range b.ordered {
		switch {
		case e.class == "linecode" || e.class == "xfmrcode" || isControl(e.class):
		case e.disabled:
			b.net.Skip("disabled", 1)
		case e.terminals[0].bus == "" || e.class == "line" && e.terminals[1].bus == "":
			b.net.Skip(e.class+" without a bus", 1)
		case e.class == "transformer" || e.class == "autotrans":
			b.addTransformer(e)
		case e.isOpen(0) || e.isOpen(1):
			b.net.Skip("open", 1)
		case e.class == "load":
			b.net.Loads = append(b.net.Loads, grid.Load{ID: e.name, Bus: b.bus(e.terminals[0])})
		case e.class == "vsource":
			b.net.Sources = append(b.net.Sources, grid.Source{ID: e.name, Bus: b.bus(e.terminals[0]), KV: e.terminals[0].kv})
		case !e.inSeries():
			b.net.Skip("shunt or neutral "+e.class, 1)
		default:
			km := b.lengthKM(e)
			if km > grid.MaxLineKM {
				return fmt.Errorf("line.%.50s is %.0f km long, and the limit is %d; check its units", e.name, km, grid.MaxLineKM)
			}
			b.net.Lines = append(b.net.Lines, grid.Line{A: b.bus(e.terminals[0]), B: b.bus(e.terminals[1]), KM: km})
		}
	}
	return nil
}

func (b *builder) addTransformer(e *element) {
	t := grid.Transformer{ID: e.name, Regulated: b.regulated[e]}
	for i, winding := range e.terminals {
		if winding.bus != "" && !e.isOpen(i) {
			t.Windings = append(t.Windings, grid.Winding{Bus: b.bus(winding), KV: winding.kv})
		}
	}
	if len(t.Windings) < 2 || e.isOpen(0) {
		b.net.Skip("open", 1)
		return
	}
	b.net.Transformers = append(b.net.Transformers, t)
}

func (b *builder) lengthKM(e *element) float64 {
	// Lengths this small stand for switches and jumpers in any unit.
	const token = 0.01
	if unit := cmp.Or(e.unitKM, e.impliedKM); unit > 0 {
		return e.length * unit
	}
	if !e.hasLength || e.isSwitch || e.length <= token && b.assumedKM < 1 {
		return 0
	}
	b.unitless++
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
