package transport

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// A short answer that stands in for the acknowledgement of its question needs
// none of its own in a hurry: if it is lost, the question comes again. So its
// sender only keeps it, and its Done waits for a frame that goes that way anyway.

const (
	// maxDeferred is how many Dones wait for one neighbour before they get a frame of their own.
	maxDeferred = 8
	// maxKept answers to one neighbour show that Dones have been lost.
	maxKept = 2 * maxDeferred
)

// deferredDone is the Done of a kept answer.
type deferredDone struct {
	transfer uint32
	priority link.Priority
	deadline kernel.Time // when the neighbour drops the answer unasked
}

func (d deferredDone) frame(from, to uint32) wire.Frame {
	return wire.Frame{Kind: wire.Done, Transfer: d.transfer, Priority: d.priority, FromEpoch: from, ToEpoch: to}
}

// mayKeep reports whether the asker will repeat its question until it has the start of this answer.
func (q *qm) mayKeep(answer *outbound, n *neighbour) bool {
	e := n.unicast.ending(uint8(answer.header.ReplyTo % wire.Slots))
	return !answer.relay && e != nil && e.transfer == answer.header.ReplyTo && !e.reported &&
		q.frames(&answer.header, n) < int(creditStep(q.credit(n)))
}

func (q *qm) deferDone(in *inbound) {
	n := in.box.from
	n.deferred = slices.DeleteFunc(n.deferred, func(d deferredDone) bool { return d.deadline <= q.QM.Now() })
	done := deferredDone{in.transfer, in.priority, in.deadline}
	if len(n.deferred) < maxDeferred {
		n.deferred = append(n.deferred, done)
	} else {
		q.sendControl(n, done.frame(0, 0), in.label) // and the others go with it
	}
}

// questionRepeated sends the start of the answer again, unless that is on its way.
func (q *qm) questionRepeated(n *neighbour, transfer uint32) {
	for _, out := range n.sending {
		if out.kept && out.header.ReplyTo == transfer && out.atRest() {
			out.sender.Probe()
			q.advance(out)
		}
	}
}

// atRest reports whether neither TRM nor the link holds a fragment of an open transfer.
func (o *outbound) atRest() bool { return !o.offered && !o.sender.InLink() }

// pursue makes a kept answer a transfer like any other, which asks until it is acknowledged.
func (q *qm) pursue(out *outbound) {
	out.kept = false
	if out.atRest() {
		out.sender.Probe()
	}
	q.advance(out)
}

// limitKept keeps answers whose Dones were lost from using up the slots.
func (q *qm) limitKept(n *neighbour) {
	var oldest *outbound
	kept := 0
	for _, out := range n.sending {
		if out.kept && out.atRest() {
			if kept++; oldest == nil {
				oldest = out
			}
		}
	}
	if kept > maxKept {
		q.pursue(oldest)
	}
}
