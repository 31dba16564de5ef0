package plan

import (
	"github.com/remplictl/rempli/actors/basic"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/actors/sfn"
	"github.com/remplictl/rempli/actors/trle"
)

// Segment is one medium and its stations. Its index is also its shard's.
//
// It stands in this file because programs reach it through a topology's Plan,
// and have been promised a field for each of the first link layers.
type Segment struct {
	Name     string
	Alias    string // from the name that a grid file gives its first master, or ""
	Block    string `msgpack:"-"` // the segment or grid block that makes it, as in a message
	Protocol Protocol
	Stations []int // devices: masters first, then the rest, each in file order
	Masters  int
	Medium   Medium
	Settings Stated // of the protocol's block

	// One of these is Layer, if that has its type. Nothing in this module reads them.
	REMPLI *sfn.Config   `msgpack:"-"`
	Basic  *basic.Config `msgpack:"-"`
	PLCNB  *plcnb.Config `msgpack:"-"`
	TRLE   *trle.Config  `msgpack:"-"`

	description *link.Protocol
	layer       link.Layer
}

// Use gives the segment a layer that protocol has configured.
func (s *Segment) Use(protocol *link.Protocol, layer link.Layer) {
	s.Protocol, s.description, s.layer = Protocol(protocol.Name), protocol, layer
	s.REMPLI, _ = layer.(*sfn.Config)
	s.Basic, _ = layer.(*basic.Config)
	s.PLCNB, _ = layer.(*plcnb.Config)
	s.TRLE, _ = layer.(*trle.Config)
}
