package adp

import (
	"slices"

	"github.com/remplictl/rempli/actors/g3/internal/lowpan"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// relayRoom is how many frames of one rank may be queued, and how many may wait
// for routes, before those of other stations are dropped.
const relayRoom = 32

// delivery is what the packets of one datagram share.
type delivery struct {
	Options
	left int
	ok   bool
}

type packet struct {
	lowpan.Packet
	*delivery
	from     mac.Short // the station before this one, or this one
	repaired bool
}

func (d *delivery) finish(ok bool) {
	if d.left, d.ok = d.left-1, d.ok && ok; d.left == 0 && d.Done != nil {
		d.Done(d.ok)
	}
}

func (n *Node) hasRoom(rank mac.Rank) bool {
	room := n.mac.Queued(rank) < relayRoom
	if !room {
		n.upper.Count("relay_overflows", 1)
	}
	return room
}

// relay keeps the priority with which a packet came.
func (n *Node) relay(read lowpan.Packet, from mac.Short, in *mac.Incoming) {
	options := Options{Rank: mac.Normal, Purpose: in.Purpose}
	if in.HighPriority {
		options.Rank, options.HighPriority = mac.Urgent, true
	}
	if read.HopsLeft--; read.HopsLeft <= 0 || !n.hasRoom(options.Rank) {
		return
	}
	p := &packet{Packet: read, delivery: &delivery{Options: options}, from: from}
	if p.Final == lowpan.AllNodes {
		n.transmit(p, mac.Everyone, nil)
	} else {
		n.route(p)
	}
}

func (n *Node) transmit(p *packet, next mac.Short, done func(mac.Status)) {
	n.mac.Send(&mac.Outgoing{
		Type: mac.Data, To: next.Address(), Secured: true, Rank: p.Rank, HighPriority: p.HighPriority, Purpose: p.Purpose, Expires: p.Expires,
		Payload: p.Append(make([]byte, 0, 7+len(p.Content)), n.Router.Self, next), Done: done,
	})
}

func (n *Node) route(p *packet) {
	path, known := n.Router.Path(p.Final)
	if known && path.Next == p.from {
		n.Router.Forget(p.Final) // a loop
		known = false
	}
	if !known {
		if p.Origin != n.Router.Self && n.Router.Resting(p.Final) {
			// The last repair's failure stands for this one's. Untold, the originator would keep its route.
			n.Router.Unreachable(p.Final, p.Origin)
		}
		n.await(p, p.Origin != n.Router.Self)
		return
	}
	n.transmit(p, path.Next, func(status mac.Status) {
		switch status {
		case mac.Success:
			n.Router.Renew(p.Final)
			p.finish(true)
		case mac.NoAck:
			n.Router.Blacklist(path.Next)
			n.await(p, true)
		default:
			p.finish(false)
		}
	})
}

// await has a packet wait for a discovery. It gets one repair.
func (n *Node) await(p *packet, repair bool) {
	full := p.Origin != n.Router.Self && len(n.waiting) >= relayRoom
	if p.NoDiscovery || p.repaired || full || !n.Router.Discover(p.Final, repair, p.HopsLeft) {
		n.upper.Count("packets_without_route", 1)
		p.finish(false)
		return
	}
	p.repaired, n.waiting = repair, append(n.waiting, p)
}

func (h host) Discovered(destination mac.Short, found bool) {
	var due []*packet
	h.waiting = slices.DeleteFunc(h.waiting, func(p *packet) bool {
		if p.Final == destination {
			due = append(due, p)
		}
		return p.Final == destination
	})
	told := []mac.Short{h.Router.Self}
	for _, p := range due {
		if found {
			p.from = h.Router.Self // the new route may well lead back
			h.route(p)
			continue
		}
		if !slices.Contains(told, p.Origin) {
			told = append(told, p.Origin)
			h.Router.Unreachable(destination, p.Origin)
		}
		h.upper.Count("packets_without_route", 1)
		p.finish(false)
	}
	h.upper.Discovered(destination, found)
}
