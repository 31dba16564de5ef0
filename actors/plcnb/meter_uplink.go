package plcnb

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// meterRoom is how many frames of one priority a meter takes from the transport layer.
const meterRoom = 4

// uplink is what a meter has for the centre. Each frame goes in the answer to
// a poll or in a dialog of the meter's own, whichever comes first.
type uplink struct {
	waiting       []waitingSend // by priority, then age
	reporting     *outgoing     // the meter's own dialog, for the first of waiting or for none
	statusChanged bool
	testing       bool // whether the parent is still there
	crowdedOut    bool // its last report was
	answerKind    frame.Kind
	answerUpkeep  bool
	pollAwaited   kernel.Time // until when it leaves the initiative to the centre
	// A busy centre has told it to do the same, for frames of that priority or a lower one.
	heldUntil kernel.Time
	heldFrom  link.Priority
}

type waitingSend struct {
	*link.Send
	since kernel.Time
}

func (m *meter) accept(send *link.Send) {
	if !m.port.Accept(send) {
		return
	}
	u := &m.uplink
	at := len(u.waiting)
	for at > 0 && u.waiting[at-1].Priority > send.Priority {
		at--
	}
	u.waiting = slices.Insert(u.waiting, at, waitingSend{send, m.now()})
	if at == 0 {
		m.cancelReport()
		if send.Priority < link.Normal {
			u.pollAwaited = 0
		}
	}
	// Others may follow in this instant, and the report should say so.
	m.reportTimer.Set(m.socket.Cell, m.now(), &reportDue{})
}

func (m *meter) setStatus(message *link.SetStatus) {
	m.uplink.statusChanged = m.uplink.statusChanged || message.Status != m.port.Status()
	m.port.Handle(message)
	m.report()
}

func (m *meter) upFrame(kind frame.Kind) *outgoing {
	p := m.place
	return &outgoing{own: true, Frame: frame.Frame{
		Kind: kind, Up: true, To: p.parent, Route: p.route, Priority: uint8(link.Normal),
		Session: m.session(), Status: uint32(m.port.Status()),
	}}
}

func (o *outgoing) carry(send *link.Send) {
	o.send, o.Payload, o.Priority, o.Management = send, send.Data, uint8(send.Priority), false
	o.Set(frame.HasPayload, true)
}

// polled plans the answer for the end of the acknowledgement, which leaves the transport layer time to respond.
func (m *meter) polled(f *frame.Frame) {
	if f.Kind == frame.Data {
		m.port.Deliver(m.place.centre, f.Payload, false)
	}
	u := &m.uplink
	u.testing = false
	u.heldUntil, u.heldFrom = 0, link.Priority(f.Priority)
	if f.Has(frame.More) {
		u.heldUntil = m.now() + max(holdDialogs*m.dialog(1, 0), m.place.pollEvery)
	}
	u.answerKind, u.answerUpkeep = frame.Answer, f.Management
	if f.Kind == frame.Contention {
		u.answerKind = frame.Contention
	}
	m.answerTimer.Set(m.socket.Cell, m.now()+m.AirTime(frame.HeaderBytes), &answerDue{})
}

func (m *meter) answer() {
	if m.place == nil || !m.hasRoom(bus.Polled) {
		return
	}
	m.cancelReport()
	m.giveUpSends(0)
	u := &m.uplink
	o := m.upFrame(u.answerKind)
	o.Management, u.statusChanged, u.pollAwaited = u.answerUpkeep, false, 0
	if len(u.waiting) > 0 {
		o.Priority = uint8(u.waiting[0].Priority)
	}
	switch {
	case o.Kind == frame.Contention:
		m.describePeriods(&o.Frame, m.sync.every)
	case len(u.waiting) == 0:
	case m.overruns(len(u.waiting[0].Data)):
		// The contention period is nearer than the next poll.
		m.enqueue(bus.Polled, o)
		return
	default:
		o.carry(u.waiting[0].Send)
		u.waiting = slices.Delete(u.waiting, 0, 1)
	}
	o.Set(frame.More, len(u.waiting) > 0)
	m.enqueue(bus.Polled, o)
	if o.Has(frame.More) {
		m.awaitPoll()
	}
}

// overruns reports whether an answer with that payload would end after this
// interrogation period, although a dialog that fetches it fits into a whole one.
func (m *meter) overruns(payloadBytes int) bool {
	if !m.config.Interrogation {
		return false
	}
	hops := len(m.place.route)
	full := m.polledWay(frame.Answer, hops, payloadBytes)
	return full > m.periods.interrogationLeft(m.now()) && m.polledWay(frame.Poll, hops, 0)+full <= m.usable(m.periods)
}

func (m *meter) awaitPoll() {
	m.uplink.pollAwaited = m.now() + m.beat + m.periods.contention
	m.report()
}

// report begins a dialog, if the meter has a reason to and expects no poll.
func (m *meter) report() {
	u := &m.uplink
	switch {
	case m.place == nil || m.pace.waiting || u.reporting != nil || len(u.waiting) == 0 && !u.statusChanged && !u.testing:
	case m.now() < u.pollAwaited && !u.testing:
		m.reportTimer.Set(m.socket.Cell, u.pollAwaited, &reportDue{})
	case m.now() < u.heldUntil && !u.testing && (len(u.waiting) == 0 || u.waiting[0].Priority >= u.heldFrom):
		m.reportTimer.Set(m.socket.Cell, u.heldUntil, &reportDue{})
	default:
		m.beginReport()
	}
}

// testParent sends the parent something to acknowledge.
func (m *meter) testParent() {
	m.uplink.testing = true
	m.report()
}

// The status travels only in answers, which cannot overtake each other, so a report asks for a poll.
func (m *meter) beginReport() {
	u := &m.uplink
	u.reporting = m.upFrame(frame.Report)
	u.reporting.Management, u.reporting.again = true, u.crowdedOut
	if len(u.waiting) > 0 {
		u.reporting.carry(u.waiting[0].Send)
	}
	u.reporting.Set(frame.More, len(u.waiting) > 1 || u.statusChanged)
	m.enqueue(bus.New, u.reporting)
}

func (m *meter) cancelReport() {
	if report := m.uplink.reporting; report != nil {
		m.uplink.reporting = nil
		m.withdraw(bus.New, func(o *outgoing) bool { return o == report })
	}
}

func (m *meter) uplinkSettled(o *outgoing, crossed bool) {
	u := &m.uplink
	if o == u.reporting {
		u.reporting, u.crowdedOut = nil, !crossed && o.crowded
		if u.crowdedOut {
			m.beginSurveys()
			return
		}
		u.testing = false
		m.stopPacing(m.pace.odds)
		u.waiting = slices.DeleteFunc(u.waiting, func(w waitingSend) bool { return w.Send == o.send })
	}
	if o.send != nil {
		m.port.Done(o.send, crossed)
	}
	switch {
	case !crossed:
		u.pollAwaited = 0
		m.report()
	case o.Has(frame.More):
		m.awaitPoll()
	default:
		m.report()
	}
}

// giveUpSends fails the waiting frames that were accepted before a time.
func (m *meter) giveUpSends(before kernel.Time) {
	u := &m.uplink
	u.waiting = slices.DeleteFunc(u.waiting, func(w waitingSend) bool {
		if w.since >= before && (w.Expires == 0 || w.Expires > m.now()) {
			return false
		}
		if u.reporting != nil && u.reporting.send == w.Send {
			m.cancelReport()
		}
		m.port.Done(w.Send, false)
		return true
	})
}

func (m *meter) expireSends() {
	m.giveUpSends(m.now() - m.patience())
	m.report()
}

func (m *meter) dropUplink() {
	m.giveUpSends(kernel.Never)
	for _, o := range m.lanes[bus.Polled] {
		if o.send != nil {
			m.port.Done(o.send, false)
		}
	}
	m.uplink = uplink{}
	m.answerTimer.Stop()
}
