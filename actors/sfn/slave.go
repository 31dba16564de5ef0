package sfn

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// slave answers the frames for itself, and has its modem repeat those of others.
// It logs in at every master that it hears.
type slave struct {
	floods []uint32 // by channel: the flood last heard
	inline [4]uint32
	serial uint32
	modem  modem
	lot    lot

	config    *Config
	socket    *link.Socket
	port      *link.Port
	sessions  []*session
	turn      turn // reused, unless it is still to come
	relayOnly bool
}

// turn is a slot in which the slave is to answer or call.
type turn struct {
	slot     slot
	session  *session
	memory   *exchangeMemory // nil if the answer takes no payload
	header   header
	channel  int
	foreseen bool // as its request was
}

// A slot that a hung slave has missed is gone.
func (*turn) Perishable() {}

func newSlave(c *Config, socket *link.Socket, m modem, relayOnly bool) *slave {
	s := &slave{config: c, socket: socket, modem: m, lot: m.lot(), serial: socket.Serial, relayOnly: relayOnly}
	if s.floods = s.inline[:]; c.Interleave > len(s.inline) {
		s.floods = make([]uint32, c.Interleave)
	}
	for i := range s.floods {
		s.floods[i] = ^uint32(0)
	}
	return s
}

func (s *slave) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *reception:
		s.hear(m)
	case *turn:
		s.speak(m)
	case *link.Send:
		if s.port.Accept(m) {
			at := s.session(m.Peer)
			at.enqueue(m, s.now())
			s.watch(at)
		}
	case *watchEnded:
		s.watch((*session)(m))
	case *lastInvited:
		s.roused(s.session(m.master), m.at)
	case *actor.Started:
		s.port = s.socket.Open(s.config.capacity(s.config.Interleave))
		s.modem.order(order{kind: startOrder})
	default:
		s.port.Handle(m)
	}
	for _, at := range s.sessions {
		s.reviewOrder(at)
	}
}

// reviewOrder has the modem keep a master's invitations back for as long as they would get no call.
func (s *slave) reviewOrder(at *session) {
	wanted := noOrder
	switch {
	case s.modem.plain:
	case !at.loggedIn && at.calls > 0:
		wanted = waitOrder
	case at.loggedIn && at.calls == 0 && len(at.queue) == 0 && s.port.Status() == at.shown.status:
		wanted = restOrder
	}
	standing := at.order
	if at.order = wanted; wanted == standing {
		return
	}
	if standing != noOrder {
		at.rousing++
		if invitedAt, answered := s.modem.order(order{kind: rouseOrder, master: at.master}); answered {
			s.roused(at, invitedAt)
		}
	}
	if wanted != noOrder {
		s.modem.order(order{wanted, at.boot, at.master, restingAnswer{at.shown.status, s.relayOnly}})
	}
}

func (s *slave) roused(at *session, invitedAt kernel.Time) {
	at.rousing, at.heardAt = max(at.rousing-1, 0), max(at.heardAt, invitedAt)
	s.watch(at)
}

func (s *slave) now() kernel.Time { return s.socket.Cell.Now() }

// hear applies section 4.1: repeat a frame once, unless it is for this slave or has no level left.
func (s *slave) hear(rx *reception) {
	if s.floods[rx.channel] == uint32(rx.flood) {
		return
	}
	s.floods[rx.channel] = uint32(rx.flood)
	if rx.kind == request && rx.slave == s.serial {
		s.requested(rx)
		return
	}
	if rx.level > 0 && s.modem.plain {
		s.modem.repeat(rx)
	}
	switch rx.kind {
	case invitation:
		s.invited(rx)
	case broadcast:
		s.port.Deliver(rx.master, rx.payload, true)
	}
}

func (s *slave) session(master uint32) *session {
	for _, known := range s.sessions {
		if known.master == master {
			return known
		}
	}
	s.sessions = append(s.sessions, &session{master: master})
	return s.sessions[len(s.sessions)-1]
}

func (s *slave) requested(rx *reception) {
	at := s.session(rx.master)
	var t *turn
	if rx.answered {
		t, at.shown.urgency = &turn{}, 0
	} else {
		t = s.reserve(at, rx, answer)
		at.answerSlot = max(at.answerSlot, t.slot)
	}
	// Hops and Transit take both directions to be as long as the master allows for the answer.
	master := link.Peer{Serial: rx.master, Hops: int(rx.upLevel) + 1}
	master.Transit = 2 * kernel.Time(master.Hops) * s.config.period()
	switch {
	case rx.login && (!at.unused || at.boot != rx.sequence):
		s.logout(at, "its master logged it in anew")
		s.reviewOrder(at)
		at.begin(rx.sequence, s.config.Interleave)
		s.port.Login(master)
	case !at.loggedIn:
		return
	case !rx.login:
		at.unused, t.memory = false, &at.exchanges[rx.channel]
		if t.header.earlier = t.memory.see(rx.sequence); t.header.earlier == 0 && len(rx.payload) > 0 {
			s.port.Deliver(rx.master, rx.payload, false)
		}
		if at.upLevel != rx.upLevel {
			s.port.Update(master)
		}
	}
	at.upLevel, at.calls = rx.upLevel, 0
	at.heardAt, at.leaseEnd = s.now(), s.now()+s.config.lease(rx.exponent)
	s.watch(at)
}

// watch logs out if the session's deadline has come, and otherwise waits for it.
func (s *slave) watch(at *session) {
	if deadline := at.deadline(s.config); deadline <= s.now() {
		s.logout(at, "its master stopped polling it")
	} else if at.loggedIn {
		at.watch.Set(s.socket.Cell, deadline, (*watchEnded)(at))
	}
}

func (s *slave) invited(rx *reception) {
	at := s.session(rx.master)
	at.heardAt = s.config.start(rx.slot + 1)
	if at.loggedIn && at.boot != rx.sequence {
		s.logout(at, "its master restarted")
	}
	if !s.needsToCall(at) {
		at.calls = 0
		return
	}
	if at.loggedIn && rx.login {
		return // the master is polling those that it knows
	}
	// The first call is made at once, since most callers are alone.
	if at.calls > 0 && !s.lot.wins(rx, rx.exponent+at.reticence()) {
		return
	}
	s.reserve(at, rx, call).header.earlier = at.calls
	at.calls = min(at.calls, 254) + 1
	if at.calls == patience && !at.loggedIn {
		s.socket.Observer.Explain(s.serial, "it hears a master, but its calls go unanswered")
	}
}

// needsToCall is false while a slot is reserved for an answer, which will tell the master all that a call could.
func (s *slave) needsToCall(at *session) bool {
	return !at.loggedIn || at.answerSlot <= s.config.slotAt(s.now()) && at.hasNews(s.port.Status(), s.now(), s.config)
}

// reserve books the slot that follows the flood of rx.
func (s *slave) reserve(at *session, rx *reception, k kind) *turn {
	t := &s.turn
	if t.slot > rx.slot {
		t = new(turn)
	}
	*t = turn{slot: s.config.after(rx.flood, 1), session: at, channel: rx.channel, foreseen: rx.foreseen}
	t.header = header{kind: k, level: rx.upLevel, sequence: rx.sequence, slave: s.serial, spare: rx.level, relayOnly: s.relayOnly}
	s.socket.Cell.At(s.config.commitTime(t.slot), t)
	return t
}

// speak fills the frame only now, so that the transport layer's reply to a
// request travels in the same exchange.
func (s *slave) speak(t *turn) {
	at, h, now := t.session, &t.header, s.now()
	at.expire(s.port, now, s.config.maxWait())
	if h.kind == call && !s.needsToCall(at) {
		at.calls = 0
		return
	}
	h.waiting = uint8(at.waiting())
	var payload []byte
	if t.memory != nil && at.loggedIn {
		if t.memory.payload == nil {
			t.memory.payload = at.dequeue(s.port)
		}
		payload = t.memory.payload
	}
	h.login, h.status = !at.loggedIn, s.port.Status()
	if h.backlog = uint8(min(len(at.queue), maxBacklog)); h.backlog > 0 {
		h.waiting = uint8(at.waiting())
	}
	if h.kind == answer {
		at.shown = shown{now, h.status, at.urgency()}
	} else {
		s.socket.Observer.Counters().ManagementBits += s.config.frameBits()
	}
	s.floods[t.channel] = uint32(s.config.after(t.slot, int(h.level)))
	if !t.foreseen || len(payload) > 0 || !s.modem.answerAtOnce(t.slot, t.channel, h) {
		s.modem.transmit(t.slot, h, payload)
	}
}

func (s *slave) logout(at *session, reason string) {
	if at.loggedIn {
		s.port.Logout(at.master, reason)
		s.socket.Observer.Explain(s.serial, reason)
		at.end(s.port)
	}
}
