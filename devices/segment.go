package devices

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/supervision"
)

// StartSegment spawns, in a segment's home shard, the supervisor of its slot
// actors. It returns the wiring for the stations that live there too.
func StartSegment(
	segment *medium.Segment, layer link.Layer, observer link.Observer,
	policy *supervision.Policy, onSupervision supervision.Observer,
) (*supervision.Tree, link.Wiring) {
	var cells []*kernel.Cell
	for _, name := range layer.Slots() {
		cells = append(cells, segment.Shard.NewCell(segment.Name, name))
	}
	wiring := layer.Wire(segment, cells, observer)
	children := make([]supervision.Child, len(cells))
	for i, cell := range cells {
		children[i] = supervision.Child{Cell: cell, New: wiring.Slot(i)}
	}
	// Not "supervisor", because a device may have the segment's name.
	return supervision.Start(segment.Shard.NewCell(segment.Name, "medium"), policy, children, onSupervision), wiring
}
