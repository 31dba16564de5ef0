package transport

import (
	"cmp"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// qm is the queue manager. Each PDU crosses each hop as one transfer: an
// outbound queue here and an inbound one at the neighbour.
type qm struct {
	*Stack
	startedAt  kernel.Time
	capacity   [2]link.Capacity
	lag        [2]kernel.Time
	gates      [2][link.Priorities]*gate
	reviewed   []*neighbour
	neighbours map[hop]*neighbour
	queues     map[uint64]*outbound
	spreads    map[uint32]*outbound // multicasts under repair, by transfer
	numbers    counter
	relays     int // queues that a neighbour feeds or has fed
}

func (q *qm) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *link.Received:
		q.receive(m)
	case *serveQueue:
		q.serve(m)
	case *receipt:
		q.released(m)
	case *submit:
		out := &outbound{header: m.header, operation: m.operation, targets: m.targets, deadline: m.deadline, label: m.Label}
		q.route(q.newQueue(out, m.data))
	case *routeFound:
		q.routeFound(m)
	case *reply:
		q.reply(m.back, m.failure, m.data)
	case *sendList:
		q.sendList(m)
	case *outboundQuiet:
		q.probe(m.out)
	case *outboundExpired:
		q.conclude(m.out, Timeout, nil)
	case *surveyOverdue:
		q.surveyUnanswered(m.member)
	case *gatheringExpired:
		m.gathering.forget()
	case *inboundQuiet:
		q.nudge(m.in)
	case *confirmationDue:
		q.confirmUnlessAnswered(m)
	case *link.Up:
		q.linkUp(m)
	case *link.Login:
		q.login(m.Side, m.Peer)
	case *link.Update:
		q.neighbour(hop{m.Side, m.Peer.Serial}).transit = m.Peer.Transit
	case *link.Logout:
		q.logout(q.neighbour(hop{m.Side, m.Peer}))
	case *started:
		q.trmStarted()
	case *actor.Started:
		q.startedAt = q.QM.Now()
		for _, sibling := range []*kernel.Cell{q.NLI, q.TRM, q.RCIM} {
			sibling.Send(&started{q.QM})
		}
	default:
		q.QM.Unhandled(m)
	}
	q.admit()
}

// neighbour finds or makes the record of a neighbour. Records outlast logouts,
// because they are what tells a repeated transfer from a new one.
func (q *qm) neighbour(h hop) *neighbour {
	n := q.neighbours[h]
	if n == nil {
		// Starting somewhere else after each boot keeps stray fragments out of the new slots.
		n = &neighbour{hop: h, lag: &q.lag[h.side], epoch: 1, nextTransfer: (q.QM.Incarnation() - 1) * 23 % wire.Slots}
		n.unicast.from = n
		put(&q.neighbours, h, n)
	}
	return n
}

func (q *qm) sortedNeighbours() []*neighbour {
	neighbours := make([]*neighbour, 0, len(q.neighbours))
	for _, n := range q.neighbours {
		neighbours = append(neighbours, n)
	}
	slices.SortFunc(neighbours, func(a, b *neighbour) int {
		return cmp.Or(cmp.Compare(a.side, b.side), cmp.Compare(a.peer, b.peer))
	})
	return neighbours
}

func (q *qm) linkUp(m *link.Up) {
	q.capacity[m.Side] = m.Capacity
	for _, n := range q.sortedNeighbours() {
		if n.side == m.Side {
			q.logout(n)
		}
	}
	if m.Side == link.MasterSide {
		q.neighbour(hop{m.Side, link.Broadcast}).loggedIn = true
		for _, transfer := range sortedKeys(q.spreads) {
			q.resumeSpread(q.spreads[transfer], func(o *outlet) { o.inLink = 0 })
		}
	}
}

func (q *qm) login(side link.Side, peer link.Peer) {
	n := q.neighbour(hop{side, peer.Serial})
	n.loggedIn, n.transit = true, peer.Transit
	q.updateExpectation(n)
	if side == link.SlaveSide {
		q.announceBoot(n)
	}
}

func (q *qm) logout(n *neighbour) {
	n.loggedIn, n.expecting, n.controls = false, false, nil
	for _, out := range n.outbound() {
		if out.place != nil && out.mayTakeAnyRoute() {
			q.leaveLine(out)
			out.to = nil
			q.route(out)
		} else {
			q.conclude(out, LinkLost, nil)
		}
	}
	q.dropInbound(n, LinkLost)
}

// trmStarted repeats every question that the old TRM may have taken with it.
func (q *qm) trmStarted() {
	for _, number := range sortedKeys(q.queues) {
		if out := q.queues[number]; out.to == nil {
			q.route(out)
		} else if out.spread != nil {
			q.resumeSpread(out, func(o *outlet) { o.offered = false })
		} else {
			out.offered = false
			q.advance(out)
		}
	}
	for _, n := range q.sortedNeighbours() {
		n.controlOffered, n.toldWaiting = [link.Priorities]bool{}, 0
		q.reviewLines(n)
		q.offerControls(n)
	}
}

func (q *qm) serve(m *serveQueue) {
	var frame *transmit
	if m.queue == 0 {
		frame = q.takeControl(m.lane)
	} else {
		if out := q.queues[m.queue]; out != nil && out.spread != nil {
			frame = q.takePiece(out, m.lane.peer)
		} else if out != nil {
			frame = q.takeFragment(out)
		}
		q.offerControls(q.neighbour(m.lane.hop)) // those that the fragment has left behind
	}
	if frame == nil {
		q.TRM.Send(&roomFreed{m.lane})
		return
	}
	q.NLI.Send(frame)
}

func (q *qm) receive(m *link.Received) {
	n := q.neighbour(hop{m.Side, m.Peer})
	for rest := m.Data; len(rest) > 0 && n.loggedIn; {
		f, err := wire.ParseFrame(rest)
		if err != nil {
			return
		}
		if rest = f.Rest; f.Kind == wire.Next || q.checkEpochs(n, &f, m.Broadcast || f.Kind == wire.Piece) {
			q.take(n, &f, m.Broadcast)
		}
	}
}

func (q *qm) take(n *neighbour, f *wire.Frame, flood bool) {
	switch f.Kind {
	case wire.First:
		q.firstFragment(n.inbox(flood), f)
	case wire.Next:
		q.nextFragment(n.inbox(flood), f)
	case wire.Cancel:
		q.cancelled(n, f)
	case wire.Boot:
		q.neighbourBooted(n, f)
	case wire.Piece:
		q.gather(n, f)
	case wire.Survey:
		q.reportGaps(n, f)
	case wire.Gaps:
		q.gapsReported(n, f)
	default:
		q.acknowledged(n, f)
	}
}

// queued leaves out what is only kept in case a neighbour asks for it again.
func (q *qm) queued() (total int) {
	for _, out := range q.queues {
		if !out.kept || out.sender == nil || !out.atRest() {
			total++
		}
	}
	for _, n := range q.neighbours {
		total += len(n.inbound())
	}
	return total
}
