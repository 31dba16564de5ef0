package grid

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
)

// The limits that docs/reference/grid-formats.md states.
const (
	MaxBytes    = 256 << 20 // of the files of a grid that are read, unpacked
	MaxElements = 2_000_000 // of one kind, or in one table
	MaxLineKM   = 10_000
)

// Network is a grid as its file has it, whatever the format. Elements refer to buses by index.
//
// An ID is what the file identifies an element by, and a Name is what people call
// it, or "" if the file has only the one. A figure that the file does not give is 0.
// Lines and switches that are open are kept, so that a what-if can close them. All else
// that is out of service is only counted in Skipped.
type Network struct {
	Buses        []Bus
	Lines        []Line
	Loads        []Load
	Transformers []Transformer
	Sources      []Source

	MainsHz     float64 // at which the lines' reactances hold
	Unit        string  // of the file's lengths, such as "km"; several are listed with commas
	UnitAssumed bool    // neither the file, its format nor the user states it
	// LoadPerCustomer is for lists that have no loads of their own, only numbers
	// of customers: each customer is then counted as a load.
	LoadPerCustomer bool

	LoadsOff string         // why no load is in service, if the file has some
	Skipped  map[string]int // elements that play no part, by kind
	Notes    []string       // other things that the user should know, each a sentence without its full stop

	Format string   // set by [Read]
	Files  []string // all that were read from disk; set by [Read]
}

// Bus is a point where elements meet.
type Bus struct {
	ID, Name string
	Place    *plan.Place
}

// Line is anything that can conduct: a cable, a switch between two buses or a series reactor.
type Line struct {
	ID, Name string
	A, B     int
	KM       float64 // of the route, however many run in parallel
	Phases   Phases
	Conductor

	IsSwitch     bool     // or a fuse, a jumper or the like
	Open         bool     // in service, but switched off at one end or both
	OutOfService bool     // it adds nothing to the grid's length
	Switches     []Switch // those that the file puts on the line, rather than between two buses
}

// Conducts reports whether power and signals pass.
func (l *Line) Conducts() bool { return !l.Open && !l.OutOfService && allClosed(l.Switches) }

// Switch sits on a line or a winding.
type Switch struct {
	ID, Name string
	Open     bool
}

func allClosed(switches []Switch) bool {
	return !slices.ContainsFunc(switches, func(s Switch) bool { return s.Open })
}

// Load is one consumer, or several that the file counts together.
type Load struct {
	ID, Name  string
	Type      string // the file's class, category or profile
	Bus       int
	BusAsFile string // the file's own identifier of its bus, where the reader has merged that into Bus
	Phases    Phases
	Customers int
	Unmetered bool // it is behind another load's meter, as a house's generation is
}

// Transformer has its windings in the file's order.
type Transformer struct {
	ID, Name  string
	Windings  []Winding
	KVA       float64
	UKPercent float64 // the short-circuit voltage
	Regulated bool    // a tap changer controls it
}

// Connected lists the transformers that join anything, each with only the windings that are switched on.
func (n *Network) Connected() []Transformer {
	connected := make([]Transformer, 0, len(n.Transformers))
	for _, t := range n.Transformers {
		t.Windings = slices.DeleteFunc(slices.Clone(t.Windings), func(w Winding) bool { return !allClosed(w.Switches) })
		if len(t.Windings) > 1 {
			connected = append(connected, t)
		}
	}
	return connected
}

// Winding is one side of a transformer.
type Winding struct {
	Bus      int
	KV       float64  // above 0
	Switches []Switch // between it and its bus
}

// Source is where the grid is fed.
type Source struct {
	ID, Name string
	Bus      int
	KV       float64 // above 0
}

// Notef adds a note.
func (n *Network) Notef(format string, args ...any) {
	n.Notes = append(n.Notes, fmt.Sprintf(format, args...))
}

// Skip counts elements that play no part.
func (n *Network) Skip(kind string, count int) {
	if count == 0 {
		return
	}
	if n.Skipped == nil {
		n.Skipped = map[string]int{}
	}
	n.Skipped[kind] += count
}

func (n *Network) warnings() []string {
	warnings := slices.Clone(n.Notes)
	var counts []string
	for _, kind := range slices.Sorted(maps.Keys(n.Skipped)) {
		counts = append(counts, fmt.Sprintf("%s (%d)", kind, n.Skipped[kind]))
	}
	if len(counts) > 0 {
		warnings = append(warnings, fmt.Sprintf("elements that play no part are skipped: %.500s", strings.Join(counts, ", ")))
	}
	return warnings
}

// sameLevel tells a regulator's windings from those of two voltage levels.
func (t *Transformer) sameLevel(a, b Winding) bool {
	ratio := max(a.KV, b.KV) / min(a.KV, b.KV)
	return ratio < 1.08 || t.Regulated && ratio < 1.25
}
