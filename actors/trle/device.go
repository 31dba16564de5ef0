package trle

import (
	"encoding/binary"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// phase is how far a device has come in joining a PAN.
type phase uint8

const (
	resting phase = iota // between scans
	scanning
	tracking // its chosen coordinator's beacons, until it knows its own drift
	associating
	associated
)

// device is the actor of an endpoint or a repeater.
type device struct {
	station
	isRepeater bool
	phase      phase
	step       kernel.Timer // ends the phase, or asks for a keep-alive
	beaconLoss kernel.Timer

	search
	inner       candidate
	coordinator *peer
	unanswered  int // keep-alives
	broadcasts  recent
	relay       *relay // only on an associated repeater
}

type (
	stepDue     struct{}
	beaconsLost struct{}
)

func newDevice(h *hardware, isRepeater bool) *device {
	return &device{station: station{hardware: h}, isRepeater: isRepeater}
}

func (d *device) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *actor.Started:
		d.start(d, d.peerRoom())
		d.sequence = uint8(d.cell.Rand().Uint32())
		d.scan()
	case *radio.Reception:
		d.receive(m)
	case *stepDue:
		d.advance()
	case *beaconsLost:
		d.leave("it lost the beacons of its inner coordinator")
	case *beaconDue:
		d.beginCycle(m.turn)
	case *link.Send:
		if d.port.Accept(m) {
			d.deliver(m)
		}
	case *link.SetStatus:
		d.setStatus(m)
	default:
		d.handle(m)
	}
}

// Awake implements radio.Listener. It must agree with wakings.
func (d *device) Awake(t cycle.Turn) bool {
	kind, innerSuperframe := d.schedule.Kind(t), d.schedule.Index(t) == d.innerReference
	switch {
	case kind == cycle.Beacon:
		return d.phase == scanning || d.phase >= tracking && innerSuperframe || d.relay != nil && d.relay.surveying
	case d.phase < associating:
		return false
	case kind == cycle.Coordinator:
		return d.heedsCoordinatorSlots() || innerSuperframe
	case d.phase < associated:
		return false
	case kind == cycle.Prioritized:
		return d.relay != nil
	}
	owner := d.ownerOfIncoming(t)
	return owner == d.address && d.schedule.Way(t) == cycle.Outward || d.relay != nil && d.relay.routes[owner] != nil
}

// heedsCoordinatorSlots is false for a device that can get only broadcasts in them.
func (d *device) heedsCoordinatorSlots() bool {
	return d.pib.trleEnabled || d.isRepeater || d.phase == associating
}

// wakings counts the turns of a cycle for which Awake holds, once a coordinator is chosen.
func (d *device) wakings() int {
	c, superframes, turns := d.config, d.schedule.Superframes, 1
	switch {
	case d.phase < associating:
	case d.heedsCoordinatorSlots():
		turns += superframes * c.CoordinatorSlots
	default:
		turns += c.CoordinatorSlots
	}
	if d.phase == associated {
		turns += c.BidirectionalSlots
	}
	if d.relay != nil {
		turns += superframes*c.PrioritizedSlots + 2*len(d.relay.routes)*c.BidirectionalSlots
		if d.relay.surveying {
			turns += superframes - 1
		}
	}
	return turns
}

// receive is the filtering of clauses 5.1.6.2 and 5.1.6.7: a frame is for this
// device, or in relaying mode for one beyond it.
func (d *device) receive(rx *radio.Reception) {
	switch {
	case rx.Type == frame.Beacon:
		d.hearBeacon(rx)
	case d.phase < associating || !d.catches(rx):
	case rx.LinkAck:
		if e := d.acknowledged(rx); e != nil && e.way == cycle.Inward && rx.Ack != nil {
			d.correctClock(rx, rx.Ack.Time)
		}
	case rx.Destination == frame.ShortAddress(frame.Everyone):
		d.hearBroadcast(rx)
	case !d.adjacent(rx):
	case rx.Destination == extendedAddress(d.socket.Serial):
		d.hearAssociationResponse(rx)
	case d.phase == associated && rx.Destination == frame.ShortAddress(d.address) && d.schedule.Way(rx.Turn) == cycle.Outward:
		d.fromCoordinator(rx)
	case d.pib.relayingMode:
		d.relayFrame(rx)
	}
}

func (d *device) correctClock(rx *radio.Reception, stamp frame.Timestamp) {
	seen := d.schedule.SlotStart(rx.Turn) - rx.Ahead
	d.clock.Correct(seen, stamp.Near(seen))
}

// hearBroadcast takes only the inner coordinator's copy, which is the one in its superframe.
func (d *device) hearBroadcast(rx *radio.Reception) {
	_, data, ok := readData(rx.Frame)
	if !ok || d.phase != associated || d.schedule.Index(rx.Turn) != d.innerReference ||
		d.pib.trleEnabled && !d.adjacent(rx) || d.broadcasts.repeats(rx.Sequence) {
		return
	}
	d.port.Deliver(d.coordinator.Serial, data, true)
	if d.relay != nil && len(d.relay.routes) > 0 {
		d.forward(rx, &entry{})
	}
}

func (d *device) fromCoordinator(rx *radio.Reception) {
	if !d.inOwnSlot(rx, d.address) {
		return
	}
	p := d.coordinator
	if d.acknowledge(rx); p.seen.isCopy(rx.Frame) {
		return
	}
	if header, _, ok := readData(rx.Frame); ok {
		if !p.loggedIn {
			p.loggedIn, p.Hops = true, max(int(header.word), 1)
			p.Transit = d.transit(p.Hops)
			d.port.Login(p.Peer)
			d.explain("")
			d.failures, d.fruitless, d.crowdedOut = nil, 0, false
		}
		if header.flags&keepAliveFlag != 0 {
			d.unanswered = 0
			d.step.Set(d.cell, d.cell.Now()+d.keepAlive(), &stepDue{})
		}
	}
	if response, ok := rx.ManagementResponse(); ok && response.Type == frame.Time {
		d.correctClock(rx, response.Time)
	}
	if p.loggedIn {
		d.fromPeer(p, rx)
	}
}

// askKeepAlive checks the whole path, since link acknowledgements vouch for one hop only.
func (d *device) askKeepAlive() {
	if d.unanswered == keepAliveTries {
		d.blame()
		d.leave("the PAN coordinator stopped answering")
		return
	}
	d.unanswered++
	d.sendKeepAlive(d.coordinator)
	d.step.Set(d.cell, d.cell.Now()+d.answerTime(d.coordinator.Hops), &stepDue{})
}

func (d *device) setStatus(m *link.SetStatus) {
	changed := m.Status != d.port.Status()
	if d.port.Handle(m); !changed || d.phase != associated {
		return
	}
	// A frame that is still queued must not bring the old status back.
	for _, e := range d.outbox {
		if e.peer == d.coordinator && e.frame.Type == frame.Data {
			binary.LittleEndian.PutUint16(e.frame.Payload[1:], m.Status)
		}
	}
	if d.unanswered == 0 {
		d.askKeepAlive()
	} else {
		d.sendKeepAlive(d.coordinator) // the check that is under way keeps its count
	}
}

func (d *device) peerWith(uint32) *peer {
	if d.coordinator == nil || !d.coordinator.loggedIn {
		return nil
	}
	return d.coordinator
}

func (d *device) word(*peer) uint16 { return d.port.Status() }

func (d *device) explain(reason string) { d.socket.Observer.Explain(d.socket.Serial, reason) }
