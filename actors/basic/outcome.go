package basic

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

const (
	// A slave is logged off after maxMisses in a row and silentPeriods of polling without a word.
	maxMisses     = 16
	silentPeriods = 3
	// retriesPerPeriod is how much faster than usual a slave is polled after a miss.
	retriesPerPeriod = 8
	// errorWeight is the share of the latest exchange in a link's error rate.
	errorWeight = 1.0 / 16
)

func (m *master) hear(r *reception) {
	number := m.config.channelAt(m.cell.Now())
	i := slices.IndexFunc(m.channels, func(c *channel) bool { return c.number == number })
	if i < 0 {
		return
	}
	c := m.channels[i]
	x := &c.exchange
	if !c.busy || !x.kind.confirmed() {
		return // an answer to an earlier incarnation
	}
	f, ok := decode(r.bytes)
	switch {
	case !ok && x.kind == invite:
		c.busy, m.inviteAt = false, m.cell.Now()
		m.crowd.collided()
	case ok && f.epoch == m.epoch() && (x.kind == invite || f.slave == x.slave.peer.Serial):
		m.conclude(c, &f, max(f.hops, r.hops))
	}
}

// conclude ends the channel's exchange, with its answer if one came.
func (m *master) conclude(c *channel, answer *frame, hops int) {
	x, e := &c.exchange, c.exchange.slave
	c.busy = false
	if x.send != nil {
		// An unconfirmed fragment has left the queue whether or not it arrived.
		m.port.Done(x.send, !x.kind.confirmed() || answer != nil && answer.kind == response)
	}
	switch {
	case x.kind == invite:
		m.invited(answer, hops)
	case e == nil || !m.slaves.holds(e):
	case x.kind == unicast:
		e.fetchGap, e.prompted = 0, true
		m.planFetch(e)
	default:
		e.asked--
		m.countPoll(x, answer != nil)
		switch {
		case answer == nil:
			m.missed(e)
		case answer.kind == join:
			m.admit(answer, hops)
		default:
			m.answered(x, answer, hops)
		}
	}
}

func (m *master) countPoll(x *exchange, answered bool) {
	if x.kind != request {
		return
	}
	counters := m.socket.Observer.Counters()
	counters.PollSlots += int64(2 * x.delay)
	if answered {
		counters.Polls++
	}
	if x.slave.misses > 0 {
		counters.Retries++
	}
}

func (m *master) invited(answer *frame, hops int) {
	if answer != nil {
		m.crowd.joined()
		m.admit(answer, hops)
	} else {
		m.crowd.silent()
	}
	m.inviteAt = m.cell.Now()
	if m.crowd == 0 {
		m.inviteAt += m.config.PollEvery
	}
}

// admit answers a join. A slave sends one only while it is not logged in.
func (m *master) admit(f *frame, hops int) {
	if e := m.slaves.bySerial[f.slave]; e != nil {
		if !e.loggedIn {
			return
		}
		m.drop(e, "it has forgotten its login")
	}
	m.logoffs = slices.DeleteFunc(m.logoffs, func(serial uint32) bool { return serial == f.slave })
	e, now := m.slaves.add(link.Peer{Serial: f.slave, Hops: hops, RelayOnly: f.detail == 1}), m.cell.Now()
	e.heardAt = now
	m.slaves.planPoll(e, now)
	// As a fetch, the acceptance does not wait behind overdue polls.
	m.slaves.planFetch(e, now, link.Critical)
}

func (m *master) answered(x *exchange, f *frame, hops int) {
	e, now := x.slave, m.cell.Now()
	// An answer on another channel may have overtaken this one.
	if began := now - kernel.Time(x.delay-1)*m.config.round(); began >= e.heardAt || !e.loggedIn {
		e.heardAt, e.peer.Status, e.backlog = began, f.word, backlog(f.detail)
	}
	e.misses = 0
	m.slaves.planPoll(e, now+m.config.PollEvery)
	e.peer.Hops, e.peer.Transit = hops, m.config.transit(hops)
	e.peer.ErrorRate *= 1 - errorWeight
	if !e.loggedIn {
		e.loggedIn = true
		m.port.Login(e.peer)
	}
	m.port.Update(e.peer)
	e.fetchGap = min(max(2*e.fetchGap, m.config.round()), m.config.PollEvery)
	if f.hasData {
		m.port.Deliver(f.slave, f.data, false)
	}
	if e.prompted = x.send != nil && !f.hasData; f.hasData || x.send != nil {
		e.fetchGap = 0
	}
	m.planFetch(e)
}

func (m *master) missed(e *entry) {
	now := m.cell.Now()
	e.misses++
	if e.misses >= maxMisses && now-e.heardAt >= silentPeriods*m.config.PollEvery {
		m.socket.Observer.Counters().Polls++
		m.drop(e, "it stopped answering")
		m.logoffs = append(m.logoffs, e.peer.Serial)
		return
	}
	e.peer.ErrorRate += errorWeight * (1 - e.peer.ErrorRate)
	m.port.Update(e.peer)
	m.slaves.planPoll(e, now+m.config.PollEvery/retriesPerPeriod)
	e.fetchGap = min(max(2*e.fetchGap, m.config.round()), m.config.PollEvery)
	m.planFetch(e)
}

func (m *master) drop(e *entry, reason string) {
	m.slaves.remove(e)
	m.port.Logout(e.peer.Serial, reason)
	for _, c := range m.channels {
		c.queues.abandon(e.peer.Serial, m.port)
	}
}

// planFetch asks on as many channels at once as the slave has fragments, and
// ever less often for one that is merely expected.
func (m *master) planFetch(e *entry) {
	waiting := e.backlog.fragments()
	at, priority := kernel.Never, e.backlog.priority()
	switch {
	case e.misses == 0 && waiting > e.asked:
		at = m.cell.Now()
	case e.asked == 0:
		awaited, expected := m.port.Expected(e.peer.Serial)
		if expected {
			priority = awaited
		}
		if expected || waiting > 0 {
			at = m.cell.Now() + e.fetchGap
		}
	}
	m.slaves.planFetch(e, at, priority)
}
