package basic

import (
	"math"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// master starts every exchange. This file decides what goes into a slot, and
// outcome.go what follows from it.
type master struct {
	config *Config
	socket *link.Socket
	cell   *kernel.Cell
	modem  modem
	port   *link.Port
	timer  kernel.Timer

	channels []*channel // its own that are not disabled
	slaves   table
	logoffs  []uint32 // at most one for each entry that the table has lost
	crowd    crowd
	inviteAt kernel.Time
}

type channel struct {
	number   int
	queues   queues
	freeAt   kernel.Time // the end of the slots that are reserved, whatever gets lost
	busy     bool        // with the exchange
	exchange exchange
	turn     int // among data, fetches, polls and invitations
	streak   int // urgent fragments sent out of turn
}

type exchange struct {
	kind  kind
	delay int
	slave *entry
	send  *link.Send
}

type slotDue struct{}

// maxStreak keeps urgent traffic from starving the polls that hold logins.
const maxStreak = 3

func newMaster(config *Config, socket *link.Socket, modem modem, channels []int) *master {
	m := &master{config: config, socket: socket, cell: socket.Cell, modem: modem, slaves: table{bySerial: map[uint32]*entry{}}}
	for _, number := range channels {
		if config.active(number) {
			m.channels = append(m.channels, &channel{number: number})
		}
	}
	return m
}

func (m *master) Receive(ctx actor.Context) {
	switch message := ctx.Message().(type) {
	case *actor.Started:
		m.port = m.socket.Open(m.config.capacity(len(m.channels)))
	case *slotDue:
		m.useSlot()
	case *reception:
		m.hear(message)
	case *link.Send:
		m.enqueue(message)
	case *link.Expect:
		m.port.Handle(message)
		if e := m.slaves.bySerial[message.Peer]; e != nil && (message.Awaited || !e.prompted) {
			e.fetchGap = 0
			m.planFetch(e)
		}
	default:
		m.port.Handle(message)
		return
	}
	m.planSlot()
}

// enqueue puts a fragment on the channel that is likely to send it first.
func (m *master) enqueue(send *link.Send) {
	if !m.port.Accept(send) {
		return
	}
	var best *channel
	soonest := kernel.Never
	for _, c := range m.channels {
		at := m.config.nextSlot(c.number, max(m.cell.Now(), c.freeAt)) + kernel.Time(maxDelay*c.queues.ahead(send.Priority))*m.config.round()
		if at < soonest && !c.queues.full(send.Priority) {
			best, soonest = c, at
		}
	}
	if best == nil { // it owns no active channel
		m.port.Done(send, false)
		return
	}
	best.queues.add(send)
}

// planSlot sleeps until the first slot in which there is something to do.
func (m *master) planSlot() {
	now, wake, due := m.cell.Now(), kernel.Never, min(m.inviteAt, m.slaves.nextDue())
	if len(m.logoffs) > 0 {
		due = now
	}
	for _, c := range m.channels {
		from := due
		if c.busy || len(c.queues) > 0 {
			from = now
		}
		if from != kernel.Never {
			wake = min(wake, m.config.nextSlot(c.number, max(from, now, c.freeAt)))
		}
	}
	if wake != kernel.Never {
		m.timer.Set(m.cell, wake, &slotDue{})
	}
}

func (m *master) useSlot() {
	now := m.cell.Now()
	for _, c := range m.channels {
		if c.freeAt > now {
			continue
		}
		if c.busy {
			m.conclude(c, nil, 0)
		}
		if m.config.nextSlot(c.number, now) == now {
			m.dispatch(c)
		}
	}
}

func (m *master) dispatch(c *channel) {
	if c.queues.urgent() && c.streak < maxStreak {
		c.streak++
		m.sendData(c)
		return
	}
	c.streak = 0
	duties := [...]func(*channel) bool{m.sendData, m.fetch, m.keepUp, m.invite}
	for range duties {
		c.turn = (c.turn + 1) % len(duties)
		if duties[c.turn](c) {
			return
		}
	}
}

func (m *master) sendData(c *channel) bool {
	if len(c.queues) == 0 {
		return false
	}
	send := c.queues.take(c.queues[0].Peer)
	x := exchange{kind: unicast, slave: m.slaves.bySerial[send.Peer], send: send}
	switch {
	case send.Peer == link.Broadcast:
		x.kind = broadcast
	case x.slave.fetchAt <= m.cell.Now():
		x.kind = request // the answer has room for what is to be fetched
	}
	m.begin(c, x, send.Peer)
	return true
}

func (m *master) fetch(c *channel) bool { return m.poll(c, m.slaves.dueFetch(m.cell.Now())) }

func (m *master) keepUp(c *channel) bool {
	if len(m.logoffs) == 0 {
		return m.poll(c, m.slaves.duePoll(m.cell.Now()))
	}
	m.begin(c, exchange{kind: logoff}, m.logoffs[0])
	m.logoffs = m.logoffs[1:]
	return true
}

// invite uses one channel at a time, unless more slaves are waiting than there are channels.
func (m *master) invite(c *channel) bool {
	if m.inviteAt > m.cell.Now() {
		return false
	}
	if int(m.crowd) <= len(m.channels) {
		m.inviteAt = kernel.Never
	}
	m.begin(c, exchange{kind: invite}, link.Broadcast)
	return true
}

func (m *master) poll(c *channel, e *entry) bool {
	if e == nil {
		return false
	}
	x := exchange{kind: request, slave: e}
	if !e.loggedIn {
		x.kind = accept
	}
	m.begin(c, x, e.peer.Serial)
	return true
}

func (m *master) begin(c *channel, x exchange, to uint32) {
	f := frame{kind: x.kind, delay: maxDelay, hops: maxDelay, master: m.socket.Serial, slave: to, epoch: m.epoch()}
	if x.kind == invite {
		f.word = uint16(math.Round(float64(m.crowd)))
	}
	if x.send != nil {
		f.hasData, f.data = true, x.send.Data
	}
	if e := x.slave; e != nil {
		f.hops, f.word, f.detail = e.peer.Hops, m.leaseSeconds(), uint8(math.Round(100*e.peer.ErrorRate))
		// After a miss the path may have grown longer.
		if e.loggedIn && e.misses == 0 {
			f.delay = f.hops + m.cell.Rand().IntN(maxDelay-f.hops+1)
		}
		if x.kind.confirmed() {
			e.asked++
			m.slaves.planPoll(e, kernel.Never)
			m.planFetch(e)
		}
	}
	slots := f.delay
	if x.kind.confirmed() {
		slots *= 2
	}
	x.delay = f.delay
	c.busy, c.exchange, c.freeAt = true, x, m.cell.Now()+kernel.Time(slots)*m.config.round()
	m.modem.transmit(m.cell.Now(), &f)
}

func (m *master) epoch() uint16 { return uint16(m.cell.Incarnation()) }

// leaseSeconds is how long a slave is to wait for its next frame. It outlasts the
// master's own patience, even if only one exchange in twelve is a poll.
func (m *master) leaseSeconds() uint16 {
	exchanges := 12*len(m.slaves.bySerial)/len(m.channels) + 2*maxMisses
	lease := (silentPeriods+1)*m.config.PollEvery + kernel.Time(2*maxDelay*exchanges)*m.config.round()
	return uint16(min(lease/time.Second+1, math.MaxUint16))
}
