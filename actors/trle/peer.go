package trle

import (
	"slices"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// peer is the other end of an association: a device to the PAN coordinator, and the reverse.
type peer struct {
	link.Peer
	address  uint16
	device   uint16 // the one of the two that has the slots
	way      cycle.Way
	loggedIn bool
	hasTRLE  bool // both ends do
	plain    bool // the first station on the way to it does not

	sequence   uint8
	seen       recent
	deliveries []*delivery
	groupAck   *entry // still open to more sequence numbers
}

// noteAttempt tracks the error rate of the first hop. Relayed frames have no peer.
func (p *peer) noteAttempt(ok bool) {
	const weight = 1.0 / 16
	if p == nil {
		return
	}
	if p.ErrorRate = float64(p.ErrorRate * (1 - weight)); !ok {
		p.ErrorRate += weight
	}
}

// recent finds frames that were sent again because a link acknowledgement was lost.
type recent struct {
	sequences [8]uint16 // each plus one, so that the zero value is empty
	next      uint8
}

// isCopy is repeats for a frame of one sender to one destination. Frames of
// grade 2 are never repeated, but they use up numbers, so each makes it forget
// those that are far behind and will come round again.
func (r *recent) isCopy(f *frame.Frame) bool {
	const far = 64
	if f.AckRequest {
		return r.repeats(f.Sequence)
	}
	for i, old := range r.sequences {
		// An acknowledgement bears the other end's number.
		if behind := int8(f.Sequence - uint8(old-1)); f.Type != frame.Ack && (behind > far || behind < -far) {
			r.sequences[i] = 0
		}
	}
	return false
}

func (r *recent) repeats(sequence uint8) bool {
	if slices.Contains(r.sequences[:], uint16(sequence)+1) {
		return true
	}
	r.sequences[r.next], r.next = uint16(sequence)+1, (r.next+1)%uint8(len(r.sequences))
	return false
}

// entryFor addresses a frame to a peer. Grades are a part of TRLE: without it there is only one.
func (s *station) entryFor(p *peer, kind frame.Type, grade frame.Grade, payload []byte) *entry {
	if !p.hasTRLE {
		grade = frame.Reliable
	}
	f := frame.Frame{
		Type: kind, AckRequest: grade != frame.BestEffort && kind != frame.Ack, PAN: s.pan,
		Destination: frame.ShortAddress(p.address), Source: frame.ShortAddress(s.address), Payload: payload,
	}
	if kind != frame.Ack {
		p.sequence++
		f.Sequence = p.sequence
	}
	return &entry{frame: f, way: p.way, device: p.device, grade: grade, rank: upkeepRank, plain: p.plain, peer: p}
}

// fromPeer takes a frame of a logged-in peer that is addressed to this station.
func (s *station) fromPeer(p *peer, rx *radio.Reception) {
	switch {
	case rx.Type == frame.Ack:
		s.endToEndAcknowledged(p, rx)
	case rx.Type == frame.Command:
		s.management(p, rx)
	case rx.Type == frame.Data && !isKeepAlive(rx.Frame):
		if header, data, ok := readData(rx.Frame); ok {
			s.port.Deliver(p.Serial, data, false)
			if header.flags&wantsAckFlag != 0 {
				s.acknowledgeEndToEnd(p, rx)
			}
		}
	}
}

// part ends all that is under way with a peer.
func (s *station) part(p *peer, reason string) {
	p.loggedIn = false
	s.port.Logout(p.Serial, reason)
	s.outbox = slices.DeleteFunc(s.outbox, func(e *entry) bool { return e.peer == p })
	for len(p.deliveries) > 0 {
		s.conclude(p.deliveries[0], false)
	}
}
