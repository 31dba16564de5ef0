package transport

import (
	"container/list"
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

	// Until it begins, and so has a final header.
	early      [][]byte
	earlyBytes int
	line       *line
	place      *list.Element // in the line
	lateAt     kernel.Time
	sealed     bool
	targets    []uint32

	to          *neighbour
	sender      *stream.Sender // from when it begins until it has arrived
	transfer    uint32         // 0 until it begins
	epoch       uint32         // the incarnation that it is for
	firstSentAt kernel.Time
	offered     bool
	kept        bool // an answer that is sent once, and again only on demand
	awaited     bool // the link has been told to expect a reply
	probes      int
	silentAt    kernel.Time // since when it has waited for a reply, or 0
	probedAt    kernel.Time // when the link let go of a probe since then, or 0
	stake       stake
	farStake    stake
	quiet       kernel.Timer

	unreached []uint32
	spread    *spread // once it has begun, if it is repaired
	listeners []*listener
	floodedAt kernel.Time // of the latest fragment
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

func (o *outbound) asksBeyond() bool {
	return o.header.Type == wire.Request && o.header.Device != o.to.peer
}

func (o *outbound) isFlood() bool { return o.header.Type == wire.Multicast }

// mayTakeAnyRoute is true of a PDU for one far end, whichever neighbour leads there.
func (o *outbound) mayTakeAnyRoute() bool { return o.isQuestion() || o.header.Type == wire.Unconfirmed }

func (o *outbound) lane() lane { return lane{o.to.hop, o.header.Priority} }

func (o *outbound) write(data []byte) {
	if o.sender != nil {
		o.sender.Write(data)
	} else if o.transfer == 0 && !o.closed {
		o.early, o.earlyBytes = append(o.early, data), o.earlyBytes+len(data)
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
	out.to = n
	q.joinLine(out)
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
	if n != nil && out.isAnswer() {
		n.unicast.markAnswered(out.header.ReplyTo, false)
	}
	if q.leaveLine(out); out.transfer == 0 {
		return
	}
	// The receiver knows the deadline, and needs no word of its passing.
	if failure != 0 && q.QM.Now() < out.deadline && out.sender != nil && out.sender.Cut() > 0 && !out.isFlood() && out.epoch == n.epoch {
		q.sendControl(n, wire.Frame{Kind: wire.Cancel, Transfer: out.transfer, Priority: out.header.Priority, Reason: uint8(failure)}, out.label)
	}
	if out.spread != nil {
		q.endSpread(out)
	}
	delete(n.asked, out.transfer)
	q.dismissBridges(out, func(*listener) bool { return true })
	q.dropStake(&out.stake, n)
	q.dropStake(&out.farStake, n)
	q.freeSlot(out)
	q.stopAwaiting(out)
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
	n.unicast.markAnswered(back.transfer, true)
	out.kept = q.mayKeep(out, n)
	q.limitKept(n)
	q.direct(out, n)
}

func (q *qm) sendList(m *sendList) {
	n := q.neighbour(m.hop)
	header := wire.Header{Type: m.kind, Priority: link.Emergency, Length: len(m.data), Device: n.peer}
	deadline := q.QM.Now() + listTimeout + n.transit*kernel.Time(16+len(m.data)/8)
	q.direct(q.newQueue(&outbound{header: header, deadline: deadline}, m.data), n)
}
