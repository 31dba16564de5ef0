package plcnb

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// agenda is the dialogs that the centre has to hold.
type agenda struct {
	jobs         [link.Priorities][]*job      // at most centreRoom sends, and one fetch for each member
	served       [link.Priorities]kernel.Time // when each queue last had a dialog
	passed       [link.Priorities]int         // sends since each queue last had a fetch
	current      *dialog
	wasUpkeep    bool        // the last dialog
	periodUsed   bool        // by a dialog
	upkeepOpened bool        // the last period that was used
	restOwed     kernel.Time // to the meters, who cannot contend while dialogs follow each other
	idleSince    kernel.Time
}

// job is a frame to send, a meter to fetch from, or a broadcast.
type job struct {
	member *member // nil for a broadcast
	send   *link.Send
	since  kernel.Time

	// Of a broadcast that has begun:
	targets []*member
	number  uint32
}

func (c *centre) accept(send *link.Send) {
	if c.port.Accept(send) {
		c.jobs[send.Priority] = append(c.jobs[send.Priority], &job{member: c.bySerial[send.Peer], send: send, since: c.now()})
		c.wake()
	}
}

func (c *centre) fetch(m *member, priority link.Priority) {
	m.hasMore, m.promisedPoll = true, false
	if !m.fetching[priority] {
		m.fetching[priority] = true
		c.jobs[priority] = append(c.jobs[priority], &job{member: m})
	}
}

// removeJobs fails the jobs that match.
func (c *centre) removeJobs(match func(*job) bool) {
	for priority := range c.jobs {
		c.jobs[priority] = slices.DeleteFunc(c.jobs[priority], func(j *job) bool {
			if !match(j) {
				return false
			}
			if j.send != nil {
				c.port.Done(j.send, false)
			}
			return true
		})
	}
}

func (c *centre) dropJobs(m *member) {
	c.removeJobs(func(j *job) bool { return j.member == m })
	if d := c.current; d != nil && d.member == m {
		c.endDialog(false)
	}
}

// expireJobs fails the sends of a queue that stands still. In one that moves they
// may wait longer, since a lost fragment of a multicast is never sent again.
func (c *centre) expireJobs() {
	c.removeJobs(func(j *job) bool {
		return j.send != nil && c.now()-max(j.since, c.served[j.send.Priority]) > c.patience()
	})
}

// nextJob is the most urgent job that is still needed and fits the period, or nil.
// A send never overtakes one for the same meter.
func (c *centre) nextJob() (*job, link.Priority) {
	for priority := range link.Priority(link.Priorities) {
		var overtaken []*member
		var first *job
		for at := 0; at < len(c.jobs[priority]); at++ {
			j := c.jobs[priority][at]
			if slices.Contains(overtaken, j.member) {
				continue
			}
			if !c.needed(j) {
				if c.takeJob(j, priority); j.send != nil {
					c.port.Done(j.send, true)
				}
				at--
				continue
			}
			if _, _, length := c.plan(j); c.fits(length) {
				if first = cmp.Or(first, j); first.send != nil || c.passesFetches(j, priority) {
					return j, priority
				}
			}
			if j.send != nil {
				overtaken = append(overtaken, j.member)
			}
		}
		if first != nil {
			return first, priority
		}
	}
	return nil, 0
}

func (c *centre) needed(j *job) bool {
	if j.member == nil {
		return c.planBroadcast(j)
	}
	return j.send != nil || j.member.hasMore
}

func (c *centre) takeJob(j *job, priority link.Priority) {
	if j.send == nil {
		j.member.fetching[priority] = false
	}
	at := slices.Index(c.jobs[priority], j)
	c.jobs[priority] = slices.Delete(c.jobs[priority], at, at+1)
}

// planBroadcast reports whether a broadcast has a dialog left. It goes to enough
// meters that every repeater passes it on, and all others overhear it.
func (c *centre) planBroadcast(j *job) bool {
	if j.targets == nil {
		j.targets = []*member{}
		deepestFirst := slices.Clone(c.members)
		slices.SortStableFunc(deepestFirst, func(a, b *member) int { return len(b.route) - len(a.route) })
		sends := map[uint32]bool{}
		for _, m := range deepestFirst {
			if m.loggedIn && !sends[parentOn(m.route, c.socket.Serial)] {
				j.targets, sends[c.socket.Serial] = append(j.targets, m), true
				for _, serial := range m.route[:len(m.route)-1] {
					sends[serial] = true
				}
			}
		}
		c.broadcasts = (c.broadcasts + 1) & 0xffff
		j.number = c.broadcasts
	}
	j.targets = slices.DeleteFunc(j.targets, func(m *member) bool { return !m.loggedIn })
	return len(j.targets) > 0
}

// askDue queues the asking that is due, and returns when anything is next due.
func (c *centre) askDue() (next kernel.Time) {
	next = kernel.Never
	for _, m := range c.members {
		if m.askAt != 0 && m.askAt <= c.now() {
			c.ask(m)
		}
		if m.askAt != 0 {
			next = min(next, m.askAt)
		}
		if m.checkAt > c.now() {
			next = min(next, m.checkAt)
		}
	}
	return next
}

// dueCheck is the member to check now, or nil. While there is work a check waits
// for one more of its intervals, and then the two take turns; but a subtree's
// synchronisation comes first.
func (c *centre) dueCheck(work bool) *member {
	// Only the first dialog of a period is sure to fit, so they take turns at that too.
	if work && !c.periodUsed && c.upkeepOpened && c.config.Interrogation {
		return nil
	}
	var first, unsynchronised *member
	for _, m := range c.members {
		late := c.now() - m.checkAt
		switch {
		case late < 0 || !c.fits(2*c.polledWay(frame.Contention, len(m.route), 0)):
			continue
		case m.repeater && c.config.Interrogation && m.failures == 0 && late >= c.syncEvery:
			unsynchronised = sooner(unsynchronised, m)
		case work && (c.wasUpkeep || late < m.promised && (m.failures == 0 || !m.loggedIn)):
			continue
		}
		first = sooner(first, m)
	}
	return cmp.Or(unsynchronised, first)
}

// sooner prefers the deeper of two that are due together, whose check may serve for the other's.
func sooner(a, b *member) *member {
	if a == nil || cmp.Or(cmp.Compare(b.checkAt, a.checkAt), len(a.route)-len(b.route)) < 0 {
		return b
	}
	return a
}

// ask polls a meter for what the transport layer awaits from it.
func (c *centre) ask(m *member) {
	m.askAt = 0
	if priority, awaited := c.port.Expected(m.peer.Serial); awaited {
		c.fetch(m, priority)
	}
}

// planAsking follows a dialog. A meter that was sent something and had nothing to
// answer yet is asked again, at growing gaps, in case that is quicker than contention.
func (c *centre) planAsking(d *dialog, answer *frame.Frame) {
	m := d.member
	switch {
	case d.poll.Management:
		return
	case answer.Has(frame.HasPayload):
		m.askGap = 0
	case d.poll.Kind == frame.Data:
		m.askGap = c.dialog(len(m.route), c.config.PayloadBytes)
	default:
		m.askGap = min(2*m.askGap, c.pollEvery)
	}
	if m.askAt = 0; m.askGap > 0 {
		m.askAt = c.now() + m.askGap
	}
}
