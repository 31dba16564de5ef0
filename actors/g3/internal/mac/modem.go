package mac

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// Modem is the part of the MAC that keeps time with the line: channel access,
// segments, acknowledgements and retries. It holds one frame.
type Modem interface {
	Listen(Filter)
	// Send replaces any frame that the modem holds, and is answered by a [Confirm].
	Send(*Request)
}

// Clock is simulated time. A restart forgets what was to be done.
type Clock interface {
	Now() time.Duration
	After(delay time.Duration, do func())
}

// Filter says which frames a modem acknowledges and passes on. The zero value passes none.
type Filter struct {
	EUI     uint64
	Member  bool  // it has joined, and wants broadcasts
	Short   Short // of a member
	Beacons bool
}

// Purpose says what a frame is for. Only observers use it; it does not travel on the line.
type Purpose uint8

// The purposes.
const (
	ForData Purpose = iota
	ForJoining
	ForRouteRequests
	ForRouteReplies // and route errors
	ForToneMaps
	ForKeepAlive

	Purposes = 6
)

// Request asks a modem to send a frame.
type Request struct {
	Token                      uint32
	Scheme                     phy.Scheme
	HighPriority, WantsToneMap bool
	Purpose                    Purpose
	Frame                      []byte
}

// Status is how the sending of a frame ended.
type Status uint8

// The statuses.
const (
	Success Status = iota
	NoAck
	LineBusy // a channel access failure
	Dropped  // because it expired or the modem restarted
)

// Confirm ends a request.
type Confirm struct {
	Token    uint32
	Status   Status
	FellBack bool // to a sturdier scheme than was asked for
}

// Indication hands over a whole frame, which must not be changed.
type Indication struct {
	LQI          phy.LQI
	Scheme       phy.Scheme
	Advice       phy.Scheme // the best for its sender, if that asked for a tone map
	HighPriority bool
	// For observers alone:
	Purpose Purpose
	Serial  uint32

	Frame []byte
}
