package traffic

import (
	"slices"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// Reasons of failure that only an observer can give.
const (
	reasonLost       = "lost"        // unconfirmed data had not arrived by its timeout
	reasonSourceDown = "source_down" // no device that could issue it was running
)

// ledger orders one shard's operations and enters how each one ends.
type ledger struct {
	*Office
	open    map[entryKey]*entry
	errands map[link.Label]*errand
	devices map[int]*DeviceTally
	slow    slowDelivery
}

// entryKey names an operation. A multicast is one operation for each target.
type entryKey struct {
	label   link.Label
	subject int
}

type entry struct {
	offeredAt kernel.Time
	airTime   kernel.Time // of the shard's segment until then
	others    int         // that were open then
	suspicion string      // what the source reported of data that may arrive all the same
	onTime    *int64      // of its round, with a deadline
}

// errand is an order that goes from one issuer to the next until one has a route.
type errand struct {
	subjects []int
	issuers  []int // still to try
	deadline kernel.Time
	reason   string // why the issuers so far would not do

	// With a deadline an errand settles nothing by itself, and ends in done.
	done func(at kernel.Time, failure string)
	try  *try
	task *dlms.Task
}

func newLedger(o *Office) *ledger {
	l := &ledger{Office: o, open: map[entryKey]*entry{}, errands: map[link.Label]*errand{}, devices: map[int]*DeviceTally{}}
	for _, s := range o.shares[o.shard.ID()] {
		if o.plan.Traffic[s.traffic].HasDeadline() {
			l.takeOn(s)
		} else {
			l.schedule(s, 0, 0)
		}
	}
	return l
}

// schedule orders the share's operations one by one, from its i-th subject in that round.
func (l *ledger) schedule(s *share, round uint64, i int) {
	block := &l.plan.Traffic[s.traffic]
	at := s.dueAt(block, round, i)
	if at == kernel.Never {
		return
	}
	l.shard.At(at, func() {
		label, batch := link.Label{Application: application(s.traffic), Tag: round}, s.subjects
		if block.Kind != plan.Multicast {
			label.Tag, batch = round*uint64(len(block.Subjects()))+uint64(s.subjects[i]), s.subjects[i:i+1]
		}
		l.offer(s.traffic, label, batch)
		if next := i + len(batch); next < len(s.subjects) {
			l.schedule(s, round, next)
		} else {
			l.schedule(s, round+1, 0)
		}
	})
}

func (l *ledger) offer(traffic int, label link.Label, batch []int) {
	block, now := &l.plan.Traffic[traffic], l.shard.Now()
	subjects := make([]int, len(batch))
	for i, index := range batch {
		subjects[i] = block.Subjects()[index]
		l.open[entryKey{label, subjects[i]}] = &entry{offeredAt: now, airTime: *l.airTime, others: len(l.open)}
		l.tally(traffic).Offered++
		l.device(subjects[i]).Offered++
	}
	e := &errand{subjects: subjects, issuers: l.candidates(traffic, subjects[0]), deadline: now + block.Timeout}
	if isUnconfirmed(block) {
		l.shard.At(e.deadline, func() { l.giveUp(label, subjects) })
	}
	l.pass(label, e)
}

func isUnconfirmed(block *plan.Traffic) bool {
	return block.Kind == plan.Send || block.Kind == plan.Multicast
}

// pass gives an errand to its next issuer.
func (l *ledger) pass(label link.Label, e *errand) {
	if len(e.issuers) == 0 {
		if e.reason == "" {
			e.reason = transport.NoRoute.String()
		}
		if e.done != nil {
			e.done(l.shard.Now(), e.reason)
		} else {
			l.settleAll(label, e.subjects, l.shard.Now(), e.reason)
		}
		return
	}
	order := &note{Kind: noteOrder, Label: label, Device: e.issuers[0], At: e.deadline, Ledger: l.shard.ID(), Subject: e.subjects[0], Task: e.task}
	for _, subject := range e.subjects {
		order.Addresses = append(order.Addresses, l.plan.Devices[subject].Address)
	}
	e.issuers, l.errands[label] = e.issuers[1:], e
	l.send(kernel.ShardID(l.plan.Devices[order.Device].Home()), order)
}

func (l *ledger) outcome(n *note) {
	e := l.errands[n.Label]
	delete(l.errands, n.Label)
	switch {
	case n.Kind == noteDown:
		if e.reason == "" {
			e.reason = reasonSourceDown
		}
		l.pass(n.Label, e)
	case n.Failure == transport.NoRoute:
		e.reason = n.Failure.String()
		l.pass(n.Label, e)
	case e.done != nil:
		l.conclude(n, e)
	case !isUnconfirmed(l.block(n.Label)) || n.Failure.Undelivered():
		l.settleAll(n.Label, e.subjects, n.At, n.Failure.String())
	default:
		l.awaitArrival(n, e)
	}
}

// awaitArrival leaves unconfirmed data open, and passes on a multicast's unreached targets.
func (l *ledger) awaitArrival(n *note, e *errand) {
	slices.Sort(n.Addresses)
	var unreached []int
	for _, subject := range e.subjects {
		if _, found := slices.BinarySearch(n.Addresses, l.plan.Devices[subject].Address); found {
			unreached = append(unreached, subject)
		} else if open := l.open[entryKey{n.Label, subject}]; open != nil {
			open.suspicion = n.Failure.String()
		}
	}
	if len(unreached) > 0 {
		e.subjects, e.reason = unreached, transport.NoRoute.String()
		l.pass(n.Label, e)
	}
}

func (l *ledger) giveUp(label link.Label, subjects []int) {
	for _, subject := range subjects {
		key := entryKey{label, subject}
		if open := l.open[key]; open != nil && open.suspicion != "" {
			l.settle(key, l.shard.Now(), open.suspicion)
		} else {
			l.settle(key, l.shard.Now(), reasonLost)
		}
	}
}

func (l *ledger) settleAll(label link.Label, subjects []int, at kernel.Time, failure string) {
	for _, subject := range subjects {
		l.settle(entryKey{label, subject}, at, failure)
	}
}

// settle ends an operation that is still open. An empty failure means delivered.
func (l *ledger) settle(key entryKey, at kernel.Time, failure string) {
	open := l.open[key]
	if open == nil {
		return
	}
	delete(l.open, key)
	l.shard.Digest(kernel.Mix(kernel.Mix(uint64(key.label.Application), key.label.Tag), uint64(key.subject)), []byte(failure))
	tally, device := l.tally(int(key.label.Application)-1), l.device(key.subject)
	if failure != "" {
		tally.Failures[failure]++
		device.Failed++
		l.noteFailure(device, open, Failure{Traffic: int(key.label.Application) - 1, At: at, Reason: failure})
		return
	}
	l.slow.note(at, at-open.offeredAt)
	latencyS := (at - open.offeredAt).Seconds()
	if tally.Delivered++; open.onTime != nil {
		*open.onTime++
	}
	tally.LatencyS.Add(latencyS)
	device.Delivered, device.LastDelivered = device.Delivered+1, max(device.LastDelivered, at)
	device.LatencySumS, device.LatencyMaxS = device.LatencySumS+latencyS, max(device.LatencyMaxS, latencyS)
}

func (l *ledger) device(index int) *DeviceTally {
	if l.devices[index] == nil {
		l.devices[index] = &DeviceTally{}
	}
	return l.devices[index]
}
