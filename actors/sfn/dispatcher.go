package sfn

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// job is an aperiodic packet: a frame to send or, without one, a poll to fetch a slave's frame.
type job struct {
	queued
	peer *peer // nil for a broadcast
}

// choice is what the dispatcher gives a free channel to. The zero value is nothing.
type choice struct {
	job    job
	cycle  *cycle
	manage bool
}

// claim is how strongly the management of the network asks for a channel.
type claim uint8

const (
	noClaim        claim = iota
	spareClaim           // it has had its share, and takes only what traffic leaves
	fairClaim            // it is within its share
	starvedClaim         // critical packets or late polls have kept it waiting
	desperateClaim       // hard polls leave it no gap at all
)

// dispatcher is the dual-priority scheduler with deadline relaxation of section 5.1.
type dispatcher struct {
	queues   [link.Priorities][]job
	cycles   []*cycle
	fillers  []*cycle // poll whenever a channel is otherwise idle
	filler   int      // whose turn it is
	hardTurn bool     // in the round robin with priority 0
}

func newDispatcher(polls []Poll, now kernel.Time) dispatcher {
	var d dispatcher
	for _, poll := range polls {
		c := &cycle{Poll: poll, index: len(d.cycles), jitterName: "poll_jitter_" + poll.Name + "_s", release: now}
		if poll.Every > 0 {
			d.cycles = append(d.cycles, c)
		} else {
			d.fillers = append(d.fillers, c)
		}
	}
	return d
}

// pick follows figure 4: priority 0 and hard polls in turn, priority 1, soft
// polls, priority 2. Management, background and filling polls are fitted around them.
func (d *dispatcher) pick(management claim, slaves int) choice {
	hard, soft := d.periodic()
	if management == desperateClaim || management == starvedClaim && (hard == nil || hard.late > 0) {
		return choice{manage: true}
	}
	if hard == nil || !d.hardTurn {
		if j, ok := d.take(link.Critical); ok {
			d.hardTurn = true
			return choice{job: j}
		}
	}
	if hard != nil {
		d.hardTurn = false
		return choice{cycle: hard}
	}
	if management >= fairClaim {
		return choice{manage: true}
	}
	if j, ok := d.take(link.Emergency); ok {
		return choice{job: j}
	}
	if soft != nil {
		return choice{cycle: soft}
	}
	for priority := link.Normal; priority <= link.Background; priority++ {
		if j, ok := d.take(priority); ok {
			return choice{job: j}
		}
	}
	if management != noClaim || len(d.fillers) == 0 || slaves == 0 {
		return choice{manage: management != noClaim}
	}
	if d.filler++; d.filler >= len(d.fillers) {
		d.filler = 0
	}
	return choice{cycle: d.fillers[d.filler]}
}

// periodic returns the most pressing cycle of each level. A soft poll whose
// deadline has passed is promoted, but yields to those that were hard from the start.
func (d *dispatcher) periodic() (hard, soft *cycle) {
	var promoted *cycle
	for _, c := range d.cycles {
		best := &soft
		switch {
		case c.owed == 0:
			continue
		case c.Hard:
			best = &hard
		case c.late > 0:
			best = &promoted
		}
		if *best == nil || c.release < (*best).release {
			*best = c
		}
	}
	if hard == nil {
		hard = promoted
	}
	return hard, soft
}

// take returns the oldest job of a priority, dropping fetches that have become pointless.
func (d *dispatcher) take(priority link.Priority) (job, bool) {
	for len(d.queues[priority]) > 0 {
		j := d.queues[priority][0]
		d.queues[priority] = slices.Delete(d.queues[priority], 0, 1)
		if j.send != nil {
			return j, true
		}
		if j.peer.fetches[priority]--; j.peer.worthFetching(priority) {
			return j, true
		}
	}
	return job{}, false
}

// fetch sees to it that n polls of p are queued at a priority.
func (d *dispatcher) fetch(p *peer, priority link.Priority, n int, now kernel.Time) {
	for ; int(p.fetches[priority]) < n; p.fetches[priority]++ {
		d.queues[priority] = append(d.queues[priority], job{queued{since: now}, p})
	}
}

// abandon gives up the frames that match.
func (d *dispatcher) abandon(port *link.Port, match func(job) bool) {
	for priority := range d.queues {
		d.queues[priority] = slices.DeleteFunc(d.queues[priority], func(j job) bool {
			if j.send == nil || !match(j) {
				return false
			}
			port.Done(j.send, false)
			return true
		})
	}
}

// next is when the dispatcher has something to pick, management aside.
func (d *dispatcher) next(slaves int) kernel.Time {
	if slaves > 0 && len(d.fillers) > 0 {
		return 0
	}
	for _, queue := range &d.queues {
		if len(queue) > 0 {
			return 0
		}
	}
	next := kernel.Never
	for _, c := range d.cycles {
		if c.owed > 0 {
			return 0
		}
		next = min(next, c.release)
	}
	return next
}
