package transport

import (
	"container/list"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// An overloaded link that begins everything, or always the oldest, finishes
// nothing in time. So a PDU becomes a transfer only when the link is about to
// take it, and one that has waited half of its time yields to those that have not.

// slotShare is how many open transfers keep one of each priority from opening.
// The rest of the slots stay free for more urgent ones.
var slotShare = [link.Priorities]int{wire.Slots - 4, 52, 44, 28}

// maxOpenAlarms is how many of a device's own short alarms of one priority may be
// unacknowledged. A master has no other way to slow a crowd of slaves down.
const maxOpenAlarms = 2

// maxArrivingAnswers is how many short answers of one priority may be on a link
// before its master waits with more requests, which cost it less than their answers.
const maxArrivingAnswers = 16

// line is the PDUs that wait to begin in one lane.
type line struct {
	to       *neighbour
	gate     *gate
	waiting  list.List // of *outbound, oldest first
	starting *outbound // begun, and not yet handed to the link

	listedIn *list.List // one of the gate's, if the line can begin a PDU
	place    *list.Element
}

// gate lets the lines of one link and priority take turns.
type gate struct {
	turns    list.List // of *line
	late     list.List // lines that hold only late PDUs
	starting int
	answers  int // short ones that slaves are sending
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
func (g *gate) next(now kernel.Time) *outbound {
	for g.turns.Len() > 0 {
		l := g.turns.Front().Value.(*line)
		if out := l.first(now); now <= out.lateAt {
			return out
		}
		l.listIn(&g.late)
	}
	if g.late.Len() > 0 {
		return g.late.Back().Value.(*line).first(now)
	}
	return nil
}

func (o *outbound) line() *line { return o.to.lines[o.header.Priority] }

func (q *qm) joinLine(out *outbound) {
	n, priority, now := out.to, out.header.Priority, q.QM.Now()
	if q.gates[n.side][priority] == nil {
		q.gates[n.side][priority] = &gate{}
	}
	if n.lines[priority] == nil {
		n.lines[priority] = &line{to: n, gate: q.gates[n.side][priority]}
	}
	l := out.line()
	out.lateAt, out.place = now+(out.deadline-now)/2, l.waiting.PushBack(out)
	if l.listedIn == &l.gate.late {
		l.listIn(nil)
	}
	q.reviewLines(n)
}

func (q *qm) leaveLine(out *outbound) {
	if out.place != nil {
		out.line().waiting.Remove(out.place)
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

// isShort reports whether a PDU fits in one window of the link to n.
func (q *qm) isShort(header *wire.Header, n *neighbour) bool {
	return header.Length < stream.Window*q.capacity[n.side].PayloadBytes
}

// countAnswer holds new PDUs back in favour of an answer that only this link delays.
func (q *qm) countAnswer(in *inbound, question *outbound) {
	if n := question.to; question.header.Device == n.peer && q.isShort(in.receiver.Header, n) {
		in.countedAt = question.line().gate
		in.countedAt.answers++
	}
}

func (q *qm) discountAnswer(in *inbound) {
	if in.countedAt != nil {
		in.countedAt.answers--
		in.countedAt = nil
		q.reviewLines(in.box.from)
	}
}

// reviewLines follows every change in what waits for a neighbour or is open to it.
func (q *qm) reviewLines(n *neighbour) {
	for priority, l := range n.lines {
		switch {
		case l == nil:
		case l.waiting.Len() == 0 || l.starting != nil || !q.hasSlot(n, link.Priority(priority)):
			l.listIn(nil)
		case l.listedIn == nil:
			l.listIn(&l.gate.turns)
		}
	}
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
			for g != nil && g.starting < q.capacity[side].Room && g.answers < maxArrivingAnswers {
				out := g.next(q.QM.Now())
				if out == nil {
					break
				}
				g.starting++
				out.line().starting = out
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
// whole, as far as it can; one longer than a window shares the lane from the start.
func (q *qm) noteProgress(out *outbound) {
	l := out.line()
	if l.starting != out {
		return
	}
	if out.sender == nil || !out.offered || !q.isShort(&out.header, out.to) && out.sender.Cut() > 0 {
		l.starting = nil
		l.gate.starting--
		q.reviewLines(out.to)
	}
}

func (n *neighbour) waiting() (count int) {
	for _, l := range n.lines {
		if l != nil {
			count += l.waiting.Len()
		}
	}
	return count
}
