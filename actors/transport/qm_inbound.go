package transport

import (
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

const (
	// answerWait lets a driver's prompt response stand in for the acknowledgement of its request.
	answerWait = time.Millisecond
	// stalledNudges in a row show that a sender is gone, and not just waiting for its turn.
	stalledNudges = 3
	// headerTimeout ends a multicast whose header never becomes whole.
	headerTimeout = 5 * time.Minute
)

// creditStep is how many fragments arrive between acknowledgements.
func creditStep(credit uint32) uint32 { return (3*credit + 7) / 8 }

// inbound is a PDU arriving from a neighbour.
type inbound struct {
	box      *inbox
	transfer uint32
	priority link.Priority
	receiver stream.Receiver
	label    link.Label
	deadline kernel.Time
	span     uint32 // how far credit reaches past the next fragment
	limit    uint32 // the credit last given
	nudges   int
	quiet    kernel.Timer
	closed   bool
	kept     bool // its sender waits for no Done
	stake    stake

	// Where its data goes: into data, on to another neighbour, or both.
	local    bool
	data     []byte
	onward   *outbound
	question *outbound // that a local response answers
}

type (
	inboundQuiet    struct{ in *inbound }
	confirmationDue struct {
		box      *inbox
		transfer uint32
		label    link.Label
	}
)

func (q *qm) firstFragment(box *inbox, f *wire.Frame) {
	in := box.inSlot(f.Slot())
	if in != nil && in.transfer < f.Transfer {
		q.abandon(in, Timeout) // its sender has moved on
		in = nil
	}
	if in != nil {
		if in.transfer == f.Transfer {
			q.reportProgress(in)
		}
		return
	}
	if e := box.ending(f.Slot()); e != nil && e.transfer >= f.Transfer {
		q.reportEnding(box, e, link.Label{})
		return
	}
	in = &inbound{box: box, transfer: f.Transfer, priority: f.Priority, kept: f.Kept, span: stream.Window, deadline: q.QM.Now() + headerTimeout}
	if !box.flood {
		in.span = q.credit(box.from)
	}
	in.limit = in.span
	box.open, box.newest = append(box.open, in), max(box.newest, f.Transfer)
	q.await(box.from, in.priority, +1)
	box.adoptOrphans(in, q.QM.Now())
	q.addFragment(in, f)
}

func (q *qm) nextFragment(box *inbox, f *wire.Frame) {
	if in := box.inSlot(f.Slot()); in != nil {
		q.addFragment(in, f)
		return
	}
	box.keepOrphan(f, q.QM.Now())
	if f.Poll {
		if e := box.ending(f.Slot()); e != nil {
			q.reportEnding(box, e, link.Label{})
		} else {
			q.announceBoot(box.from)
		}
	}
}

func (q *qm) addFragment(in *inbound, f *wire.Frame) {
	placement := in.receiver.Add(f.Sequence, f.Data)
	if placement == stream.TooEarly && in.box.flood {
		q.refuse(in, Garbled) // nobody will repeat the fragment that is missing
		return
	}
	q.readFragments(in)
	if in.closed {
		return
	}
	if placement == stream.Kept {
		in.nudges = 0
	}
	q.awaitMore(in)
	if f.Poll {
		q.reportProgress(in)
	} else {
		q.extendCredit(in)
	}
}

func (q *qm) readFragments(in *inbound) {
	for !in.closed {
		hadHeader := in.receiver.Header != nil
		data, ok, err := in.receiver.Read()
		if err != nil {
			q.refuse(in, Garbled)
		}
		if !ok || err != nil {
			return
		}
		if !hadHeader && in.receiver.Header != nil {
			q.dispatch(in)
		}
		if !in.closed {
			q.consume(in, data)
		}
	}
}

func (q *qm) consume(in *inbound, data []byte) {
	if in.local {
		in.data = append(in.data, data...)
	}
	if out := in.onward; out != nil {
		if out.write(data); in.receiver.Complete() {
			out.seal()
		}
		q.advance(out)
	}
	switch {
	case in.receiver.Complete():
		if q.settle(&in.stake, in.box.from); !q.holdsBack(in) {
			q.complete(in)
		}
	case in.onward != nil && in.onward.congested():
		q.withdraw(&in.stake, in.box.from)
	}
}

// complete delivers an intact PDU and confirms it to the neighbour.
func (q *qm) complete(in *inbound) {
	header, data := in.receiver.Header, in.data
	e := q.closeInbound(in, 0)
	switch {
	case in.local && (header.Type == wire.Request || header.Type == wire.Alarm):
		if q.QM.Now()+answerWait < in.deadline {
			q.QM.After(answerWait, &confirmationDue{in.box, in.transfer, in.label})
		}
	case in.kept:
		q.deferDone(in)
	default:
		q.reportEnding(in.box, e, in.label)
	}
	if !in.local {
		return
	}
	switch header.Type {
	case wire.Response:
		q.conclude(in.question, 0, data)
	case wire.Failure:
		q.conclude(in.question, failureFrom(header.Reason), nil)
	case wire.LoginList, wire.ListRequest:
		q.TRM.Send(&listArrived{in.box.from.hop, header.Type, data})
	default:
		q.RCIM.Send(&arrived{header, data, in.returnPath(), in.label})
	}
}

func (in *inbound) returnPath() returnPath {
	n := in.box.from
	return returnPath{lane{n.hop, in.priority}, n.epoch, in.transfer, in.deadline, in.label}
}

func (q *qm) confirmUnlessAnswered(m *confirmationDue) {
	if e := m.box.ending(uint8(m.transfer % wire.Slots)); e != nil && e.transfer == m.transfer && !e.answered {
		q.reportEnding(m.box, e, m.label)
	}
}

func (q *qm) closeInbound(in *inbound, failure Failure) *ending {
	in.closed, in.data = true, nil
	in.quiet.Stop()
	q.dropStake(&in.stake, in.box.from)
	if in.onward != nil {
		in.onward.feed = nil
	}
	q.await(in.box.from, in.priority, -1)
	return in.box.end(in, failure)
}

// abandon gives a transfer up, and with it whatever needed its data.
func (q *qm) abandon(in *inbound, failure Failure) {
	if in.closed {
		return
	}
	q.closeInbound(in, failure)
	if in.onward != nil && !in.onward.sealed {
		q.conclude(in.onward, failure, nil)
	}
	if in.question != nil {
		q.conclude(in.question, failure, nil)
	}
}

// refuse abandons a transfer and tells its sender, if that is waiting to hear.
func (q *qm) refuse(in *inbound, failure Failure) {
	if in.closed {
		return
	}
	q.abandon(in, failure)
	if in.kept && failure == Timeout {
		return
	}
	if !in.box.flood || in.onward != nil {
		q.sendControl(in.box.from, in.control(wire.Refused, failure), in.label)
	}
}

func (in *inbound) control(kind wire.Kind, failure Failure) wire.Frame {
	return wire.Frame{Kind: kind, Transfer: in.transfer, Priority: in.priority, Flood: in.box.flood, Reason: uint8(failure)}
}

func (q *qm) dropInbound(n *neighbour, failure Failure) {
	for _, in := range n.inbound() {
		q.abandon(in, failure)
	}
}

func (q *qm) cancelled(n *neighbour, f *wire.Frame) {
	if in := n.unicast.inSlot(f.Slot()); in != nil && in.transfer == f.Transfer {
		q.abandon(in, failureFrom(f.Reason))
	}
}

func (q *qm) reportEnding(box *inbox, e *ending, label link.Label) {
	if box.flood {
		return
	}
	if e.answered {
		q.questionRepeated(box.from, e.transfer)
		return
	}
	e.reported = true
	f := wire.Frame{Kind: wire.Done, Transfer: e.transfer, Priority: e.priority}
	if e.failure != 0 {
		f.Kind, f.Reason = wire.Refused, uint8(e.failure)
	}
	q.sendControl(box.from, f, label)
}

// credit is the number below which the neighbour may send. It stands still
// while a bridge has enough waiting for the far side.
func (in *inbound) credit() uint32 {
	if in.onward != nil && in.onward.congested() {
		return max(in.limit, in.receiver.Next())
	}
	return in.receiver.Next() + in.span
}

func (q *qm) extendCredit(in *inbound) {
	if in.credit() >= in.limit+creditStep(in.span) && !in.receiver.Complete() {
		q.reportProgress(in)
	}
}

// reportProgress acknowledges. Of those that hear a multicast, only bridges do.
func (q *qm) reportProgress(in *inbound) {
	if in.box.flood && in.onward == nil {
		return
	}
	in.limit, in.kept = in.credit(), false
	f := in.control(wire.Progress, 0)
	f.Next, f.Beyond, f.Credit = in.receiver.Next(), in.receiver.Beyond(), in.limit-in.receiver.Next()
	q.sendControl(in.box.from, f, in.label)
}

func (q *qm) awaitMore(in *inbound) {
	if in.receiver.Complete() {
		in.nudges = maxDoublings // held back: there is nothing to ask for
	}
	wait := in.box.from.patience(in.nudges)
	if !in.kept {
		wait *= 2 // the sender should speak first
	}
	in.quiet.Set(q.QM, q.QM.Now()+wait, &inboundQuiet{in})
}

// nudge repeats the acknowledgement of a stalled transfer. That replaces lost
// credit, and a sender that has given up answers with Cancel.
func (q *qm) nudge(in *inbound) {
	switch {
	case in.closed:
	case in.box.flood && (q.QM.Now() >= in.deadline || in.missedAFragment()):
		q.refuse(in, Timeout)
	case in.receiver.Header != nil && q.QM.Now() >= in.deadline:
		q.abandon(in, Timeout)
	default:
		in.stake.idles = true
		if in.nudges++; in.nudges >= stalledNudges {
			q.withdraw(&in.stake, in.box.from)
		}
		q.reportProgress(in)
		q.awaitMore(in)
	}
}
