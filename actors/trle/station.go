package trle

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/clock"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// coordinatorAddress is the PAN coordinator's short address.
const coordinatorAddress = 0

// extendedPrefix makes a locally administered EUI-64 of a serial number.
const extendedPrefix = 0x02 << 56

func extendedAddress(serial uint32) frame.Address {
	return frame.Address{Mode: frame.Extended, Value: extendedPrefix | uint64(serial)}
}

// pib holds the attributes of tables 52a and 52o that a station sets itself.
// The zero value has their defaults.
type pib struct {
	relayingMode          bool
	trleEnabled           bool
	relayingTier          uint8
	relayingSyncReference int // an endpoint has that of its inner coordinator
}

// station is the MAC sublayer that the PAN coordinator, repeaters and endpoints share.
type station struct {
	*hardware
	cell *kernel.Cell
	port *link.Port
	role role

	pib            pib
	pan, address   uint16
	innerReference int // where the inner coordinator's cycle starts
	beaconOffset   uint8
	powerDBm       int8
	clock          clock.Clock

	outbox        []*entry
	setbacks      map[lane]cycle.Turn // lanes whose last frame failed, and the last turn that each leaves unused
	contention    contention
	alarm         kernel.Timer
	requests      []*request
	transaction   uint16 // of the latest
	nextUrgentAck kernel.Time

	listening float64 // the share of idle time for which the receiver is on
	meteredAt kernel.Time
}

// role is what the shared MAC asks of the PAN coordinator or a device.
type role interface {
	radio.Listener
	// peerWith returns the logged-in peer of that serial number, or nil.
	peerWith(serial uint32) *peer
	// word is what the station's data frames tell that peer: a status, or hops.
	word(*peer) uint16
	// configuration describes the station, then each device beyond it.
	configuration() []frame.DeviceDescriptor
	// neighbours lists the coordinators next to the station, inward and outward.
	neighbours() []frame.Neighbour
}

func (s *station) start(r role, room int) {
	s.cell, s.role, s.clock = s.socket.Cell, r, s.crystal
	s.meteredAt, s.running, s.modem.Listener = s.cell.Now(), s, r
	s.port = s.socket.Open(link.Capacity{PayloadBytes: payloadBytes(s.schedule), Room: room, PeerRoom: s.peerRoom(), OwnSlots: true})
	s.transaction = uint16(kernel.Mix(uint64(s.cell.Incarnation()), 0)) // an earlier incarnation may yet be answered
	for i := range s.agenda {
		s.book(&s.agenda[i], s.cell.Now())
	}
}

// handle is the default case of both actors' Receive.
func (s *station) handle(message any) {
	switch m := message.(type) {
	case *outboxDue:
		s.serveOutbox()
	case *ackOverdue:
		s.resend(m.delivery)
	case *appointment:
		s.keep(m)
	case *request:
		s.confirm(m, frame.NotReached, "")
		s.issueWaiting(m.serial, m.subject)
	default:
		s.port.Handle(m)
	}
}

func (s *station) count(name string) { s.socket.Observer.Count(name, 1) }

// reference is where the cycle starts in which frames are sent that way.
func (s *station) reference(way cycle.Way) int {
	if way == cycle.Inward {
		return s.innerReference
	}
	return s.pib.relayingSyncReference
}

func (s *station) relaying(t cycle.Turn, grade frame.Grade) *frame.Relaying {
	index := s.schedule.Index(t)
	return &frame.Relaying{
		Tier: s.pib.relayingTier, Repeater: s.pib.relayingMode, Grade: grade,
		Reference: index == s.pib.relayingSyncReference, Superframe: uint16(index),
	}
}

func (s *station) timestamp(t cycle.Turn) frame.Timestamp {
	return frame.Stamp(s.schedule.SlotStart(t))
}

// radiate sends a frame, and returns its size.
func (s *station) radiate(t cycle.Turn, f *frame.Frame, linkAck bool) int {
	psdu := f.Encode()
	s.radioOn += s.schedule.AirTime(len(psdu))
	s.modem.Transmit(radio.Signal{Turn: t, LinkAck: linkAck, Ahead: s.clock.Ahead(s.cell.Now()), PowerDBm: s.powerDBm, PSDU: psdu})
	return len(psdu)
}

func (s *station) countManagement(bytes int) {
	s.socket.Observer.Counters().ManagementBits += 8 * int64(bytes)
}

// beaconDue wakes a coordinator to commit its beacon.
type beaconDue struct{ turn cycle.Turn }

func (s *station) scheduleBeacon(timer *kernel.Timer, due *beaconDue) {
	due.turn = s.schedule.NextBeacon(s.schedule.Open(s.cell.Now()), s.pib.relayingSyncReference)
	timer.Set(s.cell, s.schedule.Commit(due.turn), due)
}

// sendBeacon numbers beacons by the cycle, from a random start, so that a
// listener can tell a restart from a missed beacon.
func (s *station) sendBeacon(t cycle.Turn, occupied frame.Bitmap) {
	if s.cell.Now() != s.schedule.Commit(t) {
		return // the actor was hung
	}
	f := frame.Frame{Type: frame.Beacon, Sequence: s.beaconOffset + s.cycleNumber(t), PAN: s.pan, Source: frame.ShortAddress(s.address)}
	if s.pib.trleEnabled {
		f.Descriptor = &frame.PANDescriptor{
			Cyclic: s.config.cyclic(), Time: s.timestamp(t), Relaying: *s.relaying(t, frame.DelaySensitive), Beacons: occupied,
		}
	} else {
		f.Payload = s.config.cyclic().PlainBeacon(s.address == coordinatorAddress)
	}
	s.countManagement(s.radiate(t, &f, false))
}

func (s *station) cycleNumber(t cycle.Turn) uint8 { return uint8(t / s.schedule.Turns()) }

// catches reports whether a frame other than a beacon began within the
// receiver's window and passes the PAN filter of clause 5.1.6.2.
func (s *station) catches(rx *radio.Reception) bool {
	if !rx.LinkAck && (rx.Ahead-s.clock.Ahead(s.cell.Now())).Abs() > s.schedule.Guard() {
		s.count("frames_missed_by_drift")
		return false
	}
	s.radioOn += s.schedule.AirTime(len(rx.PSDU))
	return rx.LinkAck || rx.PAN == s.pan || rx.PAN == frame.Everyone
}

// adjacent reports whether a frame comes from the next tier, and is not
// overheard from farther along its path.
func (s *station) adjacent(rx *radio.Reception) bool {
	inward := s.schedule.Way(rx.Turn) == cycle.Inward
	switch {
	case !s.pib.trleEnabled:
		return rx.Relaying == nil
	case rx.Relaying == nil:
		return inward // outward, it is a copy stripped for an endpoint without TRLE
	case inward:
		return rx.Relaying.Tier == s.pib.relayingTier+1
	}
	return rx.Relaying.Tier+1 == s.pib.relayingTier
}

// inOwnSlot reports whether a frame to or from a device is in a slot that the device may use.
func (s *station) inOwnSlot(rx *radio.Reception, device uint16) bool {
	if s.schedule.Kind(rx.Turn) != cycle.Bidirectional {
		return true
	}
	return s.ownerOfIncoming(rx.Turn) == device
}

// ownerOfIncoming is the device whose frame can arrive in a bidirectional turn.
func (s *station) ownerOfIncoming(t cycle.Turn) uint16 {
	if s.schedule.Way(t) == cycle.Outward {
		return s.schedule.Owner(t, s.innerReference)
	}
	return s.schedule.Owner(t, s.pib.relayingSyncReference)
}

// acknowledge answers a frame on its link, if it asks for that.
func (s *station) acknowledge(rx *radio.Reception) {
	if !rx.AckRequest {
		return
	}
	ack := frame.Frame{Type: frame.Ack, Sequence: rx.Sequence}
	if rx.Relaying != nil {
		ack.Relaying = s.relaying(rx.Turn, rx.Relaying.Grade)
		ack.Ack = &frame.AckDescriptor{Type: frame.LinkAck, Time: s.timestamp(rx.Turn)}
	}
	s.radiate(rx.Turn, &ack, true)
}

// gradeOf infers the grade of a frame without TRLE from its slot.
func (s *station) gradeOf(rx *radio.Reception) frame.Grade {
	switch {
	case rx.Relaying != nil:
		return rx.Relaying.Grade
	case s.schedule.Kind(rx.Turn) != cycle.Bidirectional:
		return frame.DelaySensitive
	}
	return frame.Reliable
}

// listenIn meters the time since the last call, and notes in how many turns of
// a cycle the receiver wakes from now on. Idle turns thus need no events.
func (s *station) listenIn(turns int) {
	s.listenFor(float64(kernel.Time(turns)*s.schedule.Window()) / float64(s.schedule.Interval()))
}

func (s *station) listenFor(share float64) {
	s.radioOn += s.unmetered()
	s.listening, s.meteredAt = share, s.cell.Now()
}

func (s *station) unmetered() kernel.Time {
	return kernel.Time(float64(s.cell.Now()-s.meteredAt) * s.listening)
}
