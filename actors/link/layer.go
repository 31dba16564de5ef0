package link

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// Layer is a link layer with its settings.
type Layer interface {
	// Lookahead is the least time that anything takes between a station and the medium.
	Lookahead() kernel.Time
	// BitRate is the raw rate of the medium, in bits per second.
	BitRate() float64
	// Slots names the segment's slot actors.
	Slots() []string
	// Wire prepares a segment in one shard. In the home shard slots holds a
	// cell for each name of Slots; elsewhere it is nil.
	Wire(segment *medium.Segment, slots []*kernel.Cell, observer Observer) Wiring
}

// Wiring makes the actors of one segment in one shard. Each method is called
// once for an actor, and the function that it returns once for each incarnation.
type Wiring interface {
	Slot(index int) func() actor.Actor
	// Station makes the master, slave or repeater that runs in socket.Cell.
	Station(index int, socket *Socket) func() actor.Actor
}

// Counters are the measurements that all link layers share.
type Counters struct {
	Polls          int64 // finished, whether answered or given up
	PollSlots      int64 // channel slots spent on them, retries included
	Retries        int64 // repeated attempts of any exchange or frame
	ManagementBits int64 // sent to form and keep the network
}

// CrowdedOut names a gauge for segments that may have no room for all their stations, so that
// the order of asking decides who gets in. It is 1 at a device that is left out for that reason.
const CrowdedOut = "crowded_out"

// Observer measures one segment in one shard. It stands outside the devices,
// outlasts their restarts and never influences them. Names are result fields:
// snake case, ending in their unit.
type Observer interface {
	// Counters always returns the same pointer.
	Counters() *Counters
	// Count adds to the segment's counter of that name.
	Count(name string, n int64)
	// Sample adds a value of 0 or more to the segment's distribution of that name.
	Sample(name string, value float64)
	// Gauge has read called when a result is made, for a figure of the device
	// with that serial number. The device must live in this shard.
	Gauge(serial uint32, name string, read func() float64)
	// Explain says why a device is not logged in, for the summary.
	Explain(serial uint32, reason string)
	// Event adds a rare happening, such as a new parent, to the timeline.
	Event(serial uint32, kind, detail string)
	// Parent records through which station a device is reached, where a link layer builds a tree.
	Parent(serial, parent uint32)

	// Ports report through these: three on a master's side, the last on a slave's.
	LoggedIn(master uint32, slave Peer)
	Updated(master uint32, slave Peer)
	LoggedOut(master, slave uint32, reason string)
	LostMaster(slave, master uint32, reason string)
}
