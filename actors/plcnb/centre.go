package plcnb

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// How many frames of one priority the centre takes from the transport layer, in all and for one meter.
const centreRoom, centrePeerRoom = 8, 4

// centre is the transformation centre: the root of the tree and the segment's master.
type centre struct {
	station
	tree
	agenda
	broadcasts uint32 // the number of the last one

	turnTimer, keepAliveTimer kernel.Timer
}

// The centre's timers, besides keepAliveDue.
type (
	turnDue      struct{}
	periodBegins struct{}
)

func (c *centre) Receive(ctx actor.Context) {
	switch message := ctx.Message().(type) {
	case *actor.Started:
		c.begin()
	case *bus.Heard:
		c.hear(message)
	case *bus.Outcome:
		c.settled(c.settle(message))
	case *bus.Blank:
		c.reload()
	case *link.Send:
		c.accept(message)
	case *keepAliveDue:
		c.keepAlive()
	case *periodBegins:
		c.openPeriod()
	case *turnDue:
		c.turn()
	default:
		c.port.Handle(message)
	}
}

func (c *centre) begin() {
	c.start(link.Capacity{PayloadBytes: c.config.PayloadBytes, Room: centreRoom, PeerRoom: centrePeerRoom})
	c.bySerial = map[uint32]*member{}
	if c.config.Interrogation {
		// It opens with a contention period, since it has nobody to interrogate.
		c.periods = periods{interrogation: c.config.InterrogationPeriod.Truncate(c.Slot), contention: c.config.ContentionPeriod.Truncate(c.Slot)}
		c.periods.end = c.now() + c.periods.contention
		c.socket.Cell.At(c.periods.end, &periodBegins{})
	}
	c.reckon()
	c.keepAlive()
}

func (c *centre) epoch() uint32 { return c.socket.Cell.Incarnation() & 0xffff }

func (c *centre) keepAlive() {
	c.sendKeepAlive(bus.Repeated, nil, c.epoch(), 0, c.beat)
	next := c.now() + c.beat - upTo(c.beat/4, c.random())
	c.keepAliveTimer.Set(c.socket.Cell, c.periods.scatter(next, c.random()), &keepAliveDue{})
	c.expireJobs()
}

// openPeriod begins an interrogation period with a CONTENTION frame for the centre's neighbours.
func (c *centre) openPeriod() {
	_, end := c.periods.contentionAt(c.now())
	c.socket.Cell.At(end, &periodBegins{})
	c.withdraw(bus.Polled, func(o *outgoing) bool { return o.To == frame.Everyone })
	o := &outgoing{own: true, Frame: frame.Frame{Management: true, To: frame.Everyone}}
	c.describePeriods(&o.Frame, c.syncEvery)
	c.enqueue(bus.Polled, o)
	c.periodUsed = false
	c.wake()
}

func (c *centre) hear(heard *bus.Heard) {
	f := heard.Frame()
	if f == nil {
		return
	}
	if c.noteSeeker(f, heard.Weakness); f.To != c.socket.Serial {
		return
	}
	if f.Kind == frame.Join && !c.hasRoom(bus.Repeated) || !c.acknowledge(f, heard.End) {
		return
	}
	m := c.bySerial[f.Meter()]
	known := m != nil && m.loggedIn && m.session == f.Session
	switch {
	case f.Kind == frame.Join && (known || !f.Has(frame.Moving)):
		c.admit(f, known)
	case known:
		c.hearMember(m, f)
	default:
		c.tell(frame.Frame{Kind: frame.Reject, Route: f.Route, Session: f.Session})
	}
	c.wake()
}

// tell sends an ACCEPT or REJECT, in place of one for the same meter that is still waiting.
func (c *centre) tell(f frame.Frame) {
	c.withdraw(bus.Repeated, func(o *outgoing) bool {
		return o.Kind == f.Kind && o.Meter() == f.Meter() && o.Session == f.Session
	})
	if c.hasRoom(bus.Repeated) {
		f.Management, f.To = true, f.Route[0]
		c.enqueue(bus.Repeated, &outgoing{own: true, Frame: f})
	}
}

func (c *centre) tellAccepted(m *member) {
	f := c.downFrame(frame.Accept, m)
	f.Centre, f.Epoch, f.Number = c.socket.Serial, c.epoch(), c.broadcasts
	c.tell(f)
}

func (c *centre) downFrame(kind frame.Kind, m *member) frame.Frame {
	c.refresh()
	m.promised = c.pollEvery
	f := frame.Frame{Kind: kind, To: m.route[0], Route: m.route, Session: m.session, IntervalS: wholeSeconds(c.pollEvery)}
	f.Set(frame.Repeater, m.repeater)
	return f
}

func (c *centre) hearMember(m *member, f *frame.Frame) {
	m.confirmed = true
	c.vouchFor(f.Route)
	if f.Kind != frame.Report {
		m.peer.Status, m.hasMore = uint16(f.Status), false
		c.answered(m, f)
	}
	if f.Has(frame.HasPayload) {
		c.port.Deliver(m.peer.Serial, f.Payload, false)
	}
	if f.Has(frame.More) {
		c.fetch(m, link.Priority(f.Priority))
	}
	c.port.Update(m.peer)
}
