package sfn

import "github.com/remplictl/rempli/actors/link"

// sweep polls the roster in turn while that finds waiting slaves more cheaply
// than invitations do. Each slave that it finds, or that had to contend for a
// call, earns it the slots that invitations take to find one; each poll spends some.
type sweep struct {
	credit   int // in slots
	cursor   int // in the roster
	vain     int // slaves passed since one had news
	priority link.Priority
}

const (
	// invitationsPerFind is about what a search spends on one caller, with its silences at the end.
	invitationsPerFind = 4
	// findsInHand bounds the credit, and so what a sweep spends after its last find.
	findsInHand = 8
)

func (m *master) sweeping() bool { return m.sweep.credit > 0 && m.sweep.vain < len(m.roster) }

// fundSweep follows a sign that slaves of the roster are waiting to be heard.
func (m *master) fundSweep() {
	if !m.sweeping() {
		m.sweep.credit = 0
		m.newcomers.next = max(m.newcomers.next, min(m.discovery.next, m.now())+m.config.DiscoverEvery)
	}
	level := m.invitationLevel()
	find := invitationsPerFind * levels{level, level}.slots()
	m.sweep.credit, m.sweep.vain = min(m.sweep.credit+find, findsInHand*find), 0
}

// sweepPriority is that of the frames which a sweep is finding in nearly every
// poll. It then fetches for all the others, and ranks with such fetches.
func (m *master) sweepPriority() link.Priority {
	if m.sweeping() && m.sweep.priority > link.Critical && m.sweep.vain <= len(m.lanes) {
		return m.sweep.priority
	}
	return link.Priorities
}

// sweepOn polls the next slave with which the master is not in touch anyway, if there is one.
func (m *master) sweepOn(l *lane) bool {
	for s := &m.sweep; m.sweeping(); {
		s.cursor, s.vain = (s.cursor+1)%len(m.roster), s.vain+1
		if p := m.roster[s.cursor]; p.busy+p.backlog+p.sendsFrom(link.Emergency) == 0 && !p.suspect() {
			m.begin(l, sweeping, p, nil)
			s.credit -= l.exchange.levels.slots()
			return true
		}
	}
	return false
}
