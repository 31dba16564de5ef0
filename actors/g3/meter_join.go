package g3

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/lbp"
	"github.com/remplictl/rempli/actors/g3/internal/loadng"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/kernel"
)

// The standard leaves the pace of joining to the product.
const (
	firstJoinWindow = 5 * time.Second
	weakPatience    = time.Minute // a device that hears only weak agents waits for a better one
	maxDoublings    = 4
	triesPerAgent   = 6 // one that the agent does not acknowledge counts twice
	declinedWait    = 15 * time.Minute
	surveyPatience  = 10 * time.Second
)

// joining is the state of a meter that is no member.
type joining struct {
	joinTimer kernel.Timer
	window    time.Duration // within which its next turn is drawn
	surveying bool
	scanned   bool
	setBack   bool // something has gone wrong, which explains more than its waiting does
	declined  bool // which explains more than any later failure does

	agent                   lbp.Agent // the best so far
	hasAgent                bool
	firstBeacon, lastBeacon time.Duration
	failures                int // since it was last logged in
	tries                   int
	shunned                 map[mac.Short]time.Duration // agents that have failed it, until when
	device                  *lbp.Device                 // during an attempt
}

type (
	joinTurn    struct{}
	joinOverdue struct{}
)

func (m *meter) seekNetwork() {
	m.window, m.hasAgent, m.tries, m.device = min(firstJoinWindow, m.config.JoinWindow), false, 0, nil
	m.nextTurn(0)
}

func (m *meter) nextTurn(after time.Duration) {
	m.surveying = false
	m.joinTimer.Set(m.cell, m.Now()+after+m.within(m.window), &joinTurn{})
}

// putOff widens the window. Beside a network it may grow further, since
// thousands of devices can be waiting for the same turn.
func (m *meter) putOff(after time.Duration) {
	widest := m.config.JoinWindow
	if m.hasAgent || m.failures > 0 {
		widest <<= maxDoublings
	}
	m.window = min(m.window*4/3, widest)
	m.nextTurn(after)
}

// heardBeacon also takes the answers to the scans of others, which spares the line a scan of its own.
func (m *meter) heardBeacon(agent lbp.Agent) {
	now := m.Now()
	if m.device != nil || m.shunned[agent.Address] > now {
		return
	}
	if agent.Cost >= mac.NoRoute {
		if m.lastBeacon == 0 {
			m.explainWait("it hears only agents that have no route, or are max_hops from the coordinator")
		}
		return
	}
	if !m.hasAgent {
		m.firstBeacon = now
		m.explainWait("it is still waiting for its turn to join")
	}
	if !m.hasAgent || agent.Address == m.agent.Address || agent.Better(m.agent, m.wantedLQI()) {
		m.agent, m.hasAgent = agent, true
	}
	m.lastBeacon = now
}

func (m *meter) wantedLQI() phy.LQI { return phy.LQI(min(m.config.WeakLQI+1, 255)) }

// untilChoice is how long the meter still listens for a better agent than the one it has.
func (m *meter) untilChoice() time.Duration {
	wait := beaconWindow
	if m.agent.LQI < m.wantedLQI() {
		wait = weakPatience
	}
	return m.firstBeacon + wait - m.Now()
}

func (m *meter) mayJoin() bool { return m.hasAgent && m.untilChoice() <= 0 }

func (m *meter) takeTurn() {
	if m.hasAgent && !m.mayJoin() && m.Now()-m.lastBeacon < 2*scanTime {
		m.nextTurn(min(m.untilChoice(), 2*scanTime))
		return
	}
	m.surveying = true
	span := m.config.JoinQuiet
	if m.mayJoin() && m.agent.Address == mac.Coordinator {
		span /= 4 // a join without relays has no long pauses
	}
	m.modem.Survey(span, !m.mayJoin())
	m.joinTimer.Set(m.cell, m.Now()+surveyPatience, &joinTurn{})
}

func (m *meter) surveyed(quiet bool) {
	switch {
	case !m.surveying:
	case !quiet:
		m.putOff(0)
	case m.mayJoin():
		var first *lbp.Message
		m.surveying, m.mac.PAN = false, m.agent.PAN
		m.device, first = lbp.NewDevice(eui(m.socket.Serial), m.key, m.cell.Rand())
		m.joinTimer.Set(m.cell, m.Now()+m.config.JoinTimeout, &joinOverdue{})
		m.toAgent(first)
	default:
		if m.Count("scans", 1); m.lastBeacon == 0 && !m.scanned {
			m.explainWait("no member of the network has answered its scans")
		}
		m.scanned = true
		m.mac.Send(&mac.Outgoing{Type: mac.Command, To: mac.Everyone.Address(), Rank: mac.Normal, Purpose: mac.ForJoining, Payload: []byte{mac.BeaconRequest}})
		m.window = min(m.window, m.config.JoinWindow)
		m.putOff(scanTime)
	}
}

func (m *meter) toAgent(message *lbp.Message) {
	attempt := m.device
	m.sendUnsecured(m.agent.Address.Address(), message, func(status mac.Status) {
		if status == mac.NoAck && m.device == attempt && len(message.EAP) == 0 {
			m.tries++
			m.joinFailed("the agent that it hears does not hear it")
		}
	})
}

func (m *meter) continueJoin(message *lbp.Message) {
	if m.device == nil {
		return
	}
	switch answer, outcome := m.device.Handle(message); {
	case answer != nil:
		m.toAgent(answer)
	case outcome == lbp.Declined:
		m.explain("the coordinator declined it: its key is wrong")
		m.socket.Observer.Event(m.socket.Serial, "declined", "its key is wrong")
		m.device, m.hasAgent, m.declined, m.window = nil, false, true, m.config.JoinWindow
		m.nextTurn(declinedWait)
	case outcome == lbp.Joined:
		m.joined(m.device.Membership)
	}
}

func (m *meter) joinFailed(reason string) {
	m.Count("joins_failed", 1)
	if !m.declined {
		m.explain(reason)
	}
	m.device, m.failures = nil, m.failures+1
	if m.tries++; m.tries >= triesPerAgent {
		m.shun()
	}
	// A device cannot hear how crowded the way to the coordinator is, but failures tell.
	m.window = max(2*m.window, m.config.JoinWindow/2)
	m.putOff(0)
}

// shun makes the meter scan again, and pass over its agent for a few scans.
func (m *meter) shun() {
	if !m.hasAgent {
		return // it kept its membership through a power cut
	}
	if m.shunned == nil {
		m.shunned = map[mac.Short]time.Duration{}
	}
	m.shunned[m.agent.Address] = m.Now() + 2*(scanTime+2*m.config.JoinWindow)
	m.hasAgent, m.tries, m.window = false, 0, min(m.window, m.config.JoinWindow)
}

func (m *meter) joined(given lbp.Membership) {
	m.joinTimer.Stop()
	m.device = nil
	m.explain("it joined, but found no route to the coordinator")
	m.enter(m.agent.PAN, given)
	if m.config.KeepMembership {
		m.flash.pan, m.flash.membership = m.agent.PAN, given
	}
	if m.config.DefaultRoute {
		m.node.Router.Confirm(mac.Coordinator, loadng.Path{Next: m.agent.Address, Metric: loadng.Metric{Cost: mac.NoRoute}})
	}
	m.beginStay(0)
}
