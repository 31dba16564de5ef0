package loadng

import (
	"math/rand/v2"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

// The standard's defaults.
const (
	replyWait    = 4 * time.Second
	blacklistTTL = 10 * time.Minute

	// TraversalTime is the longest that a message should take to cross the network.
	TraversalTime = 20 * time.Second
)

// maxDoublings bounds the rest after failed discoveries, which is not from the standard.
const maxDoublings = 5

// floodPause without a broadcast request is taken for the end of a flood.
const floodPause = 30 * time.Second

// Settings are the same for all routers of a network.
type Settings struct {
	MaxHops     int
	RequestWait time.Duration // between the requests that a router originates
	RouteTTL    time.Duration
	Unicast     bool // requests follow known routes
	// DefaultRoute has requests for the coordinator follow the last route there, even once that is deleted.
	DefaultRoute bool
	// Jitter is the longest wait before a request that was broadcast is passed on. It is not
	// broadcast again if Suppression copies that are no worse have been heard by then.
	Jitter      time.Duration
	Suppression int
}

// Host is the rest of a router's station.
type Host interface {
	mac.Clock
	// Transmit sends a message over one hop. done may be nil.
	Transmit(m *Message, next mac.Short, done func(mac.Status))
	// Discovered ends a discovery.
	Discovered(destination mac.Short, found bool)
	Count(name string, n int64)
	// Routed says that the way for data to a destination may have changed.
	Routed(destination mac.Short)
}

// Path is a way to a destination.
type Path struct {
	Next mac.Short
	Metric
}

type route struct {
	// latest is the best path of the destination's latest message, which replies
	// follow. It may work in one direction only, so data keeps to confirmed.
	latest, confirmed       Path
	sequence                uint16
	heard                   bool // sequence is set
	hasLatest, hasConfirmed bool
	wasConfirmed            bool
	until                   time.Duration

	failures   int // of discoveries, in a row
	restsUntil time.Duration

	replyDue bool
	held     *heldRequest
}

// Router is one incarnation of a member's LOADng.
type Router struct {
	*Settings
	Host     Host
	Self     mac.Short
	Sequence *uint16 // outlasts a power cut
	Random   *rand.Rand

	routes      map[mac.Short]*route
	blacklist   map[mac.Short]time.Duration
	discoveries []*discovery
	nextRequest time.Duration
	floodEnds   time.Duration
}

func (r *Router) find(destination mac.Short) *route {
	if entry := r.routes[destination]; entry != nil && r.Host.Now() < entry.until {
		return entry
	}
	return nil
}

func (r *Router) entry(destination mac.Short) *route {
	entry := r.find(destination)
	if entry == nil {
		if r.routes == nil {
			r.routes = map[mac.Short]*route{}
		}
		entry = &route{until: r.Host.Now() + r.RouteTTL}
		r.routes[destination] = entry
	}
	return entry
}

// Path is the way for data to a destination.
func (r *Router) Path(destination mac.Short) (Path, bool) {
	if entry := r.find(destination); entry != nil && entry.hasConfirmed {
		return entry.confirmed, true
	}
	return Path{}, false
}

// Confirm sets a path that is known to work in both directions.
func (r *Router) Confirm(destination mac.Short, path Path) {
	entry := r.entry(destination)
	entry.confirmed, entry.hasConfirmed, entry.until = path, true, r.Host.Now()+r.RouteTTL
	entry.wasConfirmed, entry.failures, entry.restsUntil = true, 0, 0
	r.Host.Routed(destination)
	r.conclude(destination, true)
}

// Renew extends the life of a route that has carried a packet.
func (r *Router) Renew(destination mac.Short) {
	if entry := r.find(destination); entry != nil {
		entry.until = r.Host.Now() + r.RouteTTL
	}
}

// Forget deletes a route. Its sequence number stays, so that old messages stay old.
func (r *Router) Forget(destination mac.Short) {
	if entry := r.find(destination); entry != nil {
		entry.hasLatest, entry.hasConfirmed = false, false
	}
}

// Blacklist has the requests of a neighbour ignored, since it does not seem to hear this router.
func (r *Router) Blacklist(neighbour mac.Short) {
	if r.blacklist == nil {
		r.blacklist = map[mac.Short]time.Duration{}
	}
	r.blacklist[neighbour] = r.Host.Now() + blacklistTTL
}

// Acknowledged takes a neighbour off the blacklist.
func (r *Router) Acknowledged(neighbour mac.Short) { delete(r.blacklist, neighbour) }

// unicast sends a message, and blacklists a neighbour that does not acknowledge it.
func (r *Router) unicast(m *Message, next mac.Short, done func(mac.Status)) {
	r.Host.Transmit(m, next, func(status mac.Status) {
		if status == mac.NoAck {
			r.Blacklist(next)
		}
		done(status)
	})
}

// Unreachable tells the originator of a packet that its destination cannot be reached from here.
func (r *Router) Unreachable(destination, originator mac.Short) {
	r.passError(&Message{Type: RERR, Destination: originator, Originator: r.Self, Unreachable: destination, HopLimit: uint8(r.MaxHops)})
}

func (r *Router) passError(m *Message) {
	if path, known := r.Path(m.Destination); known && m.HopLimit > 0 {
		r.unicast(m, path.Next, func(mac.Status) {})
	}
}

func (r *Router) takeError(m Message, from mac.Short) {
	if path, known := r.Path(m.Unreachable); known && path.Next == from {
		r.Forget(m.Unreachable)
	}
	if m.HopLimit--; m.Destination != r.Self {
		r.passError(&m)
	}
}
