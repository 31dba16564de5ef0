package transport

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// A bridge's memory is bounded by these, the window and the number of slots.
const (
	// relayBufferBytes of one PDU may wait to be cut before its sender gets no more credit.
	relayBufferBytes = 4096
	// easyRelays are confirmed as they arrive. Any more keep their sender's
	// slot until they have gone on, so that it cannot open others.
	easyRelays = 64
	// maxWaitingFloods is how many multicasts wait to go on. Short ones come unconfirmed,
	// so there is no pushing back: any more are dropped.
	maxWaitingFloods = 1024
)

// dispatch decides, as soon as its header is known, where a PDU goes.
func (q *qm) dispatch(in *inbound) {
	header, from := in.receiver.Header, in.box.from
	fromMaster := from.side == link.SlaveSide
	in.label = link.Label{Application: header.Application, Tag: header.Tag}
	in.deadline = max(q.timeoutFrom(header)+header.Timeout, q.QM.Now())
	if in.box.flood != (header.Type == wire.Multicast) {
		q.refuse(in, Garbled)
		return
	}
	switch header.Type {
	case wire.Request, wire.Unconfirmed:
		if in.local = header.Device == q.Serial; !in.local {
			q.forward(in, nil)
		}
	case wire.Alarm:
		if in.local = q.Links[link.SlaveSide] == nil; !in.local {
			q.forward(in, nil)
		}
	case wire.Multicast:
		in.local = header.GroupVia(0).Has(q.Serial)
		targets := header.GroupVia(q.Serial).Serials()
		if len(targets) > 0 && fromMaster && q.mayForwardFlood() {
			q.forward(in, targets)
		} else if !in.local {
			q.abandon(in, Refused)
		}
	case wire.Response, wire.Failure:
		q.dispatchAnswer(in, from.asked[header.ReplyTo])
	default:
		in.local, in.deadline = true, kernel.Never
	}
}

func (q *qm) mayForwardFlood() bool {
	return q.neighbour(hop{link.MasterSide, link.Broadcast}).waiting() < maxWaitingFloods
}

// forward opens the onward queue of a PDU that is not, or not only, for this bridge.
func (q *qm) forward(in *inbound, targets []uint32) {
	out := &outbound{header: *in.receiver.Header, feed: in, targets: targets, deadline: in.deadline, label: in.label}
	if out.isQuestion() {
		back := in.returnPath()
		out.back = &back
	}
	in.onward = q.newQueue(out, nil)
	q.route(out)
}

func (q *qm) dispatchAnswer(in *inbound, question *outbound) {
	if question == nil {
		q.refuse(in, Timeout)
		return
	}
	in.label, in.deadline = question.label, question.deadline
	q.timeReply(question)
	q.settle(&question.farStake, question.to)
	in.stake, question.stake = question.stake, stake{}
	in.stake.alone += question.to.transit * kernel.Time(q.frames(in.receiver.Header, question.to)-1)
	// An answer proves that its question arrived, and there is only one.
	q.freeSlot(question)
	delete(in.box.from.asked, question.transfer)
	if question.back == nil || in.receiver.Header.Type == wire.Failure {
		in.local, in.question = true, question
		return
	}
	q.conclude(question, 0, nil)
	in.onward = &outbound{header: *in.receiver.Header, feed: in, back: question.back}
	q.answer(*question.back, in.onward, nil)
}

// relayConcluded passes the end of a forwarded PDU back to where it came from.
func (q *qm) relayConcluded(out *outbound, failure Failure) {
	switch in := out.feed; {
	case in == nil:
	case in.box.flood && in.local:
		in.onward = nil // the bridge is a target too, and still wants the rest
		q.sendControl(in.box.from, in.control(wire.Refused, failure), in.label)
	case failure == 0 && in.receiver.Complete():
		q.complete(in)
	case failure == Timeout && q.QM.Now() >= in.deadline:
		q.abandon(in, Timeout) // its sender's time is up too
	default:
		q.refuse(in, max(failure, NoRoute))
	}
	if failure != 0 && out.back != nil && q.QM.Now() < out.back.deadline {
		q.reply(*out.back, failure, nil)
	}
}

func (o *outbound) congested() bool {
	if o.transfer == 0 {
		return o.earlyBytes >= relayBufferBytes
	}
	return o.sender != nil && o.sender.Buffered() >= relayBufferBytes
}

// holdsBack reports whether a bridge is too full to confirm a PDU yet.
func (q *qm) holdsBack(in *inbound) bool {
	return in.onward != nil && !in.box.flood && q.relays > easyRelays && (!in.onward.isAnswer() || in.box.from.side != link.SlaveSide)
}
