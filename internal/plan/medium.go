package plan

import (
	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/medium"
)

// Medium is a segment's channel model. At most one of the models is set; none means perfect.
type Medium struct {
	Kind   string // as the topology names it
	Ring   *medium.Ring
	Matrix medium.Matrix // also areas and presets, once generated
	Links  medium.Links
	Cable  *medium.Cable
	// A grid's Circuit has a Cable beside it, with the same junctions and spans, for the map and for cuts.
	Circuit *circuit.Network

	// Added is a model of the program's own, configured from Settings.
	Added    medium.Model `msgpack:"-"`
	Settings *Stated

	Measured  []Measured // of a Cable, by sender and then receiver
	SpanM     []float64  // the length of each span of a Cable that no grid file made, where known
	Junctions []*Place   // where each junction of Cable lies; empty without coordinates

	Spots []Spot `msgpack:"-"` // a grid's buses, or the junctions that a medium block names
}

// Model is the model that is set. A circuit's depends on the seed: this is that of seed 1, and [Plan.Model] is the run's.
func (m *Medium) Model() medium.Model {
	switch {
	case m.Circuit != nil:
		return m.model(1)
	case m.Added != nil:
		return m.Added
	case m.Ring != nil:
		return *m.Ring
	case m.Matrix != nil:
		return m.Matrix
	case m.Links != nil:
		return m.Links
	case m.Measured != nil:
		return measuredModel{*m.Cable, m.Measured}
	case m.Cable != nil:
		return *m.Cable
	}
	return medium.Perfect{}
}
