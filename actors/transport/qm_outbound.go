package transport

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// listTimeout is what a login list is given, on top of many crossings of the link.
const listTimeout = 10 * time.Minute

// outbound is a PDU on its way to a neighbour, from when it is queued until it
// has arrived there or, if it asks for an answer, until that has come.
type outbound struct {
	number   uint64
	header   wire.Header
	label    link.Label
	deadline kernel.Time
	expiry   kernel.Timer
	closed   bool

	// Who wants to know its fate.
	operation uint64      // RCIM
	relay     bool        // a neighbour, through
	feed      *inbound    // the transfer that supplies its data, while that is open
	back      *returnPath // or a Failure PDU

	// Until it has a route, and so a final header.
	early   [][]byte
	sealed  bool
	targets []uint32

	to          *neighbour
	sender      *stream.Sender // nil again once the PDU has arrived
	transfer    uint32         // 0 until it has a slot
	epoch       uint32         // the incarnation that it is for
	firstSentAt kernel.Time
	offered     bool
	probes      int
	quiet       kernel.Timer

	unreached []uint32
	listeners []*listener
}

type (
	outboundQuiet   struct{ out *outbound }
	outboundExpired struct{ out *outbound }
)

func (o *outbound) isQuestion() bool {
	return o.header.Type == wire.Request || o.header.Type == wire.Alarm
}

func (o *outbound) isAnswer() bool {
	return o.header.Type == wire.Response || o.header.Type == wire.Failure
}

func (o *outbound) isFlood() bool { return o.header.Type == wire.Multicast }

func (o *outbound) lane() lane { return lane{o.to.hop, o.header.Priority} }

func (o *outbound) write(data []byte) {
	if o.to == nil {
		o.early = append(o.early, data)
	} else if o.sender != nil {
		o.sender.Write(data)
	}
}

func (o *outbound) seal() {
	if o.sealed = true; o.sender != nil {
		o.sender.Seal()
	}
}

// newQueue registers out. Unless a neighbour feeds it, data is all of its data.
func (q *qm) newQueue(out *outbound, data []byte) *outbound {
	out.number = q.numbers.next(q.QM)
	put(&q.queues, out.number, out)
	out.expiry.Set(q.QM, out.deadline, &outboundExpired{out})
	if out.relay = out.feed != nil; out.relay {
		q.relays++
	} else {
		out.write(data)
		out.seal()
	}
	return out
}

func (q *qm) route(out *outbound) {
	q.TRM.Send(&findRoute{out.number, out.header.Type, out.header.Device, out.targets, out.header.Attempt, out.label})
}

func (q *qm) routeFound(m *routeFound) {
	out := q.queues[m.queue]
	if out == nil || out.to != nil {
		return
	}
	out.header.Groups, out.unreached, out.targets = m.groups, m.unreached, nil
	if m.hop.peer == 0 {
		q.conclude(out, NoRoute, nil)
		return
	}
	q.direct(out, q.neighbour(m.hop))
}

// direct gives a queue its neighbour, to which all of its fragments keep.
func (q *qm) direct(out *outbound, n *neighbour) {
	if !n.loggedIn {
		q.conclude(out, NoRoute, nil)
		return
	}
	out.header.Timeout = max(out.deadline-q.QM.Now(), 0)
	out.to, out.sender = n, stream.NewSender(out.header.Append(nil))
	for _, data := range out.early {
		out.write(data)
	}
	if out.early = nil; out.sealed {
		out.seal()
	}
	q.await(n, out.header.Priority, +1)
	behind := len(n.unopened)
	for behind > 0 && n.unopened[behind-1].header.Priority > out.header.Priority {
		behind--
	}
	n.unopened = slices.Insert(n.unopened, behind, out)
	q.openWaiting(n)
}

func (q *qm) openWaiting(n *neighbour) {
	for n.loggedIn && len(n.unopened) > 0 && len(n.sending) < slotShare[n.unopened[0].header.Priority] {
		out := n.unopened[0]
		n.unopened[0], n.unopened = nil, n.unopened[1:]
		q.assignTransfer(out)
		n.sending = append(n.sending, out)
		q.enlistBridges(out)
		q.advance(out)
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
		Kind: wire.First, Transfer: out.transfer, Priority: out.header.Priority,
		FromEpoch: q.QM.Incarnation(), ToEpoch: out.epoch,
	}
}

// fragmentBytes is how much of the stream the queue's next new fragment holds.
func (q *qm) fragmentBytes(out *outbound) int {
	if out.sender.Cut() > 0 {
		return q.payloadBytes[out.to.side] - wire.HeaderBytes
	}
	out.epoch = out.to.epoch
	var room [link.MinPayloadBytes]byte
	first := q.frame(out, 0)
	return q.payloadBytes[out.to.side] - len(first.Append(room[:0]))
}

// advance offers the queue to TRM if it has a frame, or else waits for the neighbour.
func (q *qm) advance(out *outbound) {
	switch {
	case out.sender == nil || out.transfer == 0 || out.offered:
	case out.sender.Ready(q.fragmentBytes(out)):
		out.offered = true
		out.quiet.Stop()
		q.TRM.Send(&queueReady{out.number, out.lane(), out.label})
	case !out.sender.InLink() && !out.quiet.Running():
		out.quiet.Set(q.QM, q.QM.Now()+out.to.patience(out.probes), &outboundQuiet{out})
	}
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
	f := q.frame(out, fragment.Number)
	f.Data, f.Poll = fragment.Data, fragment.Poll
	return &transmit{
		receipt{lane: out.lane(), queue: out.number, transfer: out.transfer, fragment: fragment.Number, Label: out.label},
		f.Append(make([]byte, 0, min(len(f.Data)+link.MinPayloadBytes, q.payloadBytes[out.to.side]))),
	}
}

func (q *qm) released(r *receipt) {
	out := q.queues[r.queue]
	if out == nil || out.sender == nil || out.transfer != r.transfer {
		return
	}
	out.sender.Release(r.fragment)
	if out.isFlood() {
		q.flooded(out, r.fragment)
	}
	q.advance(out)
}

func (q *qm) probe(out *outbound) {
	if out.sender == nil {
		return
	}
	out.probes++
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
		q.transferred(out)
	default:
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
	n, isOut := out.to, func(other *outbound) bool { return other == out }
	out.sender = nil
	out.quiet.Stop()
	if out.transfer == 0 {
		n.unopened = slices.DeleteFunc(n.unopened, isOut)
	} else {
		n.sending = slices.DeleteFunc(n.sending, isOut)
	}
	q.openWaiting(n)
}

// conclude closes a queue and tells whoever waits for it.
func (q *qm) conclude(out *outbound, failure Failure, answer []byte) {
	if out.closed {
		return
	}
	q.close(out, failure)
	switch {
	case out.operation != 0:
		q.RCIM.Send(&concluded{out.operation, failure, answer, out.unreached, out.label})
	case out.header.Type == wire.LoginList:
		q.TRM.Send(&listSent{hop{link.SlaveSide, out.header.Device}, failure == 0})
	case out.relay:
		q.relayConcluded(out, failure)
	}
}

func (q *qm) close(out *outbound, failure Failure) {
	out.closed, out.early = true, nil
	out.expiry.Stop()
	delete(q.queues, out.number)
	if out.relay {
		q.relays--
	}
	n := out.to
	if n == nil {
		return
	}
	if failure != 0 && out.sender != nil && out.sender.Cut() > 0 && !out.isFlood() && out.epoch == n.epoch {
		q.sendControl(n, wire.Frame{Kind: wire.Cancel, Transfer: out.transfer, Priority: out.header.Priority, Reason: uint8(failure)}, out.label)
	}
	delete(n.asked, out.transfer)
	q.dismissBridges(out, func(*listener) bool { return true })
	q.freeSlot(out)
	q.await(n, out.header.Priority, -1)
}

// reply sends a response, or a failure, back the way that its question came.
func (q *qm) reply(back returnPath, failure Failure, data []byte) {
	header := wire.Header{Type: wire.Response, Length: len(data)}
	if failure != 0 {
		header = wire.Header{Type: wire.Failure, Reason: uint8(failure)}
	}
	q.answer(back, &outbound{header: header}, data)
}

func (q *qm) answer(back returnPath, out *outbound, data []byte) {
	out.header.Priority, out.header.ReplyTo = back.priority, back.transfer
	out.deadline, out.label = back.deadline, back.label
	q.newQueue(out, data)
	n := q.neighbour(back.hop)
	if n.epoch != back.epoch {
		q.conclude(out, Restarted, nil)
		return
	}
	n.unicast.markAnswered(back.transfer)
	q.direct(out, n)
}

func (q *qm) sendList(m *sendList) {
	n := q.neighbour(m.hop)
	header := wire.Header{Type: m.kind, Priority: link.Emergency, Length: len(m.data), Device: n.peer}
	deadline := q.QM.Now() + listTimeout + n.transit*kernel.Time(16+len(m.data)/8)
	q.direct(q.newQueue(&outbound{header: header, deadline: deadline}, m.data), n)
}
