package transport

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// stalledProbes in a row show that a neighbour is gone, and not just waiting for its turn.
const stalledProbes = 2

// open makes a waiting PDU a transfer. Only now is it known how much time it has left.
func (q *qm) open(out *outbound) {
	if out.header.Repair {
		out.header.RaisedAt = q.QM.Now()
	}
	out.header.Timeout = max(out.deadline-q.timeoutFrom(&out.header), 0)
	if out.header.Repair {
		q.openSpread(out)
		return
	}
	credit := q.credit(out.to)
	if out.isFlood() {
		credit = stream.Window
	}
	out.sender = stream.NewSender(out.header.Append(nil), credit)
	for _, data := range out.early {
		out.sender.Write(data)
	}
	if out.early = nil; out.sealed {
		out.sender.Seal()
	}
	q.assignTransfer(out)
	out.to.sending = append(out.to.sending, out)
	q.takeStakes(out)
	q.leaveLine(out)
	q.enlistBridges(out)
	q.advance(out)
}

// timeoutFrom is the moment from which a header's timeout counts. An alarm may wait long for its
// master, who should not confirm it when its source has given up.
func (q *qm) timeoutFrom(header *wire.Header) kernel.Time {
	if header.Type == wire.Alarm || header.Repair {
		return header.RaisedAt
	}
	return q.QM.Now()
}

func (q *qm) stopAwaiting(out *outbound) {
	if out.awaited {
		out.awaited = false
		q.await(out.to, out.header.Priority, -1)
	}
}

func (q *qm) assignTransfer(out *outbound) {
	out.transfer = out.to.freeTransfer()
	if out.isQuestion() {
		put(&out.to.asked, out.transfer, out)
	}
}

// reopen starts a transfer again under a new number.
func (q *qm) reopen(out *outbound) {
	delete(out.to.asked, out.transfer)
	q.assignTransfer(out)
	out.sender.Rewind()
	out.probes = 0
	out.quiet.Stop()
	q.advance(out)
}

// frame is the queue's fragment of that number, without its data.
func (q *qm) frame(out *outbound, number uint32) wire.Frame {
	if number > 0 {
		return wire.Frame{Kind: wire.Next, Transfer: out.transfer, Sequence: uint8(number)}
	}
	return wire.Frame{
		Kind: wire.First, Transfer: out.transfer, Priority: out.header.Priority, Kept: out.kept,
		FromEpoch: q.QM.Incarnation(), ToEpoch: out.epoch,
	}
}

// fragmentBytes is how much of the stream the queue's next new fragment holds.
func (q *qm) fragmentBytes(out *outbound) int {
	if out.sender.Cut() > 0 {
		return q.capacity[out.to.side].PayloadBytes - wire.HeaderBytes
	}
	out.epoch = out.to.epoch
	var room [link.MinPayloadBytes]byte
	first := q.frame(out, 0)
	return q.capacity[out.to.side].PayloadBytes - len(first.Append(room[:0]))
}

// advance offers the queue to TRM if it has a frame, or else waits for the neighbour.
func (q *qm) advance(out *outbound) {
	if out.sender == nil {
		return
	}
	switch {
	case out.offered:
	case out.sender.Ready(q.fragmentBytes(out)):
		out.offered = true
		out.quiet.Stop()
		q.TRM.Send(&queueReady{out.number, out.lane(), out.label})
	case !out.sender.InLink() && !out.quiet.Running() && !out.kept:
		q.awaitReply(out)
	}
	q.noteProgress(out)
}

func (q *qm) awaitReply(out *outbound) {
	// A link's transit time is taken to be that of a frame of about this size.
	const usualBytes = 512
	attempts := out.probes
	if out.sender.Settled() && !out.isFlood() {
		attempts = maxDoublings // nothing is missing, and the receiver speaks when it wants more
	}
	switch {
	case out.sender.Settled() || !out.sealed || attempts >= stalledProbes && out.to.side == link.MasterSide:
		q.withdraw(&out.stake, out.to)
		out.silentAt = 0
	case attempts == 0:
		out.silentAt, out.probedAt = q.QM.Now(), 0
	default:
		out.probedAt = q.QM.Now()
	}
	wait := out.to.patience(attempts) + out.to.transit*kernel.Time(out.sender.Outstanding()/usualBytes)
	out.quiet.Set(q.QM, q.QM.Now()+wait, &outboundQuiet{out})
}

func (q *qm) takeFragment(out *outbound) *transmit {
	out.offered = false
	if out.sender == nil {
		return nil
	}
	if out.sender.Cut() == 0 {
		out.firstSentAt = q.QM.Now()
	}
	fragment, ok := out.sender.Take(q.fragmentBytes(out))
	q.advance(out)
	if !ok {
		return nil
	}
	if out.feed != nil {
		q.extendCredit(out.feed)
	}
	if !out.awaited {
		out.awaited = true
		q.await(out.to, out.header.Priority, +1)
	}
	f := q.frame(out, fragment.Number)
	f.Data, f.Poll = fragment.Data, fragment.Poll
	return q.carry(out, &f, fragment.Number)
}

// carry makes a frame of a queue, and fills its spare room with controls.
func (q *qm) carry(out *outbound, f *wire.Frame, number uint32) *transmit {
	n, room := out.to, q.capacity[out.to.side].PayloadBytes
	t := &transmit{
		receipt{lane: out.lane(), queue: out.number, transfer: out.transfer, fragment: number, Label: out.label},
		f.Append(make([]byte, 0, min(len(f.Data)+link.MinPayloadBytes, room))), out.deadline,
	}
	if len(n.controls)+len(n.deferred) == 0 {
		return t
	}
	waiting := len(n.controls)
	t.data = append(q.appendControls(nil, n, out.header.Priority, room-len(t.data)), t.data...)
	if len(n.controls) < waiting {
		t.expires = 0 // others wait for it too
	}
	return t
}

func (q *qm) released(r *receipt) {
	out := q.queues[r.queue]
	if out != nil && out.spread != nil {
		q.pieceReleased(out, r)
		return
	}
	if out == nil || out.sender == nil || out.transfer != r.transfer {
		return
	}
	if out.sender.Release(r.fragment); !r.ok && out.to.side == link.MasterSide {
		q.dropStake(&out.stake, out.to)
	}
	if out.isFlood() {
		q.flooded(out, r.fragment)
	} else if out.kept && out.atRest() {
		// The slave is awaited only while the link has the answer, so that the exchange can bring its next alarm.
		q.settle(&out.stake, out.to)
		q.stopAwaiting(out)
	}
	q.advance(out)
}

func (q *qm) probe(out *outbound) {
	if out.sender == nil {
		return
	}
	out.probes++
	out.stake.idles = true
	if out.isFlood() {
		q.dropSilentBridges(out)
	} else {
		out.sender.Probe()
	}
	q.advance(out)
}

// acknowledged takes a neighbour's Progress, Done or Refused.
func (q *qm) acknowledged(n *neighbour, f *wire.Frame) {
	var out *outbound
	if !f.Flood {
		out = n.sendingAs(f.Transfer)
	} else if n.side == link.MasterSide {
		out = q.neighbour(hop{n.side, link.Broadcast}).sendingAs(f.Transfer)
	}
	switch {
	case out == nil:
		if f.Kind == wire.Progress && !f.Flood {
			q.sendControl(n, wire.Frame{Kind: wire.Cancel, Transfer: f.Transfer, Priority: f.Priority, Reason: uint8(Timeout)}, link.Label{})
		}
	case f.Flood:
		q.bridgeReported(out, n, f)
	case f.Kind == wire.Refused:
		q.freeSlot(out)
		q.conclude(out, failureFrom(f.Reason), nil)
	case f.Kind == wire.Done:
		q.timeReply(out)
		q.settle(&out.stake, n)
		q.transferred(out)
	case out.kept:
		out.sender.Acknowledge(f.Next, f.Beyond)
		out.sender.Allow(f.Next + f.Credit)
		q.pursue(out)
	default:
		q.timeReply(out)
		news, credit := out.sender.Acknowledge(f.Next, f.Beyond), out.sender.Allow(f.Next+f.Credit)
		if news || credit {
			out.probes = 0
			out.quiet.Stop()
		}
		q.advance(out)
	}
}

func failureFrom(reason uint8) Failure { return min(max(Failure(reason), NoRoute), Garbled) }

// transferred is for when the neighbour has the whole PDU.
func (q *qm) transferred(out *outbound) {
	q.freeSlot(out)
	switch {
	case !out.isQuestion():
		q.conclude(out, 0, nil)
	case out.header.Type == wire.Alarm && !out.relay:
		// Leave time to try another route.
		patience := max(out.header.Timeout/4, out.to.patience(3))
		out.expiry.Set(q.QM, min(out.deadline, q.QM.Now()+patience), &outboundExpired{out})
	}
}

func (q *qm) freeSlot(out *outbound) {
	if out.sender == nil {
		return
	}
	out.sender = nil
	out.quiet.Stop()
	out.to.sending = slices.DeleteFunc(out.to.sending, func(other *outbound) bool { return other == out })
	q.noteProgress(out)
	q.reviewLines(out.to)
}
