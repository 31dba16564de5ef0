package loadng

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

type discovery struct{ destination mac.Short }

// Discover seeks a route within that many hops, and reports whether the host
// will be told how it ends. It refuses if another discovery already waits for its
// turn, and for a time that doubles with each failure to find this destination.
func (r *Router) Discover(destination mac.Short, repair bool, hops int) bool {
	if slices.ContainsFunc(r.discoveries, func(d *discovery) bool { return d.destination == destination }) {
		return true
	}
	now := r.Host.Now()
	wait := max(r.nextRequest-now, 0)
	if wait > r.RequestWait || r.Resting(destination) {
		return false
	}
	d := &discovery{destination}
	r.discoveries, r.nextRequest = append(r.discoveries, d), now+wait+r.RequestWait
	r.Host.After(wait, func() {
		if slices.Contains(r.discoveries, d) {
			*r.Sequence++
			if r.Host.Count("route_discoveries", 1); repair {
				r.Host.Count("route_repairs", 1)
			}
			r.passRequest(&Message{
				Type: RREQ, Destination: destination, Originator: r.Self, Sequence: *r.Sequence,
				Repair: repair, Unicast: r.Unicast, HopLimit: uint8(hops),
			}, r.Self, true)
		}
	})
	r.Host.After(wait+2*TraversalTime, func() {
		if slices.Contains(r.discoveries, d) {
			if repair {
				r.Forget(destination)
			}
			entry := r.entry(destination)
			entry.restsUntil = r.Host.Now() + r.RequestWait*(1<<entry.failures-1)
			entry.failures = min(entry.failures+1, maxDoublings)
			r.conclude(destination, false)
		}
	})
	return true
}

// Resting reports whether the router has failed to find a destination, and does not yet seek it again.
func (r *Router) Resting(destination mac.Short) bool {
	entry := r.find(destination)
	return entry != nil && r.Host.Now() < entry.restsUntil
}

// Flooded reports whether neighbours have lately broadcast requests. What can wait had better do so.
func (r *Router) Flooded() bool { return r.Host.Now() < r.floodEnds }

func (r *Router) conclude(destination mac.Short, found bool) {
	if at := slices.IndexFunc(r.discoveries, func(d *discovery) bool { return d.destination == destination }); at >= 0 {
		r.discoveries = slices.Delete(r.discoveries, at, at+1)
		r.Host.Discovered(destination, found)
	}
}

// Hop is how a message arrived.
type Hop struct {
	From            mac.Short
	Cost            uint16
	Weak, Broadcast bool
}

// Receive takes a message from a neighbour.
func (r *Router) Receive(m Message, hop Hop) {
	if m.Type == RREQ && hop.Broadcast {
		r.floodEnds = r.Host.Now() + floodPause
	}
	switch {
	case m.Originator == r.Self || m.HopLimit == 0:
		return
	case m.Type == RERR:
		r.takeError(m, hop.From)
		return
	case m.Type == RREQ && r.blacklist[hop.From] > r.Host.Now():
		return
	}
	entry := r.entry(m.Originator)
	age := int16(entry.sequence - m.Sequence)
	if entry.heard && age > 0 {
		return
	}
	if held := entry.held; held != nil && age == 0 && !held.Better(m.Metric) {
		held.copies++
	}
	link := Metric{Hops: 1, Cost: hop.Cost}
	if hop.Weak {
		link.WeakLinks = 1
	}
	m.HopLimit--
	m.Metric = Metric{min(m.WeakLinks+link.WeakLinks, 15), min(m.Hops+1, 15), uint16(min(int(m.Cost)+int(link.Cost), mac.NoRoute-1))}
	if entry.heard && age == 0 && !m.Better(entry.latest.Metric) {
		return
	}
	entry.latest, entry.sequence, entry.heard, entry.hasLatest = Path{hop.From, m.Metric}, m.Sequence, true, true
	if !entry.hasConfirmed {
		entry.until = r.Host.Now() + r.RouteTTL
	}
	if sender := r.entry(hop.From); !sender.heard && !sender.hasLatest {
		sender.latest, sender.hasLatest = Path{hop.From, link}, true
	}
	r.act(m, hop, entry)
}

// act follows a message that has improved the route to its originator.
func (r *Router) act(m Message, hop Hop, entry *route) {
	switch {
	case m.Type == RREP:
		if _, known := r.Path(hop.From); !known && hop.From != m.Originator && hop.From != mac.Coordinator {
			r.Confirm(hop.From, Path{hop.From, Metric{Hops: 1, Cost: hop.Cost}})
		}
		if m.Destination != r.Self && m.HopLimit > 0 {
			r.passReply(&m)
		}
		r.Confirm(m.Originator, entry.latest)
	case m.Destination == r.Self:
		r.reply(m.Originator, m.Repair, entry)
	case m.HopLimit == 0:
	case hop.Broadcast && r.Jitter > 0:
		r.hold(m, entry)
	default:
		r.passRequest(&m, hop.From, true)
	}
}

// reply waits for better copies of the request.
func (r *Router) reply(to mac.Short, repair bool, entry *route) {
	if entry.replyDue {
		return
	}
	entry.replyDue = true
	r.Host.After(replyWait, func() {
		entry.replyDue = false
		*r.Sequence++
		r.passReply(&Message{Type: RREP, Destination: to, Originator: r.Self, Sequence: *r.Sequence, Repair: repair, HopLimit: uint8(r.MaxHops)})
	})
}

func (r *Router) passReply(m *Message) {
	entry := r.find(m.Destination)
	if entry == nil || !entry.hasLatest {
		return
	}
	path := entry.latest
	r.unicast(m, path.Next, func(status mac.Status) {
		if status == mac.Success {
			r.Confirm(m.Destination, path)
		}
	})
}

// passRequest sends a request along a known route that does not lead back, or else to all.
func (r *Router) passRequest(m *Message, from mac.Short, mayBroadcast bool) {
	broadcast := func(status mac.Status) {
		if status == mac.NoAck && mayBroadcast {
			r.Host.Transmit(m, mac.Everyone, nil)
		}
	}
	path, known := r.Path(m.Destination)
	if entry := r.find(m.Destination); r.DefaultRoute && m.Destination == mac.Coordinator && entry != nil && entry.wasConfirmed {
		path, known = entry.confirmed, true
	}
	if m.Unicast && known && path.Next != from && path.Next != m.Originator {
		r.unicast(m, path.Next, broadcast)
	} else {
		broadcast(mac.NoAck)
	}
}

// heldRequest waits out its jitter. A better copy takes its place.
type heldRequest struct {
	Message
	copies int
}

func (r *Router) hold(m Message, entry *route) {
	if held := entry.held; held != nil {
		if held.Sequence != m.Sequence {
			held.copies = 0
		}
		held.Message = m
		return
	}
	entry.held = &heldRequest{Message: m}
	r.Host.After(time.Duration(r.Random.Int64N(int64(r.Jitter))), func() {
		held := entry.held
		entry.held = nil
		r.passRequest(&held.Message, entry.latest.Next, r.Suppression == 0 || held.copies < r.Suppression)
	})
}
