package link

import "github.com/remplictl/rempli/actors/kernel"

// Broadcast is the peer that stands for every slave of a master.
// Devices have serial numbers from 1 to Broadcast-1.
const Broadcast uint32 = 1<<32 - 1

// MinPayloadBytes is the least that a link layer must carry in one frame.
const MinPayloadBytes = 24

// Priority orders traffic; a lower value goes first.
type Priority uint8

// The priorities. The first three are REMPLI's aperiodic priorities 0 to 2.
const (
	Critical Priority = iota
	Emergency
	Normal
	Background

	// Priorities is how many there are.
	Priorities = 4
)

func (p Priority) String() string {
	return [Priorities]string{"critical", "emergency", "normal", "background"}[p]
}

// Side tells the two link actors of a bridge apart.
type Side uint8

// An access point has a master side, a node a slave side and a bridge both.
const (
	MasterSide Side = iota
	SlaveSide
)

// Capacity is what a link actor takes.
type Capacity struct {
	PayloadBytes int // in one frame
	Room         int // unanswered sends of one priority
	PeerRoom     int // of those, for one peer
	// OwnSlots says that each peer has slots of its own, so that frames of
	// normal or background priority delay none to another peer.
	OwnSlots bool
}

// Peer is what a station has found out about the other end of a login.
type Peer struct {
	Serial    uint32
	Status    uint16      // of a slave, as it last set it
	Hops      int         // 1 if no repeater is needed
	Transit   kernel.Time // the link cost: how long a frame usually takes on an idle segment
	ErrorRate float64     // the recent share of failed attempts
	RelayOnly bool        // a repeater, which has no transport layer
}

// Label names the application's operation that a message serves. It is zero
// for the layers' own traffic.
type Label struct {
	Application uint32
	Tag         uint64
}

// Messages to a link actor.
type (
	// Attach announces a new transport layer, which is then sent Up and every Login.
	Attach struct{}

	// Send asks for one frame to be carried. The link actor may keep Data.
	Send struct {
		ID       uint64
		Peer     uint32
		Priority Priority
		Data     []byte
		Label    Label // for traces alone; it does not travel
		// Expires, unless 0, is when nobody waits for the frame any longer.
		// The link actor may give it up from then on.
		Expires kernel.Time
	}

	// Expect tells a master whether an answer from Peer is awaited, so that a
	// link layer that polls can ask sooner.
	Expect struct {
		Peer     uint32
		Priority Priority
		Awaited  bool
	}

	// SetStatus sets the bits that a slave shows its masters.
	SetStatus struct{ Status uint16 }
)

// Messages from a link actor.
type (
	// Up says that the link actor has started or been attached. It voids all
	// earlier logins and sends on that side.
	Up struct {
		Side     Side
		Capacity Capacity
	}

	// Login says that frames can now be exchanged with Peer.
	Login struct {
		Side Side
		Peer Peer
	}

	// Update reports a change in a peer's status or link quality.
	Update Login

	// Logout says that Peer is gone.
	Logout struct {
		Side Side
		Peer uint32
	}

	// Received hands over a frame, whose Data the transport layer may keep.
	Received struct {
		Side      Side
		Peer      uint32
		Broadcast bool
		Data      []byte
	}

	// Sent gives back the room of a Send. OK is false if the link actor gave the
	// frame up; true does not prove that it arrived.
	Sent struct {
		Side Side
		ID   uint64
		OK   bool
	}
)
