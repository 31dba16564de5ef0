package g3

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/presence"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

const (
	// statusGap is the least time between Hellos that only bring a new status.
	statusGap = 5 * time.Second
	// firstHelloWait doubles with each Hello that is not answered.
	firstHelloWait = 20 * time.Second
	// loginTries are made before a member that is not logged in joins anew.
	loginTries = 5
	// A Hello gives way to a flood of route requests for up to floodWait more, and at most floodWaits times in a row.
	floodWait, floodWaits = 2 * time.Minute, 10
)

// stay is a member's login at the coordinator.
type stay struct {
	helloTimer kernel.Timer
	attempts   int  // since the last Welcome
	gaveWay    int  // to floods, since the last attempt
	seeking    bool // a Hello follows the route discovery
	number     uint16
	welcome    uint16 // the number that was last answered
	told       uint16 // the status in the last Hello
	helloAt    time.Duration

	loggedIn         bool
	master           uint32
	boot, session    uint16
	period, rest     time.Duration // rest is a random part of the period
	heardAt, spokeAt time.Duration
	broadcasts       sieve
}

type helloDue struct{}

func (m *meter) visit() uint32 { return m.cell.Incarnation()<<16 | uint32(m.visits) }

// beginStay has the meter log in after a delay. It first seeks a route, which gives the coordinator the way back.
func (m *meter) beginStay(delay time.Duration) {
	m.visits++
	m.attempts, m.seeking, m.number, m.welcome = 0, false, 0, 0
	m.helloTimer.Set(m.cell, m.Now()+delay, &helloDue{})
}

func (m *meter) logOut(reason string) {
	m.loggedIn = false
	m.port.Logout(m.master, reason)
}

func (m *meter) peer(hops int) link.Peer {
	return link.Peer{Serial: m.master, Hops: hops, Transit: m.transit(mac.Coordinator, hops)}
}

// nextHello is put off by traffic in both directions, which shows as much as a Hello does.
func (m *meter) nextHello() time.Duration {
	if m.port.Status() != m.told {
		return m.helloAt + statusGap
	}
	return min(m.heardAt, m.spokeAt) + m.rest
}

func (m *meter) planHello() {
	if m.loggedIn && m.attempts == 0 {
		m.helloTimer.Set(m.cell, max(m.nextHello(), m.Now()), &helloDue{})
	}
}

func (m *meter) sayHello() {
	now := m.Now()
	switch {
	case m.loggedIn && m.attempts == 0 && m.nextHello() > now:
		m.planHello()
		return
	case m.loggedIn && now >= m.heardAt+silence(m.period):
		m.leave("the coordinator fell silent")
		return
	case !m.loggedIn && m.attempts == loginTries:
		m.shun()
		m.leave("it joined, but the coordinator did not answer")
		return
	}
	if m.givesWay() {
		m.gaveWay++
		m.helloTimer.Set(m.cell, now+firstHelloWait+m.within(floodWait), &helloDue{})
		return
	}
	m.gaveWay = 0
	wait := firstHelloWait
	if m.loggedIn && m.attempts > 0 {
		// Discoveries follow. A long period means many meters, which lose their Hellos together.
		wait = max(wait, m.period/(leastKeepAlive/firstHelloWait))
	}
	wait <<= min(m.attempts, 6)
	due := now + wait + m.within(wait)
	if m.loggedIn {
		due = min(due, m.heardAt+silence(m.period))
	}
	m.helloTimer.Set(m.cell, due, &helloDue{})
	// A lost packet is likelier than a lost route, so only every other attempt seeks one.
	if m.attempts++; m.loggedIn && m.attempts == 1 || m.attempts%2 == 0 && !m.seeking {
		m.sendHello()
		return
	}
	m.seeking = true
	m.node.Router.Discover(mac.Coordinator, false, m.config.MaxHops)
}

// givesWay reports whether the next attempt waits for a flood to end, in which it would be
// lost and lead to another. A new status does not wait, nor does a login that is running out.
func (m *meter) givesWay() bool {
	if !m.node.Router.Flooded() || m.gaveWay >= floodWaits {
		return false
	}
	latest := m.Now() + firstHelloWait + floodWait
	return !m.loggedIn || m.port.Status() == m.told && latest < m.heardAt+m.period*3/2
}

// Discovered implements [adp.Upper].
func (m *meter) Discovered(destination mac.Short, found bool) {
	if destination == mac.Coordinator && found && m.seeking {
		m.sendHello()
	}
}

func (m *meter) sendHello() {
	m.seeking, m.number, m.told, m.helloAt = false, m.number+1, m.port.Status(), m.Now()
	m.sendPresence(mac.Coordinator, &presence.Message{
		Type: presence.Hello, Serial: m.socket.Serial, Visit: m.visit(), Number: m.number, Status: m.told, RelayOnly: m.relayOnly,
	})
}

func (m *meter) welcomed(w *presence.Message, hops int) {
	if w.Visit != m.visit() || int16(w.Number-m.welcome) <= 0 {
		return
	}
	m.welcome, m.heardAt, m.spokeAt, m.master = w.Number, m.Now(), m.Now(), w.Serial
	m.period = time.Duration(w.PeriodSeconds) * time.Second
	m.rest = m.period - m.within(m.period/4)
	if !m.loggedIn || w.Boot != m.boot || w.Session != m.session {
		m.loggedIn, m.boot, m.session, m.broadcasts = true, w.Boot, w.Session, sieve{w.Broadcasts, 1<<64 - 1}
		m.failures = 0
		m.explain("")
		m.port.Login(m.peer(hops))
	}
	m.port.Update(m.peer(hops))
	if w.Number == m.number {
		m.attempts, m.seeking = 0, false
		m.planHello()
	}
}

// called answers a roll call. When all are called, those who joined later wait longer.
func (m *meter) called(boot uint16, all bool) {
	if !m.loggedIn || all && boot == m.boot {
		return
	}
	var delay time.Duration
	if all {
		delay = m.within(min(10*time.Second+time.Duration(m.mac.Short()%addressBlock)*4*time.Second, m.period))
	}
	m.logOut("the coordinator no longer knew it")
	m.beginStay(delay)
}
