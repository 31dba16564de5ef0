package plcnb

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

const (
	// silentBeats without a frame of its parent make a meter test the link, at
	// the latest twice as many.
	silentBeats = 4
	// A meter leaves a parent to which it has given up that many frames in a row.
	giveUpsIfSilent, giveUpsIfHeard = 2, 4
	// leasePolls is how many poll intervals a meter waits for the centre.
	leasePolls = 3
)

// association is a meter's place in the tree.
type association struct {
	centre     uint32
	epoch      uint32
	parent     uint32 // on the route
	route      []uint32
	cost       uint32
	repeater   bool
	broadcasts numberWindow
	pollEvery  kernel.Time

	centreHeard, parentHeard kernel.Time
	silence                  kernel.Time // of the parent, that it bears without a test
	giveUps                  int
	errorRate                float64
}

func (p *association) setRoute(route []uint32) { p.route, p.parent = route, parentOn(route, p.centre) }

func (p *association) gainsBy(n *neighbour) bool {
	return n.serial != p.parent && n.cost+n.strikes+worthMoving <= p.cost
}

func parentOn(route []uint32, centre uint32) uint32 {
	if len(route) == 1 {
		return centre
	}
	return route[len(route)-2]
}

func (m *meter) peer() link.Peer {
	p := m.place
	return link.Peer{Serial: p.centre, Hops: len(p.route), Transit: m.transit(len(p.route)), ErrorRate: p.errorRate}
}

func (m *meter) enter(accept *frame.Frame, cost uint32) {
	m.place = &association{
		centre: accept.Centre, epoch: accept.Epoch, cost: cost, broadcasts: numberWindow{latest: accept.Number},
		silence: silentBeats*m.beat + upTo(silentBeats*m.beat, m.random()),
	}
	m.place.setRoute(accept.Route)
	m.port.Login(m.peer())
	m.renew(accept)
	m.planKeepAlive(upTo(m.keepAliveEvery()/4, m.random()))
	m.watch()
	m.report()
}

// renew takes the route and the lease from a frame of the centre.
func (m *meter) renew(f *frame.Frame) {
	p := m.place
	if f.From != p.parent {
		p.giveUps = 0
	}
	p.setRoute(f.Route)
	p.pollEvery = fromSeconds(f.IntervalS)
	p.centreHeard, p.parentHeard = m.now(), m.now()
	m.setRepeater(f.Has(frame.Repeater))
	m.port.Update(m.peer())
	m.tune()
}

// followParent takes the parent's route as the start of the meter's own, so that a subtree moves as one.
func (m *meter) followParent(keepAlive *frame.Frame, cost uint32, usable bool) {
	switch p := m.place; {
	case newer(keepAlive.Epoch, p.epoch):
		m.leave("the centre has restarted")
	case !usable:
		m.leave("its parent's route is of no use to it")
	default:
		if p.cost = cost; !slices.Equal(p.route[:len(p.route)-1], keepAlive.Route) {
			p.setRoute(append(slices.Clip(keepAlive.Route), m.socket.Serial))
		}
		m.tune()
	}
}

func (m *meter) setRepeater(repeater bool) {
	promoted := repeater && !m.place.repeater
	m.place.repeater = repeater
	if promoted {
		m.planKeepAlive(upTo(m.beat, m.random()))
	}
}

// A meter without children only shows itself to those that seek a parent.
func (m *meter) keepAliveEvery() kernel.Time {
	if m.place.repeater {
		return m.beat
	}
	return max(m.place.pollEvery/2, 2*m.beat)
}

func (m *meter) planKeepAlive(after kernel.Time) {
	m.keepAliveTimer.Set(m.socket.Cell, m.periods.scatter(m.now()+after, m.random()), &keepAliveDue{})
}

func (m *meter) keepAlive() {
	p := m.place
	if p == nil {
		return
	}
	every := m.keepAliveEvery()
	m.sendKeepAlive(bus.Repeated, p.route, p.epoch, p.cost, every)
	m.planKeepAlive(every - upTo(every/4, m.random()))
}

// watch looks, once in a while, for what has stayed away too long.
func (m *meter) watch() {
	p, now := m.place, m.now()
	switch {
	case p == nil:
		return
	case !m.maySend():
		m.socket.Observer.Count("sync_losses", 1)
		m.sync = syncState{}
		m.leave("it lost synchronisation")
		return
	case now-p.centreHeard > leasePolls*p.pollEvery+m.beat:
		m.leave("the centre fell silent")
		return
	case now-p.parentHeard > p.silence+m.patience():
		m.loseParent()
		return
	case now-p.parentHeard > p.silence:
		m.testParent()
	}
	m.expireSends()
	m.watchTimer.Set(m.socket.Cell, now+m.beat, &watchDue{})
}

// judgeParent learns from each frame that was sent up.
func (m *meter) judgeParent(o *outgoing, crossed bool) {
	p := m.place
	if p == nil || o.To != p.parent {
		return
	}
	for range o.retries {
		p.errorRate = failureShare(p.errorRate, true)
	}
	p.errorRate = failureShare(p.errorRate, !crossed)
	if crossed {
		p.giveUps, p.parentHeard = 0, m.now()
		return
	}
	if o.crowded {
		return
	}
	p.giveUps++
	if p.giveUps >= giveUpsIfHeard || p.giveUps >= giveUpsIfSilent && m.now()-p.parentHeard > 2*m.beat {
		m.loseParent()
	} else {
		m.testParent()
	}
}

func (m *meter) loseParent() {
	parent := m.place.parent
	m.neighbours.forget(func(n neighbour) bool { return n.serial == parent || slices.Contains(n.route, parent) })
	m.leave("its parent stopped answering")
}

func (m *meter) leave(why string) {
	m.port.Logout(m.place.centre, why)
	m.place = nil
	m.dropUplink()
	for lane := range bus.Lane(bus.Lanes) {
		m.withdraw(lane, anyFrame)
	}
	m.socket.Observer.Count("departures", 1)
	m.socket.Observer.Event(m.socket.Serial, "left_tree", why)
	m.beginSearch(why)
	// Its siblings are likely to have left too.
	m.beginSurveys()
}
