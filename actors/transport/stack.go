package transport

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
)

// Stack is the configuration and wiring of one device's transport layer.
// It outlasts restarts; the actors' state does not.
type Stack struct {
	Serial uint32

	RCIM, QM, TRM, NLI *kernel.Cell
	// Links holds the link actor of each [link.Side], or nil.
	Links   [2]*kernel.Cell
	Drivers []Driver
	// Directory is an access point's table of node addresses.
	Directory *Directory
	// OnRoute, if set, is told when a way to a device appears or disappears.
	OnRoute func(serial, via uint32, exists bool)

	// The running incarnations, for observers.
	rcim *rcim
	qm   *qm
	trm  *trm
}

// Driver is an actor that uses the transport layer.
type Driver struct {
	Cell *kernel.Cell
	// Serves says which applications' indications it wants; nil means all.
	// A request goes to the first such driver, anything else to each.
	Serves func(application uint32) bool
}

// NewRCIM makes an incarnation of the RCI manager.
func (s *Stack) NewRCIM() actor.Actor {
	s.rcim = &rcim{Stack: s}
	return s.rcim
}

// NewQM makes an incarnation of the queue manager.
func (s *Stack) NewQM() actor.Actor {
	s.qm = &qm{Stack: s}
	return s.qm
}

// NewTRM makes an incarnation of the transport route manager.
func (s *Stack) NewTRM() actor.Actor {
	s.trm = &trm{Stack: s}
	return s.trm
}

// NewNLI makes an incarnation of the network layer interface.
func (s *Stack) NewNLI() actor.Actor { return &nli{Stack: s} }

// Queued counts the operations and transfers that the running actors hold.
func (s *Stack) Queued() (n int) {
	if s.rcim != nil && !s.RCIM.Down() {
		n += len(s.rcim.operations)
	}
	if s.qm != nil && !s.QM.Down() {
		n += s.qm.queued()
	}
	return n
}

// Routes lists every way that TRM knows, by serial number and then best first.
func (s *Stack) Routes() []Route {
	if s.trm == nil || s.TRM.Down() {
		return nil
	}
	return s.Directory.address(s.trm.allRoutes())
}

// Directory converts between node addresses and serial numbers.
// The zero value is empty.
type Directory struct{ serials, addresses map[uint32]uint32 }

// Add enters a device.
func (d *Directory) Add(address, serial uint32) {
	if d.serials == nil {
		d.serials, d.addresses = map[uint32]uint32{}, map[uint32]uint32{}
	}
	d.serials[address], d.addresses[serial] = serial, address
}

func (d *Directory) address(routes []Route) []Route {
	if d != nil {
		for i := range routes {
			routes[i].Address = d.addresses[routes[i].Serial]
		}
	}
	return routes
}

// counter hands out numbers that no other incarnation of an actor has used.
type counter uint32

func (c *counter) next(cell *kernel.Cell) uint64 {
	*c++
	return uint64(cell.Incarnation())<<32 | uint64(*c)
}
