package transport

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// hop is a neighbour on one of the device's links.
type hop struct {
	side link.Side
	peer uint32
}

// lane is the traffic of one priority to one neighbour.
type lane struct {
	hop
	priority link.Priority
}

// returnPath is where the answer to a request or alarm must go.
type returnPath struct {
	lane
	epoch    uint32 // of the neighbour's QM when it asked
	transfer uint32
	deadline kernel.Time
	label    link.Label
}

// started announces a new incarnation of the actor in that cell.
type started struct{ who *kernel.Cell }

// Between RCIM and QM. A field named Label is there for traces.
type (
	submit struct {
		operation uint64
		header    wire.Header
		targets   []uint32 // of a multicast
		data      []byte
		deadline  kernel.Time
		Label     link.Label
	}
	reply struct {
		back    returnPath
		failure Failure
		data    []byte
		Label   link.Label
	}
	concluded struct {
		operation uint64
		failure   Failure
		data      []byte
		unreached []uint32
		Label     link.Label
	}
	arrived struct {
		header *wire.Header
		data   []byte
		back   returnPath
		Label  link.Label
	}
)

// Between RCIM and TRM.
type (
	lookUp struct {
		operation uint64
		serial    uint32 // 0 for all
		Label     link.Label
	}
	lookedUp struct {
		operation uint64
		routes    []Route
		Label     link.Label
	}
)

// Between QM and TRM.
type (
	findRoute struct {
		queue   uint64
		kind    wire.Type
		serial  uint32
		targets []uint32
		attempt uint32
		Label   link.Label
	}
	routeFound struct {
		queue     uint64
		hop       hop // with peer 0 if there is none
		groups    []wire.Group
		unreached []uint32
		Label     link.Label
	}
	// queueReady offers one frame. Queue 0 is the lane's acknowledgements.
	queueReady struct {
		queue uint64
		lane  lane
		Label link.Label
	}
	serveQueue queueReady
	// heldBack says how many PDUs wait to begin their way to a slave.
	heldBack struct {
		slave uint32
		count int
	}

	// sendList carries a login list up, or a request for one down.
	sendList struct {
		hop  hop
		kind wire.Type
		data []byte
	}
	listArrived sendList
	listSent    struct {
		hop hop
		ok  bool
	}
)

// Between NLI and the other two.
type (
	transmit struct {
		receipt
		data    []byte
		expires kernel.Time
	}
	// receipt tells QM which fragment the link is done with.
	receipt struct {
		lane     lane
		queue    uint64
		transfer uint32
		fragment uint32
		ok       bool
		Label    link.Label
	}
	roomFreed struct{ lane lane }
)
