package plan

import (
	"github.com/remplictl/rempli/actors/basic"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/actors/sfn"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/medium"
)

// Protocol names a link layer as a topology does.
type Protocol string

// The link layers.
const (
	REMPLI             Protocol = "rempli"
	Basic              Protocol = "basic"
	PLCNBInterrogation Protocol = "plcnb-interrogation"
	PLCNBContention    Protocol = "plcnb-contention"
	TRLE               Protocol = "trle"
)

// Segment is one medium and its stations. Its index is also its shard's.
type Segment struct {
	Name     string
	Protocol Protocol
	Stations []int // devices: masters first, then the rest, each in file order
	Masters  int
	Medium   Medium

	// Only the settings of Protocol are set.
	REMPLI *sfn.Config
	Basic  *basic.Config
	PLCNB  *plcnb.Config
	TRLE   *trle.Config
}

// Layer is the segment's link layer, or nil for an unknown protocol.
func (s *Segment) Layer() link.Layer {
	switch s.Protocol {
	case REMPLI:
		return s.REMPLI
	case Basic:
		return s.Basic
	case PLCNBInterrogation, PLCNBContention:
		return s.PLCNB
	case TRLE:
		return s.TRLE
	}
	return nil
}

// Medium is a segment's channel model. At most one of the models is set; none means perfect.
type Medium struct {
	Kind   string // as the topology names it
	Ring   *medium.Ring
	Matrix medium.Matrix // also areas and presets, once generated
	Links  medium.Links
	Cable  *medium.Cable

	Junctions []*Place // where each junction of Cable lies; empty without coordinates
}

// Model is the model that is set.
func (m *Medium) Model() medium.Model {
	switch {
	case m.Ring != nil:
		return *m.Ring
	case m.Matrix != nil:
		return m.Matrix
	case m.Links != nil:
		return m.Links
	case m.Cable != nil:
		return *m.Cable
	}
	return medium.Perfect{}
}
