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
	gates      [2][link.Priorities]*gate
	reviewed   []*neighbour
	neighbours map[hop]*neighbour
	queues     map[uint64]*outbound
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
		n = &neighbour{hop: h, epoch: 1, nextTransfer: (q.QM.Incarnation() - 1) * 23 % wire.Slots}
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
	} else if out := q.queues[m.queue]; out != nil {
		frame = q.takeFragment(out)
	}
	if frame == nil {
		q.TRM.Send(&roomFreed{m.lane})
		return
	}
	q.NLI.Send(frame)
}

func (q *qm) receive(m *link.Received) {
	f, err := wire.ParseFrame(m.Data)
	n := q.neighbour(hop{m.Side, m.Peer})
	if err != nil || !n.loggedIn || f.Kind != wire.Next && !q.checkEpochs(n, &f, m.Broadcast) {
		return
	}
	switch f.Kind {
	case wire.First:
		q.firstFragment(n.inbox(m.Broadcast), &f)
	case wire.Next:
		q.nextFragment(n.inbox(m.Broadcast), &f)
	case wire.Cancel:
		q.cancelled(n, &f)
	case wire.Boot:
		q.neighbourBooted(n, &f)
	default:
		q.acknowledged(n, &f)
	}
}

func (q *qm) queued() int {
	total := len(q.queues)
	for _, n := range q.neighbours {
		total += len(n.inbound())
	}
	return total
}
