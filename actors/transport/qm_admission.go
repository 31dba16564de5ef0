package transport

import (
	"container/list"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// An overloaded link that begins everything, or always the oldest, finishes
// nothing in time. So a PDU becomes a transfer only when the link is about to
// take it and its flow's window has room, and one that has waited half of its
// time yields to those that have not.

// slotShare is how many open transfers keep one of each priority from opening.
// The rest of the slots stay free for more urgent ones.
var slotShare = [link.Priorities]int{wire.Slots - 4, 52, 44, 28}

// maxOpenAlarms is how many of a device's own short alarms of one priority may be
// unacknowledged. A master has no other way to slow a crowd of slaves down.
const maxOpenAlarms = 2

// idleFlows are remembered in each gate, for what their windows have learned.
const idleFlows = 32

// gate lets the flows of one link and priority take turns.
type gate struct {
	flows    []*flow // the one served last is at the end
	starting int
}

// flowKey tells apart PDUs that differ in size and timeout, so that a file does not hold up a read.
type flowKey struct {
	application uint32
	long        bool
}

// flow is one application's PDUs at a gate. Its lines take turns.
type flow struct {
	flowKey
	window
	gate  *gate
	turns list.List // of *line
	late  list.List // lines that hold only late PDUs
	lines int
}

// line is the PDUs of one flow that wait to begin their way to one neighbour.
type line struct {
	to       *neighbour
	priority link.Priority
	flow     *flow
	waiting  list.List // of *outbound, oldest first
	starting *outbound // begun, and not yet handed to the link
	share    window    // of the flow's operations, this line's
	beyond   window    // requests that the neighbour passes on, until their answers begin

	listedIn *list.List // one of the flow's, if the line can begin a PDU
	place    *list.Element
}

func (l *line) listIn(lines *list.List) {
	if l.listedIn != nil {
		l.listedIn.Remove(l.place)
	}
	if l.listedIn, l.place = lines, nil; lines != nil {
		l.place = lines.PushBack(l)
	}
}

// first is the oldest PDU or, if that is late, the newest.
func (l *line) first(now kernel.Time) *outbound {
	if oldest := l.waiting.Front().Value.(*outbound); now <= oldest.lateAt {
		return oldest
	}
	return l.waiting.Back().Value.(*outbound)
}

// next returns the PDU that is to begin, or nil.
func (f *flow) next(now kernel.Time) *outbound {
	for f.turns.Len() > 0 {
		l := f.turns.Front().Value.(*line)
		if out := l.first(now); now <= out.lateAt {
			return out
		}
		l.listIn(&f.late)
	}
	if f.late.Len() > 0 {
		return f.late.Back().Value.(*line).first(now)
	}
	return nil
}

func (g *gate) next(now kernel.Time) *outbound {
	for i, f := range g.flows {
		if f.full() {
			continue
		}
		if out := f.next(now); out != nil {
			g.flows = append(slices.Delete(g.flows, i, i+1), f)
			return out
		}
	}
	return nil
}

func (g *gate) flow(key flowKey) *flow {
	if i := slices.IndexFunc(g.flows, func(f *flow) bool { return f.flowKey == key }); i >= 0 {
		return g.flows[i]
	}
	if len(g.flows) >= idleFlows {
		g.flows = slices.DeleteFunc(g.flows, func(f *flow) bool { return f.lines+f.open == 0 })
	}
	g.flows = append(g.flows, &flow{flowKey: key, gate: g})
	return g.flows[len(g.flows)-1]
}

func (q *qm) joinLine(out *outbound) {
	n, priority, now := out.to, out.header.Priority, q.QM.Now()
	if q.gates[n.side][priority] == nil {
		q.gates[n.side][priority] = &gate{}
	}
	f := q.gates[n.side][priority].flow(flowKey{out.label.Application, !q.isShort(&out.header, n)})
	i := slices.IndexFunc(n.lines, func(l *line) bool { return l.flow == f })
	if i < 0 {
		i, n.lines = len(n.lines), append(n.lines, &line{to: n, priority: priority, flow: f})
		f.lines++
	}
	l := n.lines[i]
	out.line, out.lateAt, out.place = l, now+(out.deadline-now)/2, l.waiting.PushBack(out)
	if out.isAnswer() && n.side == link.MasterSide {
		// A slave whose alarm is confirmed at once sends its next in the same exchange.
		out.lateAt = now + (out.deadline-now)/8
	}
	if l.listedIn == &f.late {
		l.listIn(nil)
	}
	q.reviewLines(n)
}

func (q *qm) leaveLine(out *outbound) {
	if out.place != nil {
		out.line.waiting.Remove(out.place)
		out.place = nil
		q.reviewLines(out.to)
	}
}

func (q *qm) hasSlot(n *neighbour, priority link.Priority) bool {
	alarms := 0
	for _, out := range n.sending {
		if out.header.Type == wire.Alarm && !out.relay && out.header.Priority == priority && q.isShort(&out.header, out.to) {
			alarms++
		}
	}
	return len(n.sending) < slotShare[priority] && alarms < maxOpenAlarms
}

// credit is how many fragments may be under way in one transfer to or from n.
func (q *qm) credit(n *neighbour) uint32 { return stream.Credit(q.capacity[n.side].PayloadBytes) }

// frames is about how many a PDU takes on the link to n.
func (q *qm) frames(header *wire.Header, n *neighbour) int {
	const overheadBytes = 16
	return 1 + (header.Length+overheadBytes)/max(q.capacity[n.side].PayloadBytes-wire.HeaderBytes, 1)
}

// isShort reports whether a PDU can be sent without waiting for credit.
func (q *qm) isShort(header *wire.Header, n *neighbour) bool {
	return q.frames(header, n) <= int(q.credit(n))
}

// reviewLines follows every change in what waits for a neighbour or is open to it.
func (q *qm) reviewLines(n *neighbour) {
	n.lines = slices.DeleteFunc(n.lines, func(l *line) bool {
		switch {
		case l.waiting.Len() == 0 || l.starting != nil || l.share.full() || l.beyond.full() || !q.hasSlot(n, l.priority):
			l.listIn(nil)
		case l.listedIn == nil:
			l.listIn(&l.flow.turns)
		}
		idle := l.waiting.Len() == 0 && l.starting == nil && l.share.open+l.beyond.open == 0
		if idle {
			l.flow.lines--
		}
		return idle
	})
	if !n.reviewed {
		n.reviewed, q.reviewed = true, append(q.reviewed, n)
	}
}

// admit begins as many PDUs as keep the links busy, and tells TRM what is left.
func (q *qm) admit() {
	if len(q.reviewed) == 0 {
		return
	}
	for side := range q.gates {
		for _, g := range q.gates[side] {
			for g != nil && g.starting < q.capacity[side].Room {
				out := g.next(q.QM.Now())
				if out == nil {
					break
				}
				g.starting++
				out.line.starting = out
				q.open(out)
			}
		}
	}
	for _, n := range q.reviewed {
		n.reviewed = false
		if count := n.waiting(); count != n.toldWaiting && n.side == link.MasterSide {
			n.toldWaiting = count
			q.TRM.Send(&heldBack{n.peer, count})
		}
	}
	q.reviewed = q.reviewed[:0]
}

// noteProgress lets the next PDU of a line begin. A short one first goes out
// whole, as far as it can; a long one shares the lane from the start.
func (q *qm) noteProgress(out *outbound) {
	l := out.line
	if l.starting != out {
		return
	}
	if out.sender == nil || !out.offered || l.flow.long && out.sender.Cut() > 0 {
		l.starting = nil
		l.flow.gate.starting--
		q.reviewLines(out.to)
	}
}

func (n *neighbour) waiting() (count int) {
	for _, l := range n.lines {
		count += l.waiting.Len()
	}
	return count
}
