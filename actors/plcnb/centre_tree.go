package plcnb

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

const (
	// minPollBeats is the shortest time between two checks of a quiet meter.
	minPollBeats      = 4
	defaultCheckShare = 0.125
	// Of the interrogation periods, checks take at most a quarter and the synchronisation of repeaters half.
	checkShareOfPeriod, syncShareOfPeriod = 4, 2
	// A meter is logged out when that many dialogs in a row have failed, over that many beats.
	maxFailures, failingBeats = 5, 2
)

// tree is what the centre knows of its meters.
type tree struct {
	members   []*member // in the order of their first JOIN
	bySerial  map[uint32]*member
	changed   bool        // since the rest was worked out
	pollEvery kernel.Time // between the checks of one meter
	syncEvery kernel.Time // between the CONTENTION frames through one repeater
}

// member is a meter that is logged in, or that may still think so.
type member struct {
	peer      link.Peer
	session   uint32
	route     []uint32
	parent    *member // on that route, once it has been looked up
	carries   bool    // while the repeaters are being found
	loggedIn  bool
	confirmed bool // it is known to have had its ACCEPT
	repeater  bool

	promised     kernel.Time // the poll interval that it was last told
	pollAt       kernel.Time // when that runs out, or 0 before its first check
	checkAt      kernel.Time
	failures     int
	failingSince kernel.Time

	hasMore      bool
	promisedPoll bool // it has not said so, but was told to hold back
	held         bool // by the last dialog for a job, whose priority was
	heldFrom     link.Priority
	fetching     [link.Priorities]bool // it has a job in that queue
	askAt        kernel.Time           // when to ask for an answer that the transport layer awaits, or 0
	askGap       kernel.Time
}

// admit takes a JOIN, for a new session or for another route in the present one.
func (c *centre) admit(join *frame.Frame, known bool) {
	serial := join.Meter()
	m := c.bySerial[serial]
	if m == nil {
		m = &member{}
		c.bySerial[serial], c.members = m, append(c.members, m)
	}
	if !known {
		c.dropJobs(m)
		*m = member{
			peer:    link.Peer{Serial: serial, Status: uint16(join.Status), RelayOnly: join.Has(frame.RelayOnly)},
			session: join.Session, loggedIn: true,
		}
		c.socket.Observer.Count("associations", 1)
	} else if join.Has(frame.Moving) && !slices.Equal(m.route, join.Route) {
		c.socket.Observer.Count("moves", 1)
	}
	c.reroute(m, join.Route)
	if !known {
		c.port.Login(m.peer)
	}
	c.moveSubtrees(m)
	c.vouchFor(join.Route)
	c.tellAccepted(m)
	if known {
		return
	}
	m.checkAt = c.now() + m.promised
	if c.config.Interrogation {
		// Those who hear its first KeepAlive then need a CONTENTION frame.
		m.checkAt = c.now() + max(m.promised/2, 2*c.beat)/4 + c.periods.cycle()
	}
}

func (c *centre) reroute(m *member, route []uint32) {
	m.route, m.peer.Hops, m.peer.Transit = route, len(route), c.transit(len(route))
	m.parent, c.changed = nil, true
	c.socket.Observer.Parent(m.peer.Serial, parentOn(route, c.socket.Serial))
}

// moveSubtrees gives those below a meter its new route.
func (c *centre) moveSubtrees(top *member) {
	for _, m := range c.members {
		at := slices.Index(m.route, top.peer.Serial)
		if at < 0 {
			continue
		}
		below := m.route[at+1:]
		loops := slices.ContainsFunc(below, func(serial uint32) bool { return slices.Contains(top.route, serial) })
		if !loops && len(top.route)+len(below) <= frame.MaxHops && !slices.Equal(m.route[:at+1], top.route) {
			c.reroute(m, slices.Concat(top.route, below))
		}
		c.port.Update(m.peer)
	}
}

// vouchFor counts a frame as a sign of life of all who carried it.
func (c *centre) vouchFor(route []uint32) {
	for _, serial := range route {
		if m := c.bySerial[serial]; m != nil && m.loggedIn && m.confirmed {
			m.failures = 0
		}
	}
}

func (c *centre) refresh() {
	if c.changed {
		c.reckon()
	}
}

// reckon finds the repeaters, and stretches the intervals to what the tree allows.
func (c *centre) reckon() {
	c.changed = false
	c.findCarriers()
	var lengths [frame.MaxHops + 1]kernel.Time // of a check, by hops
	var checks, syncs kernel.Time
	repeaters := 0
	for _, m := range c.members {
		if !m.loggedIn {
			continue
		}
		promoted := m.carries && !m.repeater
		m.repeater = m.carries
		if lengths[len(m.route)] == 0 {
			lengths[len(m.route)] = c.dialog(len(m.route), 0)
		}
		length := lengths[len(m.route)]
		checks += length
		if m.repeater {
			syncs += length
			repeaters++
		}
		if promoted && c.config.Interrogation {
			m.checkAt = min(m.checkAt, c.now())
		}
	}
	c.pollEvery = max(minPollBeats*c.beat, kernel.Time(float64(checks)/cmp.Or(c.config.CheckShare, defaultCheckShare)))
	if c.config.Interrogation {
		stretch := float64(c.periods.cycle()) / float64(c.periods.interrogation)
		c.pollEvery = max(c.pollEvery, kernel.Time(checkShareOfPeriod*stretch*float64(checks)))
		c.syncEvery = min(max(c.periods.cycle(), kernel.Time(syncShareOfPeriod*stretch*float64(syncs))), longestInterval)
	}
	c.pollEvery = min(c.pollEvery, longestInterval)
	c.socket.Observer.Count("repeaters", int64(repeaters-c.readings.repeaters))
	c.readings.repeaters = repeaters
}

// findCarriers marks those who are the parent of a meter that is logged in.
func (c *centre) findCarriers() {
	for _, m := range c.members {
		m.carries = false
	}
	for _, m := range c.members {
		if !m.loggedIn || len(m.route) == 1 {
			continue
		}
		if m.parent == nil {
			m.parent = c.bySerial[parentOn(m.route, 0)]
		}
		if m.parent != nil {
			m.parent.carries = true
		}
	}
}

// unanswered plans the next try, sooner than usual, and logs the meter out after too many.
func (c *centre) unanswered(m *member) {
	now := c.now()
	if m.failures == 0 {
		m.failingSince = now
	}
	m.failures++
	if !m.loggedIn {
		m.checkAt = now + c.beat<<min(m.failures, 12)
		if now-m.failingSince > leasePolls*m.promised {
			m.checkAt = kernel.Never // its lease has run out, so it has left by itself
		}
		return
	}
	m.peer.ErrorRate = failureShare(m.peer.ErrorRate, true)
	m.checkAt = now + c.beat/8<<min(m.failures-1, 3)
	switch {
	case m.failures >= maxFailures && now-m.failingSince >= failingBeats*c.beat:
		c.logOutSubtree(m)
	case !m.confirmed:
		c.tellAccepted(m)
	default:
		c.port.Update(m.peer)
	}
}

func (c *centre) logOutSubtree(top *member) {
	for _, m := range c.members {
		if !m.loggedIn || !slices.Contains(m.route, top.peer.Serial) {
			continue
		}
		reason := "its repeater stopped answering"
		if m == top {
			reason = "it stopped answering"
		}
		c.port.Logout(m.peer.Serial, reason)
		c.dropJobs(m)
		m.loggedIn, m.repeater, m.failures, m.askAt = false, false, 0, 0
		m.checkAt = c.now() + minPollBeats*c.beat
	}
	c.changed = true
	c.refresh()
}
