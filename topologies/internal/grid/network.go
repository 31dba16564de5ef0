package grid

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
)

// The limits that docs/grids.md states.
const (
	MaxBytes    = 256 << 20 // of a grid's files together
	MaxElements = 2_000_000 // in one OpenDSS circuit, or one pandapower table
	MaxLineKM   = 10_000
)

// Network is the part of a grid that is in service. Elements refer to buses by index.
type Network struct {
	Buses        []Bus
	Lines        []Line
	Transformers []Transformer
	Sources      []Source

	Skipped map[string]int // elements that play no part, by kind
	Notes   []string       // other things that the user should know
	Files   []string       // all that were read
}

// Bus is a point where elements meet.
type Bus struct {
	ID    string
	Loads int
	Place *plan.Place
}

// Line is anything that conducts: a cable, a closed switch or a series reactor.
type Line struct {
	A, B int
	KM   float64
}

// Transformer lists only the windings that are connected.
type Transformer struct {
	ID        string
	Windings  []Winding
	Regulated bool // a tap changer controls it
}

// Winding is one side of a transformer.
type Winding struct {
	Bus int
	KV  float64
}

// Source is where the grid is fed.
type Source struct {
	ID  string
	Bus int
	KV  float64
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
