package traffic

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// try is an errand for one target.
type try struct {
	*duty
	*target
	place, round int
	achieved     bool // the job has reported the round's task done
}

func (t *try) begin() {
	e := &errand{
		subjects: []int{t.device}, issuers: t.candidates(t.traffic, t.device),
		deadline: min(t.shard.Now()+t.block.Timeout, t.deadline(t.round)), try: t, done: t.end,
	}
	if t.block.IsJob() {
		e.task, e.deadline = t.task(), t.deadline(t.round)
	} else if len(t.steps[t.traffic]) > 1 && t.step == stepFlood {
		t.step = stepAsk
	}
	t.pass(t.nextLabel(t.target, t.step), e)
}

func (d *duty) nextLabel(t *target, s step) link.Label {
	t.tries++
	return d.label(d.traffic, t.tries-1, s, t.index)
}

// end takes the outcome of a try. An empty failure means that it succeeded.
func (t *try) end(at kernel.Time, failure string) {
	now, key := t.shard.Now(), t.entryOf(t.round, t.target)
	switch {
	case t.round < t.closed:
		t.step = stepFlood
		t.list.Drop(t.place)
	case failure != "" && (!t.achieved || len(t.days) > 0):
		// A try that the deadline cut short says nothing about its target.
		if failure != transport.Timeout.String() || at < t.deadline(t.round) {
			t.reason = failure
		}
		if t.block.Kind == plan.Status {
			t.step = stepFlood
		}
		t.list.Failed(t.place, now)
	case t.step == stepAsk && t.open[key] != nil:
		// The answer stands for a "no", or shows that the node is there, and the data follows at once.
		t.step = stepFill
		t.begin()
		return
	default:
		if !t.block.IsJob() {
			t.settle(key, at, "")
		}
		t.owes, t.step, t.reason = t.round+1, stepFlood, ""
		t.list.Done(t.place, now)
	}
	if max(t.owes, t.closed) < t.ready {
		t.list.Add(t.place)
	}
	t.work()
}

// flood sends a multicast once to all, and leaves it time to arrive before the targets are asked.
func (d *duty) flood(round int) {
	until := d.shard.Now() + min(d.block.Timeout, (d.deadline(round)-d.shard.Now())/2)
	e := &errand{deadline: until, done: func(kernel.Time, string) {}}
	for i := range d.targets {
		e.subjects = append(e.subjects, d.targets[i].device)
	}
	e.issuers = d.candidates(d.traffic, e.subjects[0])
	d.pass(d.entryOf(round, &d.targets[0]).label, e)
	d.shard.At(until, func() { d.release(round) })
}

// conclude ends an errand of a duty, or passes on those of its targets that a flood has not reached.
func (l *ledger) conclude(n *note, e *errand) {
	if unreached := l.withAddresses(e.subjects, n.Addresses); len(unreached) > 0 && len(e.issuers) > 0 {
		done := e.done
		e.subjects, e.done = unreached, func(at kernel.Time, _ string) { done(at, n.Failure.String()) }
		l.pass(n.Label, e)
		return
	}
	e.done(n.At, n.Failure.String())
}

func (l *ledger) withAddresses(subjects []int, addresses []uint32) (found []int) {
	wanted := make(map[uint32]bool, len(addresses))
	for _, address := range addresses {
		wanted[address] = true
	}
	for _, subject := range subjects {
		if wanted[l.plan.Devices[subject].Address] {
			found = append(found, subject)
		}
	}
	return found
}
