package sfn

import (
	"math"

	"github.com/remplictl/rempli/actors/kernel"
)

// laneFree is the master's timer.
type laneFree struct{ master *master }

// RoutineUntil implements kernel.Routine. Until its next other work, a master whose slaves all rest only invites in vain.
func (f laneFree) RoutineUntil() kernel.Time {
	m := f.master
	if m.discovery.searching || m.sweeping() || !m.modem.allRest(m.boot()) {
		return 0
	}
	for i := range m.lanes {
		if l := &m.lanes[i]; l.exchange.purpose != idle && !m.inconsequential(l) {
			return 0
		}
	}
	return m.otherWork()
}

// otherWork is when there is next anything to do but invite.
func (m *master) otherWork() kernel.Time {
	return min(m.dispatcher.next(len(m.roster)), m.cares.next(), m.asks.next())
}

// wake sets the timer to the first slot in which a lane has something to do.
func (m *master) wake() {
	if len(m.lanes) == 0 || m.port == nil {
		return
	}
	c, now := m.config, m.now()
	work := max(now, min(m.otherWork(), m.inviter().next))
	if m.sweeping() {
		work = now
	}
	// Lanes are served just after a slot begins.
	first := c.slotAt(work + c.Slot - 1 - settle)
	firstChannel, next := c.channel(first), slot(math.MaxInt64)
	for i := range m.lanes {
		l := &m.lanes[i]
		if l.exchange.purpose != idle && !m.inconsequential(l) {
			next = min(next, m.turnOf(l, now))
			continue
		}
		ahead := l.channel - firstChannel
		if ahead < 0 {
			ahead += c.Interleave
		}
		next = min(next, max(l.free, first+slot(ahead)))
	}
	m.timer.Set(m.socket.Cell, c.start(next)+settle, laneFree{m})
}

// turnOf is the first free slot of a lane that can still be served. Only a master that hung has missed one.
func (m *master) turnOf(l *lane, now kernel.Time) slot {
	c := m.config
	if missed := now - c.start(l.free) - settle; missed > 0 {
		return c.after(l.free, int((missed+c.period()-1)/c.period()))
	}
	return l.free
}
