package opendss

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

const (
	maxWindings = 32
	maxPhases   = 63
	defaultKV   = 12.47
)

// element is an object of any class in [properties]; each class uses a few of the fields.
type element struct {
	class, name string
	disabled    bool
	phases      int
	terminals   []terminal
	active      int // the winding that bus= and kv= set

	length    float64
	hasLength bool
	unitKM    float64 // 0 if not stated
	impliedKM float64 // the unit of its line code or geometry
	isSwitch  bool

	control
	rating
}

type terminal struct {
	bus  string // with its nodes
	kv   float64
	open uint64 // a bit for each open conductor

	operatedAt int // by circuit.nextOperation
}

func newElement(class, name string) *element {
	e := &element{class: class, name: name, phases: 3, length: 1, terminals: []terminal{{kv: defaultKV}, {kv: defaultKV}}}
	if class == "vsource" {
		e.terminals[0] = terminal{bus: "sourcebus", kv: 115}
	}
	return e
}

// edit applies the rest of the line. A value without a name sets the property after the previous one.
func (s *script) edit(e *element, l *lexer) error {
	if e == nil {
		if s.activeWire != nil {
			s.describeWire(s.activeWire, l)
		}
		return nil
	}
	known, position := properties[e.class], -1
	for p, ok := l.next(); ok; p, ok = l.next() {
		position++
		if p.name != "" {
			if position, ok = known.index[p.name]; !ok {
				if !isProtection(e.class) {
					s.doubt("unknown properties", "%s.%s", e.class, p.name)
				}
				position = len(known.words)
			}
		}
		if position >= len(known.words) || p.value == "" {
			continue
		}
		if err := s.set(e, known.words[position], p, l); err != nil {
			return fmt.Errorf("%s of %s.%.50s: %w", known.words[position], e.class, e.name, err)
		}
	}
	return nil
}

func (s *script) set(e *element, property string, p param, l *lexer) (err error) {
	s.rate(e, property, p, l)
	switch property {
	case "like":
		return s.copyFrom(e, e.class, p.value)
	case "enabled":
		s.setEnabled(e, p.yes())
	case "phases", "nphases":
		e.phases, err = l.whole(p, 1, maxPhases)
	case "bus1":
		e.terminals[0].bus = p.value
	case "bus2":
		e.terminals[1].bus = p.value
	case "basekv":
		e.terminals[0].kv, err = l.kv(p)
	default:
		if isControl(e.class) {
			return s.setOnControl(&e.control, property, p, l)
		}
		switch e.class {
		case "line", "linecode":
			return s.setOnLine(e, property, p, l)
		case "transformer", "autotrans", "xfmrcode":
			return s.setOnTransformer(e, property, p, l)
		}
	}
	return err
}

func (l *lexer) whole(p param, least, most int) (int, error) {
	p.split = false
	value, err := l.number(p, float64(least), float64(most))
	return int(value), err
}

func (l *lexer) kv(p param) (float64, error) { return l.number(p, 1e-6, 1e4) }

func (s *script) setOnLine(e *element, property string, p param, l *lexer) (err error) {
	switch property {
	case "length":
		e.length, err = l.number(p, 0, 1e10)
		e.hasLength = true
	case "units":
		var known bool
		if e.unitKM, known = unitKM(p.value); !known {
			return fmt.Errorf("%.50q is no unit; use none, %s", p.value, strings.Join(grid.Units, ", "))
		}
	case "linecode":
		// The layout needs only its unit, so an undefined code need not stop the import.
		if code := s.elements[key("linecode", p.value)]; code != nil {
			e.impliedKM, e.phases = code.unitKM, code.phases
		} else {
			s.doubt("undefined line codes", "%s", p.value)
		}
	case "geometry", "spacing":
		e.impliedKM = kmPerUnit["m"]
	case "switch":
		if e.isSwitch = p.yes(); e.isSwitch {
			e.length, e.hasLength, e.unitKM, e.impliedKM = 0.001, false, 0, 0
		}
	}
	return err
}

func (s *script) setOnTransformer(e *element, property string, p param, l *lexer) (err error) {
	var n int
	switch property {
	case "windings":
		if n, err = l.whole(p, 2, maxWindings); err == nil {
			e.resize(n)
		}
	case "wdg":
		if n, err = l.whole(p, 1, len(e.terminals)); err == nil {
			e.active = n - 1
		}
	case "bus":
		e.terminals[e.active].bus = p.value
	case "kv":
		e.terminals[e.active].kv, err = l.kv(p)
	case "xfmrcode":
		return s.copyFrom(e, "xfmrcode", p.value)
	case "buses", "kvs":
		for i, item := range l.items(p.value, len(e.terminals)+1) {
			if i == len(e.terminals) {
				s.doubt("arrays with more values than windings", "%s.%s %s=[%s]", e.class, e.name, property, p.value)
				break
			}
			if item.name != "" {
				return errors.New("arrays from files are not read; write the values out")
			}
			if property == "buses" {
				e.terminals[i].bus = item.value
			} else if e.terminals[i].kv, err = l.kv(item); err != nil {
				return err
			}
		}
		fallthrough
	case "conns", "kvas", "taps", "%rs":
		e.active = len(e.terminals) - 1
	}
	return err
}

func (e *element) resize(windings int) {
	for len(e.terminals) < windings {
		e.terminals = append(e.terminals, terminal{kv: defaultKV})
	}
	e.terminals, e.active = e.terminals[:windings], min(e.active, windings-1)
}

// copyFrom takes over ratings and what a control does, but no connections.
func (s *script) copyFrom(e *element, class, name string) error {
	model := s.elements[key(class, name)]
	if model == nil {
		return fmt.Errorf("%s.%.50s is not defined before this line", class, name)
	}
	ratings := slices.Clone(model.terminals)
	e.resize(len(ratings))
	for i := range ratings {
		e.terminals[i].kv = ratings[i].kv
	}
	e.phases, e.length, e.hasLength, e.isSwitch = model.phases, model.length, model.hasLength, model.isSwitch
	e.unitKM, e.impliedKM, e.rating = model.unitKM, model.impliedKM, model.rating
	if e.control = model.control; e.setAt > 0 {
		e.setAt = s.nextOperation()
	}
	return nil
}

func key(class, name string) string { return class + "." + strings.ToLower(name) }
