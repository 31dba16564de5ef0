package link

import (
	"maps"
	"math"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
)

// Socket is where a link actor plugs into its device. It outlasts restarts.
type Socket struct {
	Cell     *kernel.Cell // the link actor's own
	Upper    *kernel.Cell // the NLI; nil on a repeater
	Side     Side
	Serial   uint32
	Observer Observer
}

// Port keeps the contract for one incarnation of a link actor: it knows who
// is logged in and how much room is left, and tells the transport layer.
type Port struct {
	*Socket
	capacity Capacity
	status   uint16
	sessions map[uint32]*session
	queued   [Priorities]int32
}

type session struct {
	peer     Peer
	expected bool
	priority Priority
}

// Open starts a port. The link actor calls it on *actor.Started.
func (s *Socket) Open(capacity Capacity) *Port {
	p := &Port{Socket: s, capacity: capacity, sessions: map[uint32]*session{}}
	p.tell(&Up{s.Side, capacity})
	return p
}

func (p *Port) tell(message any) {
	if p.Upper != nil {
		p.Upper.Send(message)
	}
}

// Handle is the default case of a link actor's Receive. An actor that reacts to
// Expect or SetStatus passes them here first.
func (p *Port) Handle(message any) {
	switch m := message.(type) {
	case *Attach:
		p.tell(&Up{p.Side, p.capacity})
		for _, serial := range slices.Sorted(maps.Keys(p.sessions)) {
			s := p.sessions[serial]
			s.expected = false
			p.tell(&Login{p.Side, s.peer})
		}
	case *SetStatus:
		p.status = m.Status
	case *Expect:
		if s := p.sessions[m.Peer]; s != nil {
			s.expected, s.priority = m.Awaited, m.Priority
		}
	default:
		p.Cell.Unhandled(message)
	}
}

// Status is what a slave is to show its masters.
func (p *Port) Status() uint16 { return p.status }

// Expected reports whether the transport layer awaits a frame from peer, and how urgently.
func (p *Port) Expected(peer uint32) (Priority, bool) {
	if s := p.sessions[peer]; s != nil {
		return s.priority, s.expected
	}
	return 0, false
}

// Accept reports whether the link actor is to carry send and later call Done.
// Otherwise the port has refused it already.
func (p *Port) Accept(send *Send) bool {
	addressable := p.sessions[send.Peer] != nil || send.Peer == Broadcast && p.Side == MasterSide
	if !addressable || len(send.Data) > p.capacity.PayloadBytes || int(p.queued[send.Priority]) >= p.capacity.Room {
		p.tell(&Sent{p.Side, send.ID, false})
		return false
	}
	p.queued[send.Priority]++
	return true
}

// Done ends an accepted send. That is due after a logout too.
func (p *Port) Done(send *Send, ok bool) {
	p.queued[send.Priority]--
	p.tell(&Sent{p.Side, send.ID, ok})
}

// Deliver passes up a copy of a payload, if its sender is logged in.
func (p *Port) Deliver(peer uint32, data []byte, broadcast bool) {
	if p.sessions[peer] != nil {
		p.tell(&Received{p.Side, peer, broadcast, slices.Clone(data)})
	}
}

// Login reports a new peer. One that was logged in is logged out first.
func (p *Port) Login(peer Peer) {
	p.Logout(peer.Serial, "it logged in anew")
	p.sessions[peer.Serial] = &session{peer: peer}
	if p.Side == MasterSide {
		p.Observer.LoggedIn(p.Serial, peer)
	}
	p.tell(&Login{p.Side, peer})
}

// Update takes the latest about a peer. It can be called after every frame,
// since only a change that matters is passed on.
func (p *Port) Update(peer Peer) {
	s := p.sessions[peer.Serial]
	if s == nil || !differs(s.peer, peer) {
		return
	}
	s.peer = peer
	if p.Side == MasterSide {
		p.Observer.Updated(p.Serial, peer)
	}
	p.tell(&Update{p.Side, peer})
}

func differs(old, now Peer) bool {
	return old.Status != now.Status || old.Hops != now.Hops ||
		(old.Transit-now.Transit).Abs() > old.Transit/4 || math.Abs(old.ErrorRate-now.ErrorRate) > 0.1
}

// Logout reports that a peer is gone, if it was logged in.
func (p *Port) Logout(peer uint32, reason string) {
	if p.sessions[peer] == nil {
		return
	}
	delete(p.sessions, peer)
	if p.Side == MasterSide {
		p.Observer.LoggedOut(p.Serial, peer, reason)
	} else {
		p.Observer.LostMaster(p.Serial, peer, reason)
	}
	p.tell(&Logout{p.Side, peer})
}
