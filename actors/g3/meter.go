package g3

import (
	"encoding/binary"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/g3/internal/lbp"
	"github.com/remplictl/rempli/actors/g3/internal/line"
	"github.com/remplictl/rempli/actors/g3/internal/lowpan"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/presence"
	"github.com/remplictl/rempli/actors/link"
)

// meter is the actor of a slave or a repeater.
type meter struct {
	station
	key       mac.Key
	relayOnly bool

	joining
	stay
	visits uint16
	parent uint32 // as last reported
}

func (m *meter) Receive(ctx actor.Context) {
	switch message := ctx.Message().(type) {
	case *actor.Started:
		m.begin()
	case *link.Send:
		m.send(message)
	case *link.SetStatus:
		m.port.Handle(message)
		m.planHello()
	case *joinTurn:
		m.takeTurn()
	case *line.Surveyed:
		m.surveyed(message.Quiet)
	case *joinOverdue:
		m.joinFailed("its join got no answer")
	case *helloDue:
		m.sayHello()
	default:
		m.handle(message)
	}
}

func (m *meter) begin() {
	m.start(m, peerRoom)
	if m.flash.membership.Address == mac.Coordinator {
		m.seekNetwork()
		return
	}
	m.enter(m.flash.pan, m.flash.membership)
	m.beginStay(m.within(m.config.JoinWindow))
}

// leave ends the membership, as the reset of a real modem does.
func (m *meter) leave(reason string) {
	m.logOut(reason)
	for _, send := range m.carrying {
		m.port.Done(send, false)
	}
	m.carrying, m.node, m.beaconDue, m.flash.membership = nil, nil, false, lbp.Membership{}
	m.membership++
	m.helloTimer.Stop()
	m.mac.Leave()
	m.explain(reason)
	m.seekNetwork()
}

func (m *meter) explain(reason string) {
	m.setBack = true
	m.socket.Observer.Explain(m.socket.Serial, reason)
}

func (m *meter) explainWait(reason string) {
	if !m.setBack {
		m.socket.Observer.Explain(m.socket.Serial, reason)
	}
}

func (m *meter) send(send *link.Send) {
	if m.port.Accept(send) {
		m.carry(send, mac.Coordinator, send.Data, func(ok bool) {
			if ok {
				m.spokeAt = m.Now()
			}
		})
	}
}

// Datagram implements [adp.Upper].
func (m *meter) Datagram(d *lowpan.Datagram, hops int) {
	switch {
	case d.From != mac.Coordinator:
	case d.ToPort == presencePort:
		if message, ok := presence.Read(d.Payload); ok && message.Type == presence.Welcome {
			m.welcomed(&message, hops)
		} else if ok && message.Type == presence.RollCall {
			m.called(message.Boot, d.To == lowpan.AllNodes)
		}
	case !m.loggedIn:
	case d.To != lowpan.AllNodes:
		m.heardAt = m.Now()
		m.port.Update(m.peer(hops))
		m.port.Deliver(m.master, d.Payload, false)
	case len(d.Payload) >= broadcastHeaderBytes && binary.BigEndian.Uint16(d.Payload) == m.boot && m.broadcasts.admit(binary.BigEndian.Uint32(d.Payload[2:])):
		m.port.Deliver(m.master, d.Payload[broadcastHeaderBytes:], true)
	}
}

// sieve passes each number at most once. The flood log alone would not: it
// forgets after two minutes, and a crowded relay can hold a copy for longer.
type sieve struct {
	latest uint32
	seen   uint64 // bit n stands for latest-n
}

func (s *sieve) admit(number uint32) bool {
	if number > s.latest {
		s.latest, s.seen = number, s.seen<<(number-s.latest)
	}
	bit := uint64(1) << (s.latest - number)
	fresh := bit != 0 && s.seen&bit == 0
	s.seen |= bit
	return fresh
}

// Routed implements [adp.Upper].
func (m *meter) Routed(destination mac.Short) {
	if destination != mac.Coordinator {
		return
	}
	if parent := m.nextHop(destination); parent != nil && parent.Serial != m.parent {
		if m.parent != 0 {
			m.Count("parent_changes", 1)
		}
		m.parent = parent.Serial
		m.socket.Observer.Parent(m.socket.Serial, m.parent)
	}
}

// costToCoordinator offers no route that a new member could not use.
func (m *meter) costToCoordinator() uint16 {
	if path, known := m.node.Router.Path(mac.Coordinator); known && int(path.Hops) < m.config.MaxHops {
		return path.Cost
	}
	return mac.NoRoute
}

func (m *meter) unsecured(in *mac.Incoming, message lbp.Message) {
	switch {
	case m.node == nil:
		m.continueJoin(&message)
	case message.Type == lbp.Joining && in.From == mac.Extended(message.Device):
		if begins := len(message.EAP) == 0; !begins || !m.turnsJoinsAway() {
			m.node.SendBootstrap(mac.Coordinator, &message)
		}
	}
}

// turnsJoinsAway reports whether a flood shows that routes are failing, to which a join would add.
// Without default routes and unicast requests it shows nothing, since every login is a flood.
func (m *meter) turnsJoinsAway() bool {
	return m.config.DefaultRoute && m.config.UnicastRREQ && m.node.Router.Flooded()
}

// Bootstrap implements [adp.Upper].
func (m *meter) Bootstrap(from mac.Short, message lbp.Message) {
	switch own := message.Device == eui(m.socket.Serial); {
	case from != mac.Coordinator || !message.Type.ToDevice():
	case message.Type != lbp.Kick && !own:
		m.sendUnsecured(mac.Extended(message.Device), &message, nil)
	case message.Type == lbp.Kick && own:
		m.After(0, func() { m.leave("the coordinator expelled it") })
	}
}
