package plcnb

import (
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// meter is a slave or a plain repeater.
type meter struct {
	// What each KeepAlive needs comes first: in a large segment, fetching it from memory takes most of a run.
	place      *association // nil while it is outside the tree
	neighbours neighbours
	seeking    seeking
	joining    joining
	sync       syncState
	pace       pace
	station

	relayOnly bool
	sessions  uint8 // begun by this incarnation
	uplink    uplink

	joinTimer, seekTimer, paceTimer, keepAliveTimer, watchTimer, answerTimer, reportTimer kernel.Timer
}

// A meter's timers.
type (
	joinDue      struct{}
	seekDue      struct{}
	paceDue      struct{}
	keepAliveDue struct{}
	watchDue     struct{}
	answerDue    struct{}
	reportDue    struct{}
)

func (m *meter) Receive(ctx actor.Context) {
	switch message := ctx.Message().(type) {
	case *actor.Started:
		m.start(link.Capacity{PayloadBytes: m.config.PayloadBytes, Room: meterRoom, PeerRoom: meterRoom})
		m.beginSearch("it has heard no KeepAlive")
	case *bus.Heard:
		m.hear(message)
	case *bus.Outcome:
		m.settled(m.settle(message))
	case *bus.Lucky:
		m.lucky(message)
	case *bus.Blank:
		m.reload()
		m.orderSurveys()
	case *link.Send:
		m.accept(message)
	case *link.SetStatus:
		m.setStatus(message)
	case *joinDue:
		m.joinTimeUp()
	case *seekDue:
		m.seek()
	case *paceDue:
		m.stopWaiting()
	case *keepAliveDue:
		m.keepAlive()
	case *watchDue:
		m.watch()
	case *answerDue:
		m.answer()
	case *reportDue:
		m.report()
	default:
		m.port.Handle(message)
	}
}

func (m *meter) hear(heard *bus.Heard) {
	f := heard.Frame()
	if f == nil {
		return
	}
	if p := m.place; p != nil {
		if f.From == p.parent {
			p.parentHeard = m.now()
		}
		m.noteSeeker(f, heard.Weakness)
	}
	switch f.Kind {
	case frame.KeepAlive:
		m.hearKeepAlive(f, heard)
	case frame.Contention:
		m.hearContention(f, heard.End)
	case frame.Broadcast:
		m.hearBroadcast(f)
	}
	if f.To != m.socket.Serial {
		return
	}
	if f.Meter() != m.socket.Serial {
		m.repeat(*f, heard.End)
	} else if m.acknowledge(f, heard.End) {
		m.obey(f)
	}
}

// repeat passes a frame on along its route. A meter that cannot do so stays silent.
func (m *meter) repeat(f frame.Frame, end kernel.Time) {
	lane := bus.Polled
	if f.Kind.Unasked() || f.Kind == frame.Reject {
		lane = bus.Repeated
	}
	at := slices.Index(f.Route, m.socket.Serial)
	if m.place == nil || at < 0 || !m.hasRoom(lane) || !m.acknowledge(&f, end) {
		return
	}
	switch {
	case !f.Up:
		f.To = f.Route[at+1]
		m.setRepeater(m.place.repeater || f.Kind != frame.Reject)
	case at > 0:
		f.To = f.Route[at-1]
	default:
		f.To = m.place.centre
	}
	m.enqueue(lane, &outgoing{Frame: f})
}

// obey acts on a frame from the centre.
func (m *meter) obey(f *frame.Frame) {
	ours := f.Session == m.session()
	switch {
	case f.Kind == frame.Accept && ours:
		m.accepted(f)
	case m.place == nil, f.Kind == frame.Accept:
	case f.Kind == frame.Reject:
		if ours {
			m.leave("the centre no longer knows it")
		}
	case !ours:
		m.leave("the centre knows it by another session")
	default:
		m.renew(f)
		m.polled(f)
	}
}

func (m *meter) hearBroadcast(f *frame.Frame) {
	if p := m.place; p != nil && f.Epoch == p.epoch && p.broadcasts.admit(f.Number) {
		m.port.Deliver(p.centre, f.Payload, true)
	}
}

// settled follows up a frame that has crossed its hop or been given up.
func (m *meter) settled(o *outgoing, crossed bool) {
	switch {
	case o == nil:
	case o.own && o.Kind == frame.Join:
		m.joinSent(o, crossed)
	case o.Up:
		if o.own {
			m.uplinkSettled(o, crossed)
		}
		m.judgeParent(o, crossed)
	}
}

// tune has the modem pass on only what the meter would act on.
func (m *meter) tune() {
	filter := bus.Filter{BelowCost: unreachable, NoSeeks: m.place == nil}
	if m.sync.level != unsynchronised {
		filter.SyncFrom = frame.Everyone
	}
	if m.sync.level == full {
		filter.SyncGap = m.periods.cycle() / 2
	}
	if p := m.place; p != nil {
		filter.Parent, filter.SyncFrom, filter.Broadcasts = p.parent, p.parent, !m.relayOnly
		filter.BelowCost = max(p.cost, hopCost+worthMoving) - hopCost - worthMoving + 1
	}
	m.listen(filter)
}
