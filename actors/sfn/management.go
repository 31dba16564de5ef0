package sfn

import (
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/actors/kernel"
)

// management is a master's state for finding, keeping and dropping slaves.
type management struct {
	discovery     discovery
	newcomers     discovery // takes its place during a sweep
	sweep         sweep
	sweptLast     bool        // rather than invited
	managedAt     kernel.Time // when the last exchange for it began
	managedFor    kernel.Time // what that took of the master's capacity
	surveyAt      kernel.Time // when deepest and leaseExponent are next worked out
	surveyed      bool        // no slave, level or hop count has changed since they were
	deepest       int         // in hops; as a level, it reaches one hop further
	leaseExponent uint8
}

// Shares of a master's capacity, as one part in so many.
const (
	fairShare    = 4  // for management, ahead of priority 1
	starvedShare = 16 // for management, ahead of priority 0
)

// How long management waits before it goes ahead of priority 0, and of hard polls.
const (
	starvedSlots   = 100
	desperateSlots = 3000
)

const (
	// A suspect slave is checked at gaps that grow to checkSlots. It is logged out after
	// fatalMisses failures in a row over at least graceSlots, or when its lease ends.
	checkSlots  = 100
	graceSlots  = 800
	fatalMisses = 20
	// Login requests to a slave that was logged out back off to this many doublings of checkSlots.
	probeDoublings = 5
)

func (m *master) claim(now kernel.Time) claim {
	m.cares.due(now)
	since, rested := min(m.cares.next(), m.inviter().next), now-m.managedAt
	if m.sweeping() && (m.dispatcher.frames[m.sweep.priority] == 0 || rested >= starvedShare*m.managedFor) {
		since = min(since, now) // otherwise what it has found is still being answered
	}
	switch {
	case since > now:
		return noClaim
	case rested >= starvedShare*m.managedFor && now-since >= desperateSlots*m.config.Slot:
		return desperateClaim
	case rested >= starvedShare*m.managedFor && now-since >= starvedSlots*m.config.Slot:
		return starvedClaim
	case rested >= fairShare*m.managedFor:
		return fairClaim
	}
	return spareClaim
}

func (m *master) charge(slots int) {
	m.managedAt, m.managedFor = m.now(), kernel.Time(slots)*m.config.period()/kernel.Time(len(m.lanes))
	m.counters.ManagementBits += m.config.frameBits()
}

// inviter is what decides on invitations. During a sweep, slaves that are logged in need none.
func (m *master) inviter() *discovery {
	if m.sweeping() {
		return &m.newcomers
	}
	return &m.discovery
}

func (m *master) invitationLevel() int { return min(max(m.deepest, 1), m.config.MaxLevel) }

func (m *master) invite(l *lane, now kernel.Time) {
	d := m.inviter()
	exponent, wide := d.invite(now, m.config.DiscoverEvery)
	level := m.invitationLevel()
	if wide || len(m.roster) == 0 && !d.searching {
		level = m.config.MaxLevel
	}
	l.exchange = exchange{purpose: inviting, levels: levels{level, level}, window: window{exponent: exponent, newcomers: m.sweeping()}}
}

func (m *master) invitationClosed(w window) {
	if w.newcomers {
		m.newcomers.closed(w, m.now())
		return
	}
	wasSearching := m.discovery.searching
	// A collision names nobody, so only the one that starts a search is taken for a sign.
	if m.discovery.closed(w, m.now()); m.discovery.searching && (w.known || !wasSearching && w.calls == 0) {
		m.fundSweep()
	}
}

// manage gives a lane to the slave that is due, unless an invitation is long
// overdue. Otherwise a sweep and invitations take turns.
func (m *master) manage(l *lane, now kernel.Time) {
	m.survey(now)
	p := m.cares.due(now)
	if next := m.inviter().next; p == nil || now-next > m.config.DiscoverEvery+starvedSlots*m.config.Slot {
		if m.sweptLast = p == nil && (next > now || !m.sweptLast) && m.sweepOn(l); !m.sweptLast && m.inviter().next <= now {
			m.invite(l, now)
		}
		return
	}
	m.cares.cancel(&p.care)
	switch {
	case !p.loggedIn:
		m.begin(l, loggingIn, p, nil)
	case p.suspect() || now-p.heardAt < m.config.keepAlive(p.lease):
		m.begin(l, checking, p, nil)
	default:
		m.begin(l, keepingAlive, p, nil)
	}
}

// survey looks over all slaves, at a rate that keeps the cost for each slot constant.
func (m *master) survey(now kernel.Time) {
	if now < m.surveyAt {
		return
	}
	m.surveyAt = now + kernel.Time(8*len(m.roster))*m.config.Slot
	if m.surveyed {
		return
	}
	m.surveyed, m.deepest = true, 0
	slots := 0
	for _, p := range m.roster {
		m.deepest = max(m.deepest, p.quality.hops)
		slots += p.rule.levels().slots()
	}
	round := float64(slots) * float64(m.config.period()) / float64(len(m.lanes))
	for m.leaseExponent = 0; m.leaseExponent < maxExponent; m.leaseExponent++ {
		if round/float64(m.config.keepAlive(m.leaseExponent)) <= m.config.KeepAliveShare {
			break
		}
	}
}

// called books a request to a slave that has called. If it claims to have lost
// a login, that request settles it: the call may be older than the login.
func (m *master) called(w *window, h *header, needed levels) {
	now := m.now()
	p := m.peers[h.slave]
	if p == nil {
		p = newPeer(h.slave, m.config.Interleave)
		m.peers[h.slave] = p
	}
	if p.busy > 0 || p.care.place != 0 && p.care.due <= now {
		return
	}
	w.calls++
	w.contended, w.known = w.contended || h.earlier > 0, w.known || p.loggedIn && !h.login
	if !p.loggedIn || p.suspect() {
		p.rule, m.surveyed = m.config.newLevelRule(needed), false
	}
	p.misses, p.probes = 0, 0
	if !p.loggedIn {
		p.heardAt = now
	}
	m.cares.book(&p.care, now)
}

func (m *master) login(p *peer, h *header, needed levels) {
	p.loggedIn, p.rule, p.quality = true, m.config.newLevelRule(needed), newQuality(needed)
	p.polledAt = make([]kernel.Time, len(m.dispatcher.cycles))
	m.roster, m.surveyed = append(m.roster, p), false
	m.deepest = max(m.deepest, p.quality.hops)
	p.reported = p.report(m.config, h)
	m.port.Login(p.reported)
	if m.socket.Cell.Logs(hclog.Debug) {
		m.socket.Cell.Log(hclog.Debug, "login", "slave", p.serial, "hops", p.quality.hops)
	}
}

// missed follows an exchange that was given up.
func (m *master) missed(p *peer, attempts int) {
	now, c := m.now(), m.config
	if !p.suspect() {
		p.suspectedAt = now
	}
	p.misses += attempts
	p.probes++
	expired := now-p.heardAt > c.lease(p.lease)
	switch {
	case p.loggedIn && (expired || p.misses >= fatalMisses && now-p.suspectedAt >= graceSlots*c.Slot):
		p.probes = 1
		m.logout(p, "it stopped answering")
	case p.loggedIn:
		if due := now + checkSlots*c.Slot>>max(4-p.probes, 0); p.care.place == 0 || due < p.care.due {
			m.cares.book(&p.care, due)
		}
	case expired:
		// A slave that is still there has seen its lease end, or will, and then calls.
		delete(m.peers, p.serial)
	default:
		m.cares.book(&p.care, now+checkSlots*c.Slot<<min(p.probes-1, probeDoublings))
	}
}

// logout ends a login. The master then tries to start another, once no exchange
// of the old one is under way, because the slave may not know and would not call.
func (m *master) logout(p *peer, reason string) {
	if p.loggedIn {
		p.loggedIn, p.backlog, p.askDue = false, 0, false
		place := slices.Index(m.roster, p)
		m.roster, m.surveyed = slices.Delete(m.roster, place, place+1), false
		for _, c := range slices.Concat(m.dispatcher.cycles, m.dispatcher.fillers) {
			c.left(place, len(m.roster))
		}
		m.port.Logout(p.serial, reason)
		m.dispatcher.abandon(m.port, m.now(), func(j job) bool { return j.peer == p })
		m.socket.Cell.Log(hclog.Debug, "logout", "slave", p.serial, "reason", reason)
	}
	m.asks.cancel(&p.ask)
	m.cares.cancel(&p.care)
	if p.busy == 0 {
		m.cares.book(&p.care, m.now())
	}
}
