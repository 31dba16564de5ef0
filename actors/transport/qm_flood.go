package transport

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// A multicast without repair is flooded once. Only the bridges that pass
// it on are heard from: their credit keeps a long one from overrunning them.

// listener is such a bridge.
type listener struct {
	*neighbour
	next    uint32
	limit   uint32
	heardAt kernel.Time
}

func (q *qm) enlistBridges(out *outbound) {
	if !out.isFlood() {
		return
	}
	// A bridge cannot speak before the header has told it that it is concerned.
	headerFragments := uint32(len(out.header.Append(nil)) / (q.capacity[link.MasterSide].PayloadBytes - wire.HeaderBytes))
	for _, group := range out.header.Groups {
		if group.Via != 0 {
			n := q.neighbour(hop{link.MasterSide, group.Via})
			out.listeners = append(out.listeners, &listener{neighbour: n, limit: headerFragments + stream.Window})
			q.await(n, out.header.Priority, +1)
		}
	}
	q.allowFlood(out)
}

func (q *qm) dismissBridges(out *outbound, dismiss func(*listener) bool) {
	out.listeners = slices.DeleteFunc(out.listeners, func(l *listener) bool {
		gone := dismiss(l)
		if gone {
			q.await(l.neighbour, out.header.Priority, -1)
		}
		return gone
	})
}

func (q *qm) allowFlood(out *outbound) {
	limit := uint32(math.MaxUint32)
	for _, l := range out.listeners {
		limit = min(limit, l.limit)
	}
	if out.sender.Allow(limit) {
		out.probes = 0
	}
}

// flooded takes the link's word in place of an acknowledgement.
func (q *qm) flooded(out *outbound, fragment uint32) {
	out.floodedAt = q.QM.Now()
	if out.sender.Dismiss(fragment); out.sender.Flushed() {
		q.settle(&out.stake, out.to)
		q.conclude(out, 0, nil)
	}
}

func (q *qm) bridgeReported(out *outbound, bridge *neighbour, f *wire.Frame) {
	q.dismissBridges(out, func(l *listener) bool {
		if l.neighbour != bridge {
			return false
		}
		// A bridge that stays at a fragment sent long ago has missed it for good.
		missed := out.probes > 0 && l.heardAt > 0 && f.Next == l.next && f.Next < out.sender.Cut()
		l.next, l.limit, l.heardAt = f.Next, max(l.limit, f.Next+f.Credit), q.QM.Now()
		return missed || f.Kind != wire.Progress
	})
	q.allowFlood(out)
	q.advance(out)
}

// dropSilentBridges goes on without the bridges that hold a multicast up but
// have missed it or died. One that is merely slow keeps repeating its credit.
func (q *qm) dropSilentBridges(out *outbound) {
	q.dismissBridges(out, func(l *listener) bool {
		silence, patience := q.QM.Now()-l.heardAt, 16*l.patience(maxDoublings)
		if l.heardAt == 0 {
			silence, patience = q.QM.Now()-out.floodedAt, l.patience(maxDoublings)
		}
		return !l.loggedIn || l.limit <= out.sender.Cut() && silence > patience
	})
	q.allowFlood(out)
}

// missedAFragment reports whether a stalled multicast will never be whole. A gap
// shows that soon. A missing end shows only by silence, which matters to a
// bridge, whose onward queue holds a slot.
func (in *inbound) missedAFragment() bool {
	const nudgesWithGap, nudgesInSilence = 2, 12
	if in.receiver.Beyond() != 0 {
		return in.nudges >= nudgesWithGap
	}
	return in.nudges >= nudgesInSilence && in.onward != nil && !in.onward.congested()
}
