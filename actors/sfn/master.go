package sfn

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// master decides what happens in every slot of the channels that it owns.
type master struct {
	config   *Config
	socket   *link.Socket
	port     *link.Port
	counters *link.Counters
	modem    modem

	lanes      []lane
	laneOf     []*lane // by channel; nil for those of other masters
	timer      kernel.Timer
	dispatcher dispatcher
	expireAt   kernel.Time // when to look for frames that have waited too long

	outcome outcome // of the last exchange, kept here to stay off the heap

	peers  map[uint32]*peer
	roster []*peer // those logged in
	cares  agenda
	asks   agenda
	management
}

// lane is one of the master's logical channels.
type lane struct {
	channel  int
	free     slot // the first that is not reserved
	exchange exchange
}

func newMaster(c *Config, socket *link.Socket, modem modem, channels []int) *master {
	m := &master{
		config: c, socket: socket, counters: socket.Observer.Counters(), modem: modem,
		lanes: make([]lane, len(channels)), laneOf: make([]*lane, c.Interleave), peers: map[uint32]*peer{},
	}
	for i, channel := range channels {
		m.lanes[i] = lane{channel: channel, free: slot(channel)}
		m.laneOf[channel] = &m.lanes[i]
	}
	return m
}

func (m *master) Receive(ctx actor.Context) {
	switch message := ctx.Message().(type) {
	case laneFree:
		m.serve()
	case *reception:
		m.hear(message)
	case *garbled:
		m.laneOf[message.channel].exchange.window.garbled = true
	case *link.Send:
		m.accept(message)
	case *link.Expect:
		m.port.Handle(message)
		m.expect(message)
	case *actor.Started:
		m.port = m.socket.Open(m.config.capacity(len(m.lanes)))
		m.dispatcher, m.discovery = newDispatcher(m.config.Polls, m.now()), newDiscovery()
	default:
		m.port.Handle(message)
	}
	m.wake()
}

func (m *master) now() kernel.Time { return m.socket.Cell.Now() }

func (m *master) accept(send *link.Send) {
	if !m.port.Accept(send) {
		return
	}
	if len(m.lanes) == 0 {
		m.port.Done(send, false)
		return
	}
	m.dispatcher.add(job{queued{send, m.now()}, m.peers[send.Peer]})
}

// serve uses the slot that has just begun.
func (m *master) serve() {
	now := m.now()
	s := m.config.slotAt(now)
	l := m.laneOf[m.config.channel(s)]
	if l == nil || s < l.free || now != m.config.start(s)+settle {
		return // the master hung and has missed its slot
	}
	for i := range m.lanes {
		if other := &m.lanes[i]; other.free < s && m.inconsequential(other) {
			other.exchange.purpose = idle
		}
	}
	l.free = m.config.after(s, 1)
	if m.conclude(l); l.exchange.purpose != idle || m.dispatch(l, now) {
		m.attempt(l, s)
	}
}

var queueDelayNames = [link.Priorities]string{
	"queue_delay_critical_s", "queue_delay_emergency_s", "queue_delay_normal_s", "queue_delay_background_s",
}

// dispatch gives a free lane its next exchange, if there is one.
func (m *master) dispatch(l *lane, now kernel.Time) bool {
	m.release(now)
	switch next := m.dispatcher.pick(m.claim(now), m.sweepPriority(), len(m.roster)); {
	case next.manage:
		m.manage(l, now)
		return l.exchange.purpose != idle || m.dispatch(l, now) // a sweep may have found nobody to poll
	case next.sweep:
		return m.sweepOn(l) || m.dispatch(l, now)
	case next.cycle != nil:
		p := next.cycle.take(m.roster)
		m.recordJitter(next.cycle, p, now)
		m.begin(l, polling, p, nil)
	case next.job.send != nil:
		send := next.job.send
		m.socket.Observer.Sample(queueDelayNames[send.Priority], (now - next.job.since).Seconds())
		if next.job.peer != nil {
			m.begin(l, carrying, next.job.peer, send)
		} else {
			// The spare levels let neighbours fill in for a link that fails.
			l.exchange = exchange{purpose: broadcasting, send: send, levels: levels{min(m.deepest+1, m.config.MaxLevel)}}
		}
	case next.job.peer != nil:
		m.begin(l, carrying, next.job.peer, nil)
	default:
		return false
	}
	return true
}

// release hands the dispatcher what has fallen due, and takes back what has waited too long.
func (m *master) release(now kernel.Time) {
	for _, c := range m.dispatcher.cycles {
		if now >= c.release {
			// Counting none as well puts the counter in the result.
			m.socket.Observer.Count(c.overdueName(), int64(c.advance(now, len(m.roster))))
		}
	}
	for p := m.asks.due(now); p != nil; p = m.asks.due(now) {
		m.asks.cancel(&p.ask)
		if priority, expected := m.port.Expected(p.serial); expected {
			if p.asked > eagerAsks {
				priority = link.Background
			}
			p.askDue = true
			m.dispatcher.fetch(p, max(priority, link.Emergency), 1, now)
		}
	}
	if now >= m.expireAt {
		wait := m.config.maxWait()
		m.expireAt = now + wait/8
		m.dispatcher.abandon(m.port, now, func(j job) bool { return now-j.since > wait })
	}
}

// recordJitter measures how far the time between two polls of a slave is from the period.
func (m *master) recordJitter(c *cycle, p *peer, now kernel.Time) {
	if c.Every == 0 {
		return
	}
	last := &p.polledAt[c.index]
	if c.Slaves > 0 && c.Slaves < len(m.roster) {
		// Slaves take turns, so it is rounds that are a period apart.
		if c.owed%c.Slaves != 0 {
			return
		}
		last = &c.finishedAt
	}
	if *last != 0 {
		m.socket.Observer.Sample(c.jitterName, (now - *last - c.Every).Abs().Seconds())
	}
	*last = now
}

// A slave from which a frame is expected is asked after firstAskSlots, then at
// twice and four times that gap. After eagerAsks in vain it is asked in the
// background, and can still call.
const (
	firstAskSlots = 13
	eagerAsks     = 4
)

func (m *master) expect(message *link.Expect) {
	p := m.peers[message.Peer]
	if p == nil || !p.loggedIn {
		return
	}
	if p.awaited = message.Awaited; !p.awaited {
		p.askDue = false
		m.asks.cancel(&p.ask)
		return
	}
	p.asked = 0
	if due := m.now() + m.askGap(p); p.ask.place == 0 || due < p.ask.due {
		m.asks.book(&p.ask, due)
	}
}

func (m *master) askGap(p *peer) kernel.Time { return firstAskSlots * m.config.Slot << min(p.asked, 2) }
