package transport

import (
	"maps"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// nli is the network layer interface. It remembers what the links have
// reported, for a QM or TRM that restarts, and which fragment each network
// transaction carries.
type nli struct {
	*Stack
	sides        [2]linkState
	transactions counter
}

type linkState struct {
	up       *link.Up
	peers    map[uint32]link.Peer
	sending  map[uint64]*receipt
	expected map[uint32]bool
}

func (n *nli) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *transmit:
		n.transmit(m)
	case *link.Sent:
		if r := n.sides[m.Side].sending[m.ID]; r != nil {
			delete(n.sides[m.Side].sending, m.ID)
			n.finish(r, m.OK)
		}
	case *link.Received:
		n.QM.Send(m)
	case *link.Expect:
		put(&n.sides[link.MasterSide].expected, m.Peer, m.Awaited)
		n.Links[link.MasterSide].Send(m)
	case *link.SetStatus:
		n.Links[link.SlaveSide].Send(m)
	case *link.Up:
		n.sides[m.Side] = linkState{up: m}
		n.announce(m)
	case *link.Login:
		n.learn(m.Side, m.Peer, m)
	case *link.Update:
		n.learn(m.Side, m.Peer, m)
	case *link.Logout:
		delete(n.sides[m.Side].peers, m.Peer)
		n.announce(m)
	case *started:
		n.replay(m.who)
	case *actor.Started:
		for _, cell := range n.Links {
			if cell != nil {
				cell.Send(&link.Attach{})
			}
		}
	default:
		n.NLI.Unhandled(m)
	}
}

func (n *nli) announce(message any) {
	n.TRM.Send(message)
	n.QM.Send(message)
}

func (n *nli) learn(side link.Side, peer link.Peer, message any) {
	if !peer.RelayOnly && n.sides[side].up != nil {
		put(&n.sides[side].peers, peer.Serial, peer)
		n.announce(message)
	}
}

func (n *nli) transmit(m *transmit) {
	side := &n.sides[m.lane.side]
	if side.up == nil {
		n.finish(&m.receipt, false)
		return
	}
	id := n.transactions.next(n.NLI)
	put(&side.sending, id, &m.receipt)
	n.Links[m.lane.side].Send(&link.Send{ID: id, Peer: m.lane.peer, Priority: m.lane.priority, Data: m.data, Label: m.Label, Expires: m.expires})
}

func (n *nli) finish(r *receipt, ok bool) {
	if r.queue != 0 {
		r.ok = ok
		n.QM.Send(r)
	}
	n.TRM.Send(&roomFreed{r.lane})
}

func (n *nli) replay(to *kernel.Cell) {
	for i := range n.sides {
		side := &n.sides[i]
		if side.up == nil {
			continue
		}
		to.Send(side.up)
		for _, serial := range sortedKeys(side.peers) {
			to.Send(&link.Login{Side: side.up.Side, Peer: side.peers[serial]})
			if to == n.QM && side.expected[serial] {
				n.Links[i].Send(&link.Expect{Peer: serial})
			}
		}
	}
}

// put makes a map on first use: most maps of most devices stay empty.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// sortedKeys keeps map order out of the model.
func sortedKeys[K uint32 | uint64, V any](m map[K]V) []K {
	if len(m) == 0 {
		return nil
	}
	return slices.Sorted(maps.Keys(m))
}
