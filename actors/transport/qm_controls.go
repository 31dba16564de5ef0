package transport

import (
	"slices"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// A link's cost is mostly by the frame. So control frames that wait for one
// neighbour share a frame of the link with each other and with a fragment.

// maxControls bounds the control frames waiting for one neighbour.
const maxControls = 4 * wire.Slots

// control is an acknowledgement or notice that waits for the link.
type control struct {
	wire.Frame
	label link.Label
}

// sendControl queues a control frame, in place of an older one about the same transfer.
func (q *qm) sendControl(n *neighbour, f wire.Frame, label link.Label) {
	if !n.loggedIn {
		return
	}
	f.FromEpoch, f.ToEpoch = q.QM.Incarnation(), n.epoch
	i := slices.IndexFunc(n.controls, func(c control) bool {
		// Progress, Done and Refused replace each other, and the other kinds only themselves.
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

// takeControl returns nil if a fragment that waits for its turn has room for the lane's first control.
func (q *qm) takeControl(l lane) *transmit {
	n := q.neighbour(l.hop)
	n.controlOffered[l.priority] = false
	i := slices.IndexFunc(n.controls, func(c control) bool { return c.Priority == l.priority })
	if i < 0 {
		return nil
	}
	var scratch [link.MinPayloadBytes]byte
	label, size := n.controls[i].label, len(q.appendControl(scratch[:0], n.controls[i].Frame))
	for _, out := range n.sending {
		if out.offered && out.sender != nil && out.header.Priority == l.priority && q.spareBytes(out) >= size {
			return nil
		}
	}
	data := q.appendControls(make([]byte, 0, link.MinPayloadBytes), n, l.priority, q.capacity[n.side].PayloadBytes)
	q.offerControls(n)
	if len(data) == 0 {
		return nil
	}
	return &transmit{receipt: receipt{lane: l, Label: label}, data: data}
}

// spareBytes is what a queue's next fragment leaves of a frame, at least.
func (q *qm) spareBytes(out *outbound) int {
	room := q.fragmentBytes(out)
	if !out.sender.Ready(room) {
		return 0
	}
	return room - out.sender.NextBytes(room)
}

func (q *qm) appendControl(b []byte, f wire.Frame) []byte {
	if f.Kind == wire.Boot {
		f.Uptime = q.QM.Now() - q.startedAt
	}
	return f.Append(b)
}

// appendControls takes what fits in room of the controls that a frame of that priority would not delay.
func (q *qm) appendControls(b []byte, n *neighbour, priority link.Priority, room int) []byte {
	fits := func(f wire.Frame) bool {
		longer := q.appendControl(b, f)
		if len(longer) <= room {
			b = longer
		}
		return len(longer) <= room
	}
	n.controls = slices.DeleteFunc(n.controls, func(c control) bool { return c.Priority >= priority && fits(c.Frame) })
	n.deferred = slices.DeleteFunc(n.deferred, func(d deferredDone) bool {
		return d.deadline <= q.QM.Now() || fits(d.frame(q.QM.Incarnation(), n.epoch))
	})
	if len(n.controls) == 0 {
		n.controls = nil
	}
	return b
}
