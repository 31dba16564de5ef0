package transport

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// maxDoublings is how often the wait for a silent neighbour doubles.
const maxDoublings = 5

// neighbour is QM's record of one station. The neighbour with the serial
// number link.Broadcast stands for all slaves.
type neighbour struct {
	hop
	loggedIn bool
	transit  kernel.Time
	lag      *kernel.Time // how long replies take of late, from any neighbour on that side
	epoch    uint32       // the highest boot count seen of its QM

	nextTransfer uint32
	sending      []*outbound          // those that hold a slot
	asked        map[uint32]*outbound // awaiting an answer, by transfer

	lines       []*line
	reviewed    bool // is in the QM's list of those whose lines have changed
	toldWaiting int

	unicast    inbox
	floods     *inbox
	gatherings map[uint32]*gathering // by transfer

	controls       []control
	deferred       []deferredDone
	controlOffered [link.Priorities]bool

	awaited        [link.Priorities]int32
	expecting      bool
	expectPriority link.Priority
}

// patience is how long to wait for the neighbour before the next attempt.
// A slave allows more, since a master has many others to answer. Both allow
// more on a link that has been slow of late, where a repeat only adds to the load.
func (n *neighbour) patience(attempts int) kernel.Time {
	slack := 500 * time.Millisecond
	if n.side == link.SlaveSide {
		slack = 2500 * time.Millisecond
	}
	idle := 4*n.transit + slack
	return min(max(idle, 3**n.lag)<<min(attempts, maxDoublings), idle<<maxDoublings)
}

// timeReply learns from a neighbour's first word after out fell silent. That may
// be the reply to a probe, and then shows only how long replies take at least.
func (q *qm) timeReply(out *outbound) {
	n, now := out.to, q.QM.Now()
	if out.silentAt == 0 {
		return
	}
	sample, sure := now-out.silentAt, true
	if out.probedAt != 0 && now-out.probedAt >= n.transit/2 {
		sample, sure = now-out.probedAt, false
	}
	if sample > *n.lag {
		*n.lag += (sample - *n.lag) / 4
	} else if sure {
		*n.lag -= (*n.lag - sample) / 8
	}
	out.silentAt = 0
}

func (n *neighbour) inbox(flood bool) *inbox {
	if !flood {
		return &n.unicast
	}
	if n.floods == nil {
		n.floods = &inbox{from: n, flood: true}
	}
	return n.floods
}

// outbound lists every queue that depends on the neighbour. One may appear twice.
func (n *neighbour) outbound() []*outbound {
	all := slices.Clone(n.sending)
	for _, transfer := range sortedKeys(n.asked) {
		all = append(all, n.asked[transfer])
	}
	for _, l := range n.lines {
		for e := l.waiting.Front(); e != nil; e = e.Next() {
			all = append(all, e.Value.(*outbound))
		}
	}
	return all
}

func (n *neighbour) inbound() []*inbound {
	if n.floods == nil {
		return slices.Clone(n.unicast.open)
	}
	return slices.Concat(n.unicast.open, n.floods.open)
}

func (n *neighbour) sendingAs(transfer uint32) *outbound {
	if i := slices.IndexFunc(n.sending, func(o *outbound) bool { return o.transfer == transfer }); i >= 0 {
		return n.sending[i]
	}
	return nil
}

// freeTransfer returns the next transfer number whose slot is not in use.
func (n *neighbour) freeTransfer() uint32 {
	for {
		n.nextTransfer++
		if !slices.ContainsFunc(n.sending, func(o *outbound) bool { return o.transfer%wire.Slots == n.nextTransfer%wire.Slots }) {
			return n.nextTransfer
		}
	}
}

// await counts the reasons to expect a frame from a slave.
func (q *qm) await(n *neighbour, priority link.Priority, change int32) {
	n.awaited[priority] += change
	q.updateExpectation(n)
}

func (q *qm) updateExpectation(n *neighbour) {
	if n.side != link.MasterSide || n.peer == link.Broadcast || !n.loggedIn {
		return
	}
	first := slices.IndexFunc(n.awaited[:], func(count int32) bool { return count > 0 })
	expecting, priority := first >= 0, link.Priority(max(first, 0))
	if expecting != n.expecting || expecting && priority != n.expectPriority {
		n.expecting, n.expectPriority = expecting, priority
		q.NLI.Send(&link.Expect{Peer: n.peer, Priority: priority, Awaited: expecting})
	}
}
