package sfn

import "github.com/remplictl/rempli/actors/link"

type purpose uint8

const (
	idle     purpose = iota
	carrying         // a frame down, a frame up, or both
	polling          // for a poll block
	broadcasting

	// These manage the network.
	keepingAlive
	checking // on a slave that has called or is suspect
	sweeping
	loggingIn
	inviting
)

// exchange is a request and its answer, retries included, or a flood to all slaves.
type exchange struct {
	purpose  purpose
	peer     *peer
	send     *link.Send
	sequence uint8
	first    levels
	levels   levels // of the current attempt
	retries  int
	spent    int // slots
	window   window
}

func (m *master) begin(l *lane, why purpose, p *peer, send *link.Send) {
	// Attempts on a slave that may be gone vary in reach, in case it is only further away.
	start := p.rule.levels().raised(min(p.probes, 1+p.probes%8), m.config.MaxLevel)
	p.sequences[l.channel]++
	p.busy++
	p.askDue = false
	l.exchange = exchange{purpose: why, peer: p, send: send, sequence: p.sequences[l.channel], first: start, levels: start}
	if why == loggingIn {
		l.exchange.sequence = m.boot()
	}
}

func (m *master) boot() uint8 { return uint8(m.socket.Cell.Incarnation()) }

// attempt sends the lane's frame in s, and reserves the slots for both floods.
func (m *master) attempt(l *lane, s slot) {
	e := &l.exchange
	h := header{master: m.socket.Serial, slave: link.Broadcast, level: uint8(e.levels[down]), upLevel: uint8(e.levels[up])}
	slots := e.levels.slots()
	switch e.purpose {
	case inviting:
		h.kind, h.sequence, h.exponent, h.login = invitation, m.boot(), e.window.exponent, e.window.newcomers
	case broadcasting:
		h.kind, slots = broadcast, 1+e.levels[down]
	default:
		e.peer.lease = m.leaseExponent
		h.kind, h.slave, h.sequence, h.exponent, h.login = request, e.peer.serial, e.sequence, e.peer.lease, e.purpose == loggingIn
	}
	e.spent += slots
	l.free = m.config.after(s, slots)
	if e.purpose >= keepingAlive {
		m.charge(slots)
	}
	if m.inconsequential(l) && m.modem.inviteInVain(s, l.channel, &h) {
		return
	}
	if e.purpose == polling && m.modem.pollAtOnce(s, l.channel, &h) {
		return
	}
	if e.purpose == keepingAlive && e.retries == 0 {
		if reply := m.modem.keepAliveAtOnce(s, l.channel, &h); reply != nil {
			m.hear(reply)
			return
		}
	}
	var payload []byte
	if e.send != nil {
		payload = e.send.Data
	}
	m.modem.transmit(s, &h, payload)
}

// inconsequential reports whether the lane holds a routine invitation that has brought
// nothing. Its end needs no attention, so the master need not wake for it.
func (m *master) inconsequential(l *lane) bool {
	w := &l.exchange.window
	return l.exchange.purpose == inviting && w.calls == 0 && !w.garbled && !w.newcomers && !m.discovery.searching
}

// conclude deals with an exchange whose slots have passed. It leaves the lane
// idle, or set up for a retry.
func (m *master) conclude(l *lane) {
	e := &l.exchange
	switch p := e.peer; {
	case e.purpose == idle:
	case e.purpose == inviting:
		m.invitationClosed(e.window)
		e.purpose = idle
	case e.purpose == broadcasting:
		m.port.Done(e.send, true)
		e.purpose, e.send = idle, nil
	case e.mayRetry(m.config.MaxRetries):
		p.quality.failed()
		e.retries++
		e.levels = e.levels.raised(1, m.config.MaxLevel)
		m.counters.Retries++
	default:
		p.quality.failed()
		if m.finish(e, false) {
			m.missed(p, e.retries+1)
		}
	}
}

// managementRetries keeps a crowd of dead slaves from delaying the keep-alives of the living.
const managementRetries = 2

// mayRetry counts the attempts that have failed since the slave was last heard
// against the limit, so that a slave that is gone costs a single attempt each time.
func (e *exchange) mayRetry(limit int) bool {
	if e.purpose >= keepingAlive {
		limit = min(limit, managementRetries)
	}
	return e.current() && e.retries+e.peer.misses < limit
}

// current is false for an exchange that has outlived the login that it began in.
func (e *exchange) current() bool { return e.peer.loggedIn || e.purpose == loggingIn }

// finish closes the books of an exchange with a slave, and reports whether it was current.
func (m *master) finish(e *exchange, ok bool) (current bool) {
	current = e.current()
	if e.purpose == polling || e.purpose == keepingAlive {
		m.counters.Polls++
		m.counters.PollSlots += int64(e.spent)
	}
	if e.send != nil {
		m.port.Done(e.send, ok && current)
	}
	e.purpose, e.send = idle, nil
	if e.peer.busy--; !current && e.peer.busy == 0 {
		m.cares.book(&e.peer.care, m.now())
	}
	return current
}

func (m *master) hear(rx *reception) {
	l := m.laneOf[rx.channel]
	e := &l.exchange
	// Only a frame whose flood ends with the reserved slots belongs to this attempt.
	if e.purpose == idle || m.config.after(rx.flood, 1) != l.free {
		return
	}
	needed := levels{max(e.levels[down]-int(rx.spare), 0), max(e.levels[up]-int(rx.level), 0)}
	if rx.kind == call && e.purpose == inviting {
		m.called(&e.window, &rx.header, needed)
	} else if rx.kind == answer && e.peer != nil && rx.slave == e.peer.serial && rx.sequence == e.sequence {
		m.answered(e, rx, needed)
	}
}

func (m *master) answered(e *exchange, rx *reception, needed levels) {
	p, why, moved := e.peer, e.purpose, e.send != nil || len(rx.payload) > 0
	if why >= keepingAlive {
		m.counters.ManagementBits += m.config.frameBits()
	}
	if !m.finish(e, !rx.login) {
		return
	}
	now, recovered := m.config.start(rx.slot+1), p.suspect()
	p.heardAt, p.misses, p.probes = now, 0, 0
	switch {
	case rx.login:
		p.rule = m.config.newLevelRule(needed)
		m.logout(p, "it had lost its login")
		return
	case why == loggingIn:
		m.login(p, &rx.header, needed)
	default:
		m.outcome = outcome{first: e.first, retries: e.retries, earlier: int(rx.earlier), last: e.levels, needed: needed}
		known, hops := p.rule.levels(), p.quality.hops
		if recovered && (needed[down] > known[down] || needed[up] > known[up]) {
			p.rule = m.config.newLevelRule(needed)
		} else {
			p.rule.answered(&m.outcome)
		}
		if p.quality.answered(&m.outcome); hops != p.quality.hops || known != p.rule.levels() {
			m.surveyed = false
		}
		if report := p.report(m.config, &rx.header); report != p.reported {
			p.reported = report
			m.port.Update(report)
		}
	}
	if len(rx.payload) > 0 {
		if _, expected := m.port.Expected(p.serial); why == sweeping || why == keepingAlive && !expected && p.backlog == 0 {
			m.fundSweep()
			m.sweep.priority = link.Priority(rx.waiting)
		}
		m.port.Deliver(p.serial, rx.payload, false)
	}
	m.cares.book(&p.care, now+m.config.keepAlive(p.lease))
	m.followUp(p, &rx.header, moved)
}

// followUp plans the polls for what a slave still holds, or is expected to send.
func (m *master) followUp(p *peer, h *header, moved bool) {
	now := m.now()
	p.backlog, p.waiting = int(h.backlog), link.Priority(h.waiting)
	m.dispatcher.fetch(p, p.waiting, min(p.backlog, len(m.lanes))-p.busy, now)
	if p.awaited {
		_, p.awaited = m.port.Expected(p.serial)
	}
	if p.awaited {
		if p.asked = min(p.asked, eagerAsks) + 1; moved {
			p.asked = 0
		}
		m.asks.book(&p.ask, now+m.askGap(p))
	}
}
