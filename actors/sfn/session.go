package sfn

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// session is what a slave knows of one master.
type session struct {
	master     uint32
	boot       uint8 // the master's boot count at login
	loggedIn   bool
	unused     bool  // only login requests have come, so a further one is a retry
	calls      uint8 // that have gone unanswered
	upLevel    uint8
	order      orderKind   // that the modem has for this master
	rousing    int8        // answers to a rouseOrder that are still to come
	heardAt    kernel.Time // a request or an invitation
	shown      shown
	answerSlot slot     // the last that was reserved for an answer
	queue      []queued // by priority, then by age

	exchanges []exchangeMemory // by channel
	leaseEnd  kernel.Time
	watch     kernel.Timer
}

type watchEnded session

// deadline is when the slave gives its master up. With frames waiting it does
// not sit out the lease, so that an alarm can take another way. For that it must
// know of the invitations that its modem kept back.
func (s *session) deadline(c *Config) kernel.Time {
	if len(s.queue) == 0 || s.order == restOrder || s.rousing > 0 {
		return s.leaseEnd
	}
	return min(s.leaseEnd, s.heardAt+c.silence())
}

// queued is a frame that waits for its turn.
type queued struct {
	send  *link.Send
	since kernel.Time
}

// shown is what the slave told the master in its last answer.
type shown struct {
	at      kernel.Time
	status  uint16
	urgency uint8
}

// exchangeMemory lets a slave recognise a retry and answer it as before.
type exchangeMemory struct {
	payload  []byte
	sequence uint8
	seen     uint8
}

// see returns how many earlier attempts of a request the slave has seen.
func (m *exchangeMemory) see(sequence uint8) (earlier uint8) {
	if m.sequence != sequence {
		*m = exchangeMemory{sequence: sequence}
	}
	earlier = m.seen
	m.seen = min(earlier, 254) + 1
	return earlier
}

func (s *session) begin(boot uint8, channels int) {
	s.boot, s.loggedIn, s.unused = boot, true, true
	s.exchanges = make([]exchangeMemory, channels)
}

func (s *session) end(port *link.Port) {
	s.loggedIn, s.unused, s.calls = false, false, 0
	s.watch.Stop()
	s.expire(port, kernel.Never, 0)
}

func (s *session) enqueue(send *link.Send, now kernel.Time) {
	at := len(s.queue)
	for at > 0 && s.queue[at-1].send.Priority > send.Priority {
		at--
	}
	s.queue = slices.Insert(s.queue, at, queued{send, now})
}

// dequeue returns the most urgent payload, or nil.
func (s *session) dequeue(port *link.Port) []byte {
	if len(s.queue) == 0 {
		return nil
	}
	send := s.queue[0].send
	s.queue = slices.Delete(s.queue, 0, 1)
	port.Done(send, true)
	return send.Data
}

// expire gives up the frames that nobody waits for or, where that is not known, that have waited too long.
func (s *session) expire(port *link.Port, now, maxWait kernel.Time) {
	s.queue = slices.DeleteFunc(s.queue, func(q queued) bool {
		stale := now > cmp.Or(q.send.Expires, q.since+maxWait)
		if stale {
			port.Done(q.send, false)
		}
		return stale
	})
}

const nothingWaiting = uint8(link.Background)

// waiting is the priority at which the master should fetch. Slaves have no priority 0 (section 3.3).
func (s *session) waiting() link.Priority {
	if len(s.queue) == 0 {
		return link.Background
	}
	return max(s.queue[0].send.Priority, link.Emergency)
}

// urgency is 0 with nothing to send, and higher for a higher priority.
func (s *session) urgency() uint8 {
	if len(s.queue) == 0 {
		return 0
	}
	return uint8(link.Priorities - s.waiting())
}

// remindSlots of a channel may pass before a slave that is not polled calls again.
const remindSlots = 1024

// hasNews reports whether the slave has a reason to call: something that the
// master does not know, or seems to have missed.
func (s *session) hasNews(status uint16, now kernel.Time, c *Config) bool {
	return status != s.shown.status || s.urgency() > s.shown.urgency ||
		len(s.queue) > 0 && now-s.shown.at > remindSlots*c.period()
}

// patience is how many unanswered calls make a slave doubt that it can be heard.
const patience = 12

// reticence lowers the odds of calling, so that a slave that cannot be heard
// does not drown its neighbours' calls for ever.
func (s *session) reticence() uint8 { return min(s.calls/patience, 2) }
