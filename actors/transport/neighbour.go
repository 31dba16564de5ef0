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

// maxControls bounds the control frames waiting for one neighbour.
const maxControls = 4 * wire.Slots

// neighbour is QM's record of one station. The neighbour with the serial
// number link.Broadcast stands for all slaves.
type neighbour struct {
	hop
	loggedIn bool
	transit  kernel.Time
	epoch    uint32 // the highest boot count seen of its QM

	nextTransfer uint32
	sending      []*outbound          // those that hold a slot
	asked        map[uint32]*outbound // awaiting an answer, by transfer

	lines       [link.Priorities]*line
	reviewed    bool // is in the QM's list of those whose lines have changed
	toldWaiting int

	unicast inbox
	floods  *inbox

	controls       []control
	controlOffered [link.Priorities]bool

	awaited        [link.Priorities]int32
	expecting      bool
	expectPriority link.Priority
}

// control is an acknowledgement or notice that waits for the link.
type control struct {
	wire.Frame
	label link.Label
}

// patience is how long to wait for the neighbour before the next attempt.
// A slave allows more, since a master has many others to answer.
func (n *neighbour) patience(attempts int) kernel.Time {
	slack := 500 * time.Millisecond
	if n.side == link.SlaveSide {
		slack = 2500 * time.Millisecond
	}
	return (4*n.transit + slack) << min(attempts, maxDoublings)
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
		if l != nil {
			for e := l.waiting.Front(); e != nil; e = e.Next() {
				all = append(all, e.Value.(*outbound))
			}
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

// sendControl queues a control frame, in place of an older one about the same transfer.
func (q *qm) sendControl(n *neighbour, f wire.Frame, label link.Label) {
	if !n.loggedIn {
		return
	}
	f.FromEpoch, f.ToEpoch = q.QM.Incarnation(), n.epoch
	i := slices.IndexFunc(n.controls, func(c control) bool {
		// Acknowledgements, cancellations and boot notices each replace only their own kind.
		return c.Transfer == f.Transfer && c.Flood == f.Flood && max(c.Kind, wire.Refused) == max(f.Kind, wire.Refused)
	})
	if i >= 0 {
		n.controls[i] = control{f, label}
	} else if len(n.controls) < maxControls {
		n.controls = append(n.controls, control{f, label})
	}
	q.offerControls(n)
}

func (q *qm) offerControls(n *neighbour) {
	for i := range n.controls {
		if c := &n.controls[i]; !n.controlOffered[c.Priority] {
			n.controlOffered[c.Priority] = true
			q.TRM.Send(&queueReady{0, lane{n.hop, c.Priority}, c.label})
		}
	}
}

func (q *qm) takeControl(l lane) *transmit {
	n := q.neighbour(l.hop)
	n.controlOffered[l.priority] = false
	i := slices.IndexFunc(n.controls, func(c control) bool { return c.Priority == l.priority })
	if i < 0 {
		return nil
	}
	c := n.controls[i]
	if n.controls = slices.Delete(n.controls, i, i+1); len(n.controls) == 0 {
		n.controls = nil
	}
	if c.Kind == wire.Boot {
		c.Uptime = q.QM.Now() - q.startedAt
	}
	q.offerControls(n)
	return &transmit{receipt{lane: l, Label: c.label}, c.Append(make([]byte, 0, link.MinPayloadBytes))}
}
