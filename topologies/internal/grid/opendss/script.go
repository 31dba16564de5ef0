package opendss

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

var errTooManyElements = fmt.Errorf("the circuit has more than the limit of %d elements", grid.MaxElements)

// circuit is what Clear forgets.
type circuit struct {
	elements map[string]*element // by key
	byClass  map[string][]*element
	ordered  []*element
	others   map[string]int         // counts of the classes that are not read
	wires    map[string]*wire       // by key
	places   map[string]*plan.Place // by bus, in lower case

	active          *element // nil if it is of a class that is not read
	activeClass     string
	activeWire      *wire
	lastLoadOff     string // where a load was last disabled
	allowDuplicates bool
	operations      int // of switches
}

func newCircuit() circuit {
	return circuit{
		elements: map[string]*element{}, byClass: map[string][]*element{}, others: map[string]int{}, wires: map[string]*wire{},
		places: map[string]*plan.Place{},
	}
}

// script is the state of the interpreter.
type script struct {
	circuit
	files
	variables map[string]string
	doubts    []doubt
	batchWork int
	mainsHz   float64
}

// doubt is a kind of thing that was passed over.
type doubt struct {
	kind, first string
	count       int
}

func (s *script) doubt(kind, format string, args ...any) {
	at := slices.IndexFunc(s.doubts, func(d doubt) bool { return d.kind == kind })
	if at < 0 {
		at, s.doubts = len(s.doubts), append(s.doubts, doubt{kind: kind, first: fmt.Sprintf("%.80q at %s", fmt.Sprintf(format, args...), s.where())})
	}
	s.doubts[at].count++
}

func (s *script) execute(line string) error {
	line = strings.TrimLeft(line, blanks)
	if rest, continues := strings.CutPrefix(line, "~"); continues {
		return s.edit(s.active, &lexer{rest, s.variables})
	}
	l := &lexer{line, s.variables}
	first, ok := l.next()
	if !ok || first.name == "" && first.value == "" {
		return nil
	}
	if first.name != "" {
		return s.assign(first.name, line[strings.IndexByte(line, '='):])
	}
	switch command := commands.expand(first.value); command {
	case "new":
		return s.create(l)
	case "edit", "select":
		if err := s.choose(l); err != nil || command == "select" {
			return err
		}
		return s.edit(s.active, l)
	case "more", "m":
		return s.edit(s.active, l)
	case "enable", "disable":
		return s.enable(l, command == "enable")
	case "open", "close":
		return s.operate(l, command == "open")
	case "batchedit":
		return s.batchEdit(l)
	case "redirect", "compile":
		return s.include(l, command == "compile")
	case "buscoords", "latlongcoords":
		s.readCoordinates(l, command == "latlongcoords")
	case "setbusxy":
		s.setBusXY(l)
	case "cd":
		folder, _ := l.next()
		s.changeFolder(folder.value)
	case "set":
		return s.setOptions(l)
	case "var":
		return s.setVariables(l)
	case "clear", "clearall":
		s.circuit = newCircuit()
	case "remove", "reduce":
		s.doubt("commands that need a solved circuit", "%s", first.value)
	case "":
		s.doubt("unknown commands", "%s", first.value)
	}
	return nil
}

// object reads class.name, where the class may be left out if it is the previous one.
func (s *script) object(l *lexer) (class, name string) {
	p, _ := l.next()
	return s.splitName(p.value)
}

func (s *script) splitName(full string) (class, name string) {
	class, name, qualified := strings.Cut(full, ".")
	if !qualified {
		return s.activeClass, full
	}
	return strings.ToLower(class), name
}

func (s *script) create(l *lexer) error {
	class, name := s.object(l)
	if class == "" || name == "" {
		return errors.New("the command New needs a class and a name, as in New Line.L1")
	}
	if class == "circuit" {
		if s.elements["vsource.source"] != nil {
			return errors.New("this is a second circuit; put Clear before it, or name a file that makes only one")
		}
		class, name = "vsource", "source"
	}
	s.active, s.activeClass, s.activeWire = s.elements[key(class, name)], class, nil
	if laying, isWire := wireClasses[class]; isWire {
		s.activeWire = &wire{laying: laying}
		s.wires[key(class, name)] = s.activeWire
		return s.edit(nil, l)
	}
	if _, read := properties[class]; !read {
		if !slices.Contains(descriptive, class) {
			s.others[class]++
		}
		return nil
	}
	switch {
	case s.active == nil || class == "linecode" || class == "xfmrcode":
	case s.allowDuplicates:
		s.active = nil
	default:
		s.doubt("second definitions, read as edits of the first", "%s.%s", class, name)
	}
	if s.active == nil {
		if len(s.ordered) == grid.MaxElements {
			return errTooManyElements
		}
		s.define(class, name)
	}
	return s.edit(s.active, l)
}

func (s *script) define(class, name string) {
	s.active = newElement(class, name)
	s.elements[key(class, name)], s.byClass[class], s.ordered = s.active, append(s.byClass[class], s.active), append(s.ordered, s.active)
}

func (s *script) choose(l *lexer) error { return s.activate(s.object(l)) }

func (s *script) activate(class, name string) error {
	if class == "circuit" {
		class, name = "vsource", "source"
	}
	s.active, s.activeClass, s.activeWire = s.elements[key(class, name)], class, s.wires[key(class, name)]
	// A program that drives OpenDSS may make the circuit itself, and leave its source for the script to set.
	if s.active == nil && key(class, name) == "vsource.source" {
		s.define(class, "source")
	}
	if _, read := properties[class]; read && s.active == nil {
		if len(s.byClass["vsource"]) == 0 {
			return errNoCircuit
		}
		s.doubt("commands on undefined elements", "%s.%s", class, name)
	}
	return nil
}

// assign handles class.name.property=value, and its shorter forms.
func (s *script) assign(target, fromEquals string) error {
	dot := strings.LastIndexByte(target, '.')
	if dot >= 0 {
		if err := s.activate(s.splitName(target[:dot])); err != nil {
			return err
		}
	}
	return s.edit(s.active, &lexer{target[dot+1:] + fromEquals, s.variables})
}

func (s *script) setOptions(l *lexer) error {
	for p, ok := l.next(); ok; p, ok = l.next() {
		switch p.name {
		case "allowduplicates", "allowdup":
			s.allowDuplicates = p.yes()
		case "defaultbasefrequency", "defaultbasefreq", "basefrequency", "basefreq":
			s.mainsHz = cmp.Or(l.lenient(p), s.mainsHz)
		case "datapath":
			s.changeFolder(p.value)
		case "class", "type":
			s.activeClass = strings.ToLower(p.value)
		case "object", "element":
			if err := s.activate(s.splitName(p.value)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *script) setVariables(l *lexer) error {
	const maxValueBytes = 4096
	for p, ok := l.next(); ok; p, ok = l.next() {
		if len(p.value) > maxValueBytes {
			return fmt.Errorf("the value of %.50s is longer than the limit of %d bytes", p.name, maxValueBytes)
		}
		s.variables[p.name] = p.value
	}
	return nil
}
