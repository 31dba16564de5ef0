package trle

import (
	"encoding/binary"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// dataHeader starts the payload of every data frame, with what the link
// contract needs and 802.15.4 has no field for.
type dataHeader struct {
	flags uint8
	word  uint16 // inward the device's status, outward its hops
}

const dataHeaderBytes = 3

const (
	keepAliveFlag = 1 << iota
	wantsAckFlag  // end to end
	trleFlag      // the sender has TRLE enabled
	relayedFlag   // the sender's inner coordinator is a repeater

	// dispatch fills the rest of the octet with bits that no 6LoWPAN or Zigbee frame starts with.
	dispatch, dispatchMask = 0x30, 0xf0
)

func payloadBytes(s *cycle.Schedule) int {
	return s.Room(cycle.Bidirectional) - frame.OverheadBytes - dataHeaderBytes
}

func (h dataHeader) with(data []byte) []byte {
	b := append(make([]byte, 0, dataHeaderBytes+len(data)), dispatch|h.flags)
	return append(binary.LittleEndian.AppendUint16(b, h.word), data...)
}

func readData(f *frame.Frame) (h dataHeader, data []byte, ok bool) {
	if f.Type != frame.Data || len(f.Payload) < dataHeaderBytes || f.Payload[0]&dispatchMask != dispatch {
		return h, nil, false
	}
	return dataHeader{f.Payload[0] &^ dispatchMask, binary.LittleEndian.Uint16(f.Payload[1:])}, f.Payload[dataHeaderBytes:], true
}

func isKeepAlive(f *frame.Frame) bool {
	h, _, ok := readData(f)
	return ok && h.flags&keepAliveFlag != 0
}

func (s *station) dataEntry(p *peer, grade frame.Grade, flags uint8, data []byte) *entry {
	if s.pib.trleEnabled {
		flags |= trleFlag
	}
	if s.innerReference != 0 {
		flags |= relayedFlag
	}
	return s.entryFor(p, frame.Data, grade, dataHeader{flags, s.role.word(p)}.with(data))
}

// sendKeepAlive queues one, unless one is waiting.
func (s *station) sendKeepAlive(p *peer) {
	if !slices.ContainsFunc(s.outbox, func(e *entry) bool { return e.peer == p && e.tries == 0 && isKeepAlive(&e.frame) }) {
		s.post(s.dataEntry(p, frame.Reliable, keepAliveFlag, nil))
	}
}

// peerRoom keeps a device's slots busy, also while frames await their end-to-end acknowledgements.
func (w *wiring) peerRoom() int {
	room := w.config.BidirectionalSlots + 2
	if w.config.Acknowledgement != LinkAcks {
		room *= 4
	}
	return room
}

// endToEndTries is how often a frame sets out before its sender gives up.
const endToEndTries = 3

// delivery is a link.Send on its way to a peer.
type delivery struct {
	send     *link.Send
	peer     *peer
	entry    *entry // nil once it is concluded
	tries    int
	wantsAck bool
}

type ackOverdue struct{ delivery *delivery }

// deliver is MCPS-DATA.request.
func (s *station) deliver(send *link.Send) {
	p := s.role.peerWith(send.Peer)
	d := &delivery{send: send, peer: p}
	d.wantsAck = s.config.Acknowledgement != LinkAcks && p.hasTRLE && gradeFor(send.Priority) != frame.BestEffort
	p.deliveries = append(p.deliveries, d)
	s.setOut(d)
}

// setOut numbers each attempt anew, or repeaters would take it for a copy.
func (s *station) setOut(d *delivery) {
	var flags uint8
	if d.wantsAck {
		flags = wantsAckFlag
	}
	d.tries++
	d.entry = s.dataEntry(d.peer, gradeFor(d.send.Priority), flags, d.send.Data)
	d.entry.rank, d.entry.expires = trafficRank+rank(d.send.Priority), d.send.Expires
	d.entry.done = func(ok bool) {
		if ok && d.wantsAck {
			queued := kernel.Time(len(d.peer.deliveries)) * s.schedule.Interval() // behind the acknowledgements of the others
			s.cell.After(s.answerTime(d.peer.Hops)+queued, &ackOverdue{d})
		} else {
			s.conclude(d, ok)
		}
	}
	s.post(d.entry)
}

func (s *station) resend(d *delivery) {
	switch {
	case d.entry == nil:
	case d.tries < endToEndTries:
		s.count("end_to_end_retries")
		s.setOut(d)
	default:
		s.conclude(d, false)
	}
}

// conclude is MCPS-DATA.confirm.
func (s *station) conclude(d *delivery, ok bool) {
	s.withdraw(d.entry)
	d.entry = nil
	d.peer.deliveries = slices.DeleteFunc(d.peer.deliveries, func(other *delivery) bool { return other == d })
	s.port.Done(d.send, ok)
	s.port.Update(d.peer.Peer)
}

// ackGrade answers grade 0 in kind, but only once a cycle: nothing repeats an
// acknowledgement, and in shared slots one would meet the relayed copy of the last.
func (s *station) ackGrade(rx *radio.Reception) frame.Grade {
	if s.gradeOf(rx) != frame.DelaySensitive || s.cell.Now() < s.nextUrgentAck {
		return frame.Reliable
	}
	s.nextUrgentAck = s.cell.Now() + s.schedule.Interval()
	return frame.DelaySensitive
}

// acknowledgeEndToEnd answers a frame. A group acknowledgement gathers frames while it waits for the primary slot.
func (s *station) acknowledgeEndToEnd(p *peer, rx *radio.Reception) {
	if s.config.Acknowledgement != GroupAcks {
		e := s.entryFor(p, frame.Ack, s.ackGrade(rx), nil)
		e.frame.Sequence, e.frame.Ack = rx.Sequence, &frame.AckDescriptor{Type: frame.EndToEndAck}
		s.count("end_to_end_acks")
		s.post(e)
		return
	}
	if !slices.Contains(s.outbox, p.groupAck) || len(p.groupAck.frame.Ack.Group) == frame.MaxGroup {
		p.groupAck = s.entryFor(p, frame.Ack, frame.Reliable, nil)
		p.groupAck.frame.Ack = &frame.AckDescriptor{Type: frame.GroupAck}
		s.count("group_acks")
		s.post(p.groupAck)
	}
	f := &p.groupAck.frame
	f.Sequence, f.Ack.Group = rx.Sequence, append(f.Ack.Group, rx.Sequence)
}

func (s *station) endToEndAcknowledged(p *peer, rx *radio.Reception) {
	if rx.Ack == nil {
		return
	}
	for _, d := range slices.Clone(p.deliveries) {
		sequence := d.entry.frame.Sequence
		listed := rx.Ack.Type == frame.EndToEndAck && sequence == rx.Sequence || slices.Contains(rx.Ack.Group, sequence)
		if listed && d.wantsAck && d.entry.tries > 0 {
			s.conclude(d, true)
		}
	}
}
