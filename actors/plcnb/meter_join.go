package plcnb

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

const (
	// missedKeepAlives is how many a neighbour may miss and still be tried as a parent.
	missedKeepAlives = 4
	// forgivenBeats is how long a failed JOIN counts in full against a neighbour.
	forgivenBeats = 20
)

type joinStage uint8

const (
	idle joinStage = iota
	holdingOff
	contending
	awaitingAccept
)

// joining is a meter's attempt to get a parent, or a better one.
type joining struct {
	stage   joinStage
	through uint32
	tried   bool // in this session
	failed  bool // last time
}

// session differs from the meter's earlier ones, across restarts too.
func (m *meter) session() uint32 { return m.socket.Cell.Incarnation()&0xff<<8 | uint32(m.sessions) }

func (m *meter) explain(why string) {
	if m.place == nil {
		m.socket.Observer.Explain(m.socket.Serial, why)
	}
}

func (m *meter) beginSearch(why string) {
	m.sessions++
	m.joining = joining{}
	m.explain(why)
	m.tune()
}

func (m *meter) hearKeepAlive(f *frame.Frame, heard *bus.Heard) {
	if m.config.Interrogation {
		m.reachSync(partial)
	}
	cost := min(f.Cost+linkCost(heard.Weakness, m.wayBack(f, heard.Weakness)), unreachable-1)
	usable := len(f.Route) < frame.MaxHops && !slices.Contains(f.Route, m.socket.Serial)
	if m.place != nil && f.From == m.place.parent {
		m.followParent(f, cost, usable)
	}
	if !usable {
		m.neighbours.forget(func(n neighbour) bool { return n.serial == f.From })
		if len(f.Route) == frame.MaxHops && len(m.neighbours) == 0 {
			m.explain("its neighbours are 32 hops from the centre, which is the limit")
		}
		return
	}
	interval := fromSeconds(f.IntervalS)
	n := neighbour{serial: f.From, route: f.Route, cost: cost, doubted: m.doubts(f.From), until: m.now() + missedKeepAlives*interval}
	if f.IntervalS > wholeSeconds(m.beat) {
		n.extra = promoteCost
	}
	m.neighbours.note(n, m.now(), forgivenBeats*m.beat)
	m.planSeek(&n)
	m.considerJoining()
}

// choice is the neighbour to join through now, or nil.
func (m *meter) choice() *neighbour {
	n := m.neighbours.best(m.now())
	if n == nil || !m.maySend() {
		return nil
	}
	if p := m.place; p != nil && (n.doubted || !p.gainsBy(n)) {
		return nil
	}
	return n
}

func (m *meter) considerJoining() {
	switch {
	case m.joining.stage != idle || m.pace.waiting || m.choice() == nil:
	case m.place == nil:
		m.join()
	default:
		// Many hear of a better parent at once, and none is in a hurry.
		m.holdOff(m.place.pollEvery)
	}
}

func (m *meter) holdOff(most kernel.Time) {
	m.joining.stage = holdingOff
	m.joinTimer.Set(m.socket.Cell, m.periods.scatter(m.now()+upTo(most, m.random()), m.random()), &joinDue{})
}

func (m *meter) join() {
	j, n := &m.joining, m.choice()
	if n == nil || !m.hasRoom(bus.New) {
		j.stage = idle
		return
	}
	if !j.tried {
		j.tried, m.uplink.statusChanged = true, false
	}
	j.stage, j.through = contending, n.serial
	o := &outgoing{own: true, again: j.failed, Frame: frame.Frame{
		Kind: frame.Join, Up: true, Management: true, To: n.serial,
		Route: append(slices.Clip(n.route), m.socket.Serial), Session: m.session(), Status: uint32(m.port.Status()),
	}}
	o.Set(frame.RelayOnly, m.relayOnly)
	o.Set(frame.Moving, m.place != nil)
	m.explain("its JOIN has not been answered")
	if n.doubted {
		m.explain("it hears neighbours, but none has shown that it hears the meter")
		m.seek()
	}
	m.enqueue(bus.New, o)
}

func isJoin(o *outgoing) bool { return o.Kind == frame.Join }

func (m *meter) joinSent(o *outgoing, crossed bool) {
	switch {
	case crossed:
		m.joining.stage, m.seeking.unheard = awaitingAccept, 0
		// Every hop may have a queue, and an interrogation period may come between.
		wait := 16*m.dialog(len(o.Route), 0) + m.periods.interrogation
		m.joinTimer.Set(m.socket.Cell, m.now()+wait, &joinDue{})
	case o.crowded:
		m.joinFailed(m.random().Uint32N(4) / 3) // the crowd is a likelier cause than the neighbour
	default:
		m.joinUnheard(o.To)
		m.joinFailed(hopCost / 2)
	}
}

func (m *meter) joinTimeUp() {
	switch m.joining.stage {
	case awaitingAccept:
		m.joinFailed(1)
	case holdingOff:
		m.join()
	}
}

func (m *meter) joinFailed(strikes uint32) {
	j := &m.joining
	m.socket.Observer.Count("joins_failed", 1)
	m.neighbours.strike(j.through, strikes, m.now())
	j.stage, j.failed = idle, true
	if m.place != nil {
		m.considerJoining()
	} else {
		m.beginSurveys()
	}
}

func (m *meter) accepted(f *frame.Frame) {
	if m.place == nil && !m.maySend() {
		return
	}
	cost := hopCost * uint32(len(f.Route))
	if n := m.neighbours.find(f.From); n != nil {
		cost, n.strikes = n.cost, 0
	}
	m.joining = joining{tried: true}
	m.joinTimer.Stop()
	m.withdraw(bus.New, isJoin)
	if m.place == nil {
		m.stopPacing(0)
		m.seeking.seeks = 0
		m.enter(f, cost)
		return
	}
	m.place.cost = cost
	m.renew(f)
}
