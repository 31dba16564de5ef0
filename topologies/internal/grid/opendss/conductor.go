package opendss

import (
	"cmp"
	"math"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// rating is what a channel model may use of an element. It plays no part in the
// layout, so a value that cannot be read is left unknown.
type rating struct {
	typeName string // a line's code or geometry, or a load's shape
	laying   grid.Laying
	r, x, c  float64 // in ohms and nanofarads for each perKM, or else for each of the line's own units
	perKM    float64
	baseHz   float64

	kva, xhl  float64
	customers int
}

func (l *lexer) lenient(p param) float64 {
	value, _ := l.number(p, 0, 1e9) // 0 on any mistake
	return value
}

func (s *script) rate(e *element, property string, p param, l *lexer) {
	switch property {
	case "r1":
		e.r = l.lenient(p)
	case "x1":
		e.x = l.lenient(p)
	case "c1":
		e.c = l.lenient(p)
	case "b1": // in microsiemens
		e.c = 1e3 * l.lenient(p) / (2 * math.Pi * cmp.Or(e.baseHz, s.mainsHz))
	case "rmatrix":
		e.r = l.positiveSequence(p)
	case "xmatrix":
		e.x = l.positiveSequence(p)
	case "cmatrix":
		e.c = l.positiveSequence(p)
	case "basefreq":
		e.baseHz = l.lenient(p)
	case "linetype":
		e.laying = map[string]grid.Laying{"oh": grid.Overhead, "ug": grid.Cable}[strings.ToLower(p.value[:min(2, len(p.value))])]
	case "linecode":
		if code := s.elements[key("linecode", p.value)]; code != nil {
			e.rating, e.perKM = code.rating, code.unitKM
		}
		e.typeName = p.value
	case "geometry":
		e.useWire(s.wires[key("linegeometry", p.value)])
		e.typeName = p.value
	case "wires", "cncables", "tscables":
		e.useWire(s.firstWire(property, p, l))
	case "kva", "kvas":
		if first := l.items(p.value, 1); property == "kvas" && len(first) > 0 {
			e.kva = l.lenient(first[0])
		} else if e.active == 0 {
			e.kva = l.lenient(p)
		}
	case "xhl", "x12", "xhx":
		e.xhl = l.lenient(p)
	case "numcust":
		e.customers = int(l.lenient(p))
	case "yearly", "daily", "duty":
		e.typeName = cmp.Or(e.typeName, p.value)
	}
}

// positiveSequence is a matrix's mean own term less its mean mutual one. Rows may be whole or end at the diagonal.
func (l *lexer) positiveSequence(p param) float64 {
	const mostPhases = 3 // any further row is a neutral's
	var own, mutual, owns, mutuals float64
	rows := strings.SplitN(p.value, "|", mostPhases+1)
	if len(rows) == 1 && len(l.items(p.value, 2)) > 1 {
		return 0
	}
	for i, row := range rows[:min(len(rows), mostPhases)] {
		for j, item := range l.items(row, i+1) {
			value, _ := l.number(item, -1e9, 1e9)
			if j == i {
				own, owns = own+value, owns+1
			} else {
				mutual, mutuals = mutual+value, mutuals+1
			}
		}
	}
	return max(0, own/max(1, owns)-mutual/max(1, mutuals))
}

// wire is a wire, a cable, or the first conductor of a geometry.
type wire struct {
	laying     grid.Laying
	ohms, unit float64
}

var wireClasses = map[string]grid.Laying{"wiredata": grid.Overhead, "cndata": grid.Cable, "tsdata": grid.Cable, "linegeometry": ""}

func (e *element) useWire(w *wire) {
	if e.rating = (rating{}); w != nil {
		if e.laying = w.laying; w.unit > 0 {
			e.r, e.perKM = w.ohms, w.unit
		}
	}
}

func (s *script) firstWire(property string, p param, l *lexer) *wire {
	class := map[string]string{"wire": "wiredata", "cncable": "cndata", "tscable": "tsdata"}[strings.TrimSuffix(property, "s")]
	if names := l.items(p.value, 1); class != "" && len(names) > 0 {
		return s.wires[key(class, names[0].value)]
	}
	return nil
}

// describeWire takes only properties that are named in full.
func (s *script) describeWire(w *wire, l *lexer) {
	for p, ok := l.next(); ok; p, ok = l.next() {
		switch {
		case p.name == "rac" || p.name == "rdc" && w.ohms == 0:
			w.ohms = l.lenient(p)
		case p.name == "runits":
			w.unit, _ = unitKM(p.value)
		case w.laying == "":
			if first := s.firstWire(p.name, p, l); first != nil {
				*w = *first
			}
		}
	}
}

func (b *builder) conductor(e *element) grid.Conductor {
	if e.class != "line" || e.isSwitch {
		return grid.Conductor{}
	}
	km := cmp.Or(e.perKM, e.unitKM, b.assumedKM)
	return grid.Conductor{
		Type: e.typeName, Laying: e.laying, ROhmPerKM: e.r / km, CNFPerKM: e.c / km,
		XOhmPerKM: e.x / km * b.net.MainsHz / cmp.Or(e.baseHz, b.net.MainsHz),
	}
}

// phasesOf goes by the nodes after the bus's name, and else by the number of phases.
func (e *element) phasesOf() (phases grid.Phases) {
	_, nodes, _ := strings.Cut(e.terminals[0].bus, ".")
	for node := range strings.SplitSeq(nodes, ".") {
		if node == "1" || node == "2" || node == "3" {
			phases |= grid.L1 << (node[0] - '1')
		}
	}
	return cmp.Or(phases, grid.L1<<min(e.phases, 3)-1)
}
