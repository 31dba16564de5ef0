package plcnb

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

const (
	// The centre of the contention MAC rests for one part in restShare of the time
	// of its dialogs, in pauses of restCIFS times CIFS.
	restShare, restCIFS = 8, 16
	// answerSlack is how many times its usual length a dialog may take after its first hop.
	answerSlack = 3
)

// dialog is a poll that awaits its answer. The centre holds one at a time.
type dialog struct {
	member *member
	poll   *outgoing
	began  kernel.Time
}

// wake has the centre look for work, once all messages of this instant are in.
func (c *centre) wake() {
	if c.current == nil {
		c.turnAt(c.now())
	}
}

func (c *centre) turnAt(at kernel.Time) { c.turnTimer.Set(c.socket.Cell, at, &turnDue{}) }

func (c *centre) turn() {
	if d := c.current; d != nil {
		c.endDialog(false)
		c.unanswered(d.member)
		return
	}
	now := c.now()
	if c.restOwed >= restCIFS*c.cifs && now < c.idleSince+c.restOwed {
		c.turnAt(c.idleSince + c.restOwed)
		return
	}
	c.refresh()
	next := c.askDue()
	j, priority := c.nextJob()
	switch due := c.dueCheck(j != nil); {
	case due != nil && (j == nil || priority > link.Critical):
		c.check(due)
	case j != nil:
		c.work(j, priority)
	case next != kernel.Never:
		c.turnAt(next)
	}
}

// fits reports whether a dialog of that length may begin now. If not, the next period will bring another turn.
func (c *centre) fits(length kernel.Time) bool {
	if !c.config.Interrogation {
		return true
	}
	left := c.periods.interrogationLeft(c.now())
	// One that is longer than a whole period must run over.
	return length <= left || left > 0 && !c.periodUsed && length > c.usable(c.periods)
}

// plan gives a job's next dialog and its length. A fetch is for a payload. The
// answer to any other needs no room for one: a meter holds back what does not fit.
func (c *centre) plan(j *job) (m *member, kind frame.Kind, length kernel.Time) {
	var down, up int
	switch m, kind = j.member, frame.Data; {
	case j.send == nil:
		kind, up = frame.Poll, c.config.PayloadBytes
	case m == nil:
		m, kind = j.targets[0], frame.Broadcast
		fallthrough
	default:
		down = len(j.send.Data)
	}
	return m, kind, c.polledWay(kind, len(m.route), down) + c.polledWay(frame.Answer, len(m.route), up)
}

// check asks a meter whether it is there, or tells one that was logged out.
func (c *centre) check(m *member) {
	o := &outgoing{Frame: frame.Frame{Kind: frame.Reject, To: m.route[0], Route: m.route, Session: m.session}}
	if m.loggedIn {
		o.Frame = c.downFrame(frame.Poll, m)
		if m.held && m.fetching[m.heldFrom] {
			o.Priority, o.Flags = uint8(m.heldFrom), o.Flags|frame.More
		}
		if c.config.Interrogation {
			c.describePeriods(&o.Frame, c.syncEvery)
		}
	}
	o.Management = true
	c.beginDialog(m, o)
}

func (c *centre) work(j *job, priority link.Priority) {
	m, kind, _ := c.plan(j)
	o := &outgoing{Frame: c.downFrame(kind, m)}
	o.Priority, c.served[priority] = uint8(priority), c.now()
	m.held, m.heldFrom = c.holdsBack(j, priority), priority
	o.Set(frame.More, m.held)
	if j.send != nil {
		o.carry(j.send)
		c.passed[priority]++
	} else {
		c.passed[priority] = 0
	}
	if kind == frame.Broadcast {
		// The job stays, and answers the send after its last dialog.
		o.send, o.Epoch, o.Number = nil, c.epoch(), j.number
		j.targets = j.targets[1:]
	} else {
		c.takeJob(j, priority)
	}
	c.beginDialog(m, o)
}

func (c *centre) beginDialog(m *member, poll *outgoing) {
	now := c.now()
	c.restOwed = max(c.restOwed-(now-c.idleSince), 0)
	if !c.periodUsed {
		c.upkeepOpened = poll.Management
	}
	c.current, c.wasUpkeep, c.periodUsed, poll.own = &dialog{m, poll, now}, poll.Management, true, true
	c.enqueue(bus.Polled, poll)
	c.turnAt(now + c.beat + answerSlack*c.dialog(len(m.route), c.config.PayloadBytes)) // in case the modem never reports
}

// settled follows up a frame that has crossed its hop or been given up.
func (c *centre) settled(o *outgoing, crossed bool) {
	switch d := c.current; {
	case d == nil || d.poll != o:
	case crossed && o.Kind != frame.Reject:
		c.turnAt(c.now() + answerSlack*c.dialog(len(o.Route), c.config.PayloadBytes))
	case crossed:
		c.turnAt(c.now() + c.dialog(len(o.Route), 0)/2) // it has no answer
	default:
		c.turnAt(c.now())
	}
}

// answered takes an answer, which may be a late one to an earlier dialog.
func (c *centre) answered(m *member, answer *frame.Frame) {
	now := c.now()
	m.peer.ErrorRate = failureShare(m.peer.ErrorRate, false)
	// In the interrogation MAC the checks carry the synchronisation, so no other dialog replaces them.
	if answer.Kind == frame.Contention || !c.config.Interrogation {
		m.pollAt = now + m.promised
		m.checkAt = m.pollAt
	}
	if answer.Kind == frame.Contention {
		c.synchronised(answer.Route)
	}
	if d := c.current; d != nil && d.member == m {
		c.planAsking(d, answer)
		if d.poll.Has(frame.More) {
			c.keepPromise(m, link.Priority(d.poll.Priority))
		}
		c.endDialog(true)
	}
}

// synchronised puts off the checks of all repeaters that a CONTENTION frame has just passed.
func (c *centre) synchronised(route []uint32) {
	for _, serial := range route {
		if m := c.bySerial[serial]; m != nil && m.loggedIn && m.repeater && m.pollAt != 0 {
			m.checkAt = min(m.pollAt, c.now()+c.syncEvery-c.periods.interrogation)
		}
	}
}

func (c *centre) endDialog(answered bool) {
	d, now := c.current, c.now()
	c.current, c.idleSince = nil, now
	c.withdraw(bus.Polled, func(o *outgoing) bool { return o == d.poll })
	if d.poll.send != nil {
		c.port.Done(d.poll.send, answered)
	}
	if !c.config.Interrogation {
		c.restOwed += (now - d.began) / restShare
	}
	counters := c.socket.Observer.Counters()
	counters.Polls++
	counters.PollSlots += int64((now - d.began) / c.Slot)
	if answered {
		c.socket.Observer.Sample("dialog_s", (now - d.began).Seconds())
	} else {
		c.socket.Observer.Count("dialogs_unanswered", 1)
	}
	c.wake()
}
