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
	sweep  bool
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
	frames   [link.Priorities]int // among the jobs
	passed   [link.Priorities]int // frames sent in a row ahead of an older fetch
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
// A sweep that has a priority follows the packets of that priority.
func (d *dispatcher) pick(management claim, sweep link.Priority, slaves int) choice {
	hard, soft := d.periodic()
	if management == desperateClaim || management == starvedClaim && (hard == nil || hard.late > 0) {
		return choice{manage: true}
	}
	queued := d.hasJobs()
	if queued && (hard == nil || !d.hardTurn) {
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
	if queued {
		if j, ok := d.take(link.Emergency); ok {
			return choice{job: j}
		}
	}
	if sweep == link.Emergency {
		return choice{sweep: true}
	}
	if soft != nil {
		return choice{cycle: soft}
	}
	for priority := link.Normal; priority <= link.Background && (queued || sweep < link.Priorities); priority++ {
		if j, ok := d.take(priority); ok {
			return choice{job: j}
		}
		if sweep == priority {
			return choice{sweep: true}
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

func (d *dispatcher) hasJobs() bool {
	q := &d.queues
	return len(q[link.Critical])+len(q[link.Emergency])+len(q[link.Normal])+len(q[link.Background]) > 0
}

// add queues a frame.
func (d *dispatcher) add(j job) {
	d.queues[j.send.Priority] = append(d.queues[j.send.Priority], j)
	d.count(j, +1)
}

func (d *dispatcher) count(j job, change int) {
	d.frames[j.send.Priority] += change
	if j.peer != nil {
		j.peer.sends[j.send.Priority] += change
	}
}

// framesAhead may pass a fetch. Frames finish what has begun, and each brings
// one back; a crowd of fetches would bring in more than can be answered in time.
const framesAhead = 16

// take returns the next job of a priority, dropping fetches that have become pointless.
func (d *dispatcher) take(priority link.Priority) (job, bool) {
	for queue := &d.queues[priority]; len(*queue) > 0; {
		i := 0
		if d.frames[priority] > 0 && d.passed[priority] < framesAhead {
			i = slices.IndexFunc(*queue, func(j job) bool { return j.send != nil })
		}
		j := (*queue)[i]
		*queue = slices.Delete(*queue, i, i+1)
		if j.send != nil {
			d.count(j, -1)
			d.passed[priority] += min(i, 1)
			return j, true
		}
		if j.peer.fetches[priority]--; j.peer.worthFetching(priority) {
			d.passed[priority] = 0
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

// abandon gives up the frames that match, and plans the polls for which they stood in.
func (d *dispatcher) abandon(port *link.Port, now kernel.Time, match func(job) bool) {
	var left []*peer
	for priority := range d.queues {
		d.queues[priority] = slices.DeleteFunc(d.queues[priority], func(j job) bool {
			if j.send == nil || !match(j) {
				return false
			}
			if d.count(j, -1); j.peer != nil && j.peer.loggedIn {
				left = append(left, j.peer)
			}
			port.Done(j.send, false)
			return true
		})
	}
	for _, p := range left {
		d.fetch(p, max(p.waiting, link.Emergency), 1, now)
	}
}

// next is when the dispatcher has something to pick, management aside.
func (d *dispatcher) next(slaves int) kernel.Time {
	if slaves > 0 && len(d.fillers) > 0 || d.hasJobs() {
		return 0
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
