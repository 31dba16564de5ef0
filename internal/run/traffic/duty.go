package traffic

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/traffic/worklist"
)

// reasonDeadline is the failure of a target whose turn had not come, or whose first try had not ended.
const reasonDeadline = "deadline"

// duty is a share of a block with a deadline. It stands for the list that a
// concentrator keeps in flash, so no fault erases it, and it decides only on
// what the outcomes of its tries tell it.
type duty struct {
	*ledger
	traffic int
	block   *plan.Traffic
	counts  *Collection
	list    *worklist.List
	targets []target

	// Rounds before closed are over, and those from ready on cannot be tried yet.
	closed, ready int
	working       bool
	wakeAt        kernel.Time
}

type target struct {
	index  int // among the block's subjects
	device int
	owes   int    // the first round that it is not known to have done
	tries  uint64 // ever, so that each has a label of its own
	reason string // why its latest try failed
	inARow int    // rounds missed
	step   step   // of a multicast or status
	days   []kernel.Time
}

func (l *ledger) takeOn(s *share) {
	block := &l.plan.Traffic[s.traffic]
	d := &duty{ledger: l, traffic: s.traffic, block: block, counts: l.collection(s.traffic), wakeAt: worklist.Never}
	pace := worklist.Pace{Parallel: block.Deadline.Parallel, Timeout: block.Timeout, Window: block.Deadline.After}
	if block.Kind == plan.Alarm {
		pace.Parallel = len(s.subjects) // each source acts alone
	}
	lanes, laneOf := make([]int, len(s.subjects)), map[int]int{}
	for place, index := range s.subjects {
		device := block.Subjects()[index]
		segment := l.plan.Devices[device].Upstream
		if _, known := laneOf[segment]; !known {
			laneOf[segment] = len(laneOf)
		}
		lanes[place], d.targets = laneOf[segment], append(d.targets, target{index: index, device: device})
	}
	d.list = worklist.New(lanes, pace)
	d.scheduleRound(0)
}

func (d *duty) scheduleRound(round int) {
	if start, _, exists := d.block.Round(round); exists {
		d.shard.At(start, func() {
			d.openRound(round)
			d.scheduleRound(round + 1)
		})
	}
}

// deadline is when a round is closed. A run does not reach its own last instant.
func (d *duty) deadline(round int) kernel.Time {
	_, deadline, _ := d.block.Round(round)
	if deadline == d.plan.Duration {
		deadline--
	}
	return deadline
}

// entryOf names what a target is offered in a round, however often that is tried.
func (d *duty) entryOf(round int, t *target) entryKey {
	return entryKey{d.label(d.traffic, uint64(round), stepFlood, 0), t.device}
}

func (d *duty) openRound(round int) {
	counts := &RoundTally{Offered: int64(len(d.targets))}
	if round < result.MaxRounds {
		d.counts.Rounds = append(d.counts.Rounds, counts)
	}
	d.tally(d.traffic).Offered += counts.Offered
	for i := range d.targets {
		t := &d.targets[i]
		d.open[d.entryOf(round, t)] = &entry{offeredAt: d.shard.Now(), airTime: *d.airTime, others: len(d.targets) - 1, onTime: &counts.OnTime}
		d.ledger.device(t.device).Offered++
	}
	d.shard.At(d.deadline(round), func() { d.closeRound(round) })
	switch d.block.Kind {
	case plan.Multicast:
		d.flood(round)
	case plan.Firmware:
		d.broadcast(round)
	case plan.Profile:
		d.oweDaysBefore(round)
		fallthrough
	default:
		d.release(round)
	}
}

// release lets a round be tried.
func (d *duty) release(round int) {
	d.ready = max(d.ready, round+1)
	for place := range d.targets {
		d.list.Add(place)
	}
	d.work()
}

func (d *duty) closeRound(round int) {
	for i := range d.targets {
		t := &d.targets[i]
		if key := d.entryOf(round, t); d.open[key] == nil {
			t.inARow = 0
		} else {
			d.miss(round, t)
			d.settle(key, d.shard.Now(), d.counts.Missed[t.device].Reason)
		}
	}
	if d.closed = round + 1; d.closed >= d.ready {
		d.list.Clear()
	}
}

func (d *duty) miss(round int, t *target) {
	if d.counts.Missed[t.device] == nil {
		d.counts.Missed[t.device] = &Miss{}
	}
	t.inARow++
	miss := d.counts.Missed[t.device]
	miss.Rounds, miss.InARow, miss.Reason = miss.Rounds+1, max(miss.InARow, t.inARow), t.reason
	if t.reason = ""; miss.Reason == "" {
		miss.Reason = reasonDeadline
	}
	if d.block.Kind == plan.Profile {
		d.oweDay(t, d.dayOf(round))
	}
}

// work begins the tries that there is room for. One may end at once, and call it again.
func (d *duty) work() {
	if d.working {
		return
	}
	d.working = true
	for place, ok := d.list.Next(d.shard.Now()); ok; place, ok = d.list.Next(d.shard.Now()) {
		t := &d.targets[place]
		if round := max(t.owes, d.closed); round < d.ready {
			d.counts.Tries++
			(&try{duty: d, target: t, place: place, round: round}).begin()
		} else {
			d.list.Drop(place)
		}
	}
	d.working = false
	if wake := d.list.Wake(); wake < d.wakeAt {
		d.wakeAt = wake
		d.shard.At(wake, func() {
			if d.wakeAt == wake {
				d.wakeAt = worklist.Never
				d.work()
			}
		})
	}
}
