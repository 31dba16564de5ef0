package transport

import (
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// A QM that restarts forgets which transfers it has delivered. So a transfer
// names the incarnation that it is for, and no other accepts it. There is no
// handshake: a stranger is taken to be in its first life until it objects.

// checkEpochs reports whether a frame is from the neighbour's present
// incarnation and for this one.
func (q *qm) checkEpochs(n *neighbour, f *wire.Frame, flood bool) bool {
	if f.FromEpoch < n.epoch {
		return false
	}
	if f.FromEpoch > n.epoch {
		q.neighbourRestarted(n, f.FromEpoch)
	}
	if flood || f.Kind == wire.Boot || f.ToEpoch == q.QM.Incarnation() {
		return true
	}
	q.announceBoot(n)
	return false
}

func (q *qm) announceBoot(n *neighbour) {
	if q.QM.Incarnation() > 1 {
		q.sendControl(n, wire.Frame{Kind: wire.Boot, Priority: link.Emergency}, link.Label{})
	}
}

// neighbourRestarted ends what the neighbour's earlier incarnation took part in.
func (q *qm) neighbourRestarted(n *neighbour, epoch uint32) {
	n.epoch = epoch
	for _, out := range n.outbound() {
		if out.isAnswer() || out.transfer != 0 && (out.sender == nil || out.sender.Heard()) {
			q.conclude(out, Restarted, nil)
		}
	}
	q.dropInbound(n, Restarted)
	n.unicast, n.floods, n.deferred, n.gatherings = inbox{from: n}, nil, nil, nil
}

// neighbourBooted settles the transfers that were addressed to an earlier
// incarnation. Those begun since the boot cannot have reached it, and go again.
func (q *qm) neighbourBooted(n *neighbour, f *wire.Frame) {
	for _, out := range n.outbound() {
		switch {
		case out.sender == nil || out.sender.Cut() == 0 || out.epoch == n.epoch:
		case q.QM.Now()-out.firstSentAt < f.Uptime:
			q.reopen(out)
		default:
			q.conclude(out, Restarted, nil)
		}
	}
}
