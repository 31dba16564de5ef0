package adp

import (
	"math/rand/v2"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/lbp"
	"github.com/remplictl/rempli/actors/g3/internal/loadng"
	"github.com/remplictl/rempli/actors/g3/internal/lowpan"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// Settings are the same for all members.
type Settings struct {
	loadng.Settings
	Weights loadng.Weights
	WeakLQI phy.LQI
}

// Numbers are those that outlast a power cut.
type Numbers struct {
	Routing uint16
	Flood   uint8
}

// Upper is what lies above the adaptation layer.
type Upper interface {
	// Datagram hands over one that came over that many hops. Its payload must not be changed.
	Datagram(d *lowpan.Datagram, hops int)
	// Bootstrap hands over an LBP message from another member.
	Bootstrap(from mac.Short, message lbp.Message)
	// Routed says that the way to a destination may have changed.
	Routed(destination mac.Short)
	// Discovered ends a discovery.
	Discovered(destination mac.Short, found bool)
	Count(name string, n int64)
}

// Node is the adaptation layer for the time of one membership.
type Node struct {
	Router loadng.Router

	settings    *Settings
	mac         *mac.Station
	clock       mac.Clock
	upper       Upper
	numbers     *Numbers
	reassembler lowpan.Reassembler
	tag         uint16
	waiting     []*packet // for routes
	floods
}

// New starts the adaptation layer of a station that has joined.
func New(settings *Settings, station *mac.Station, clock mac.Clock, upper Upper, numbers *Numbers, random *rand.Rand) *Node {
	n := &Node{settings: settings, mac: station, clock: clock, upper: upper, numbers: numbers, tag: uint16(random.Uint32())}
	n.Router = loadng.Router{Settings: &settings.Settings, Host: host{n, clock}, Self: station.Short(), Sequence: &numbers.Routing, Random: random}
	return n
}

// Options say how to send.
type Options struct {
	Rank         mac.Rank
	HighPriority bool
	Expires      time.Duration // 0 is never
	Purpose      mac.Purpose
	// NoDiscovery drops a packet for which its originator would have to seek or repair a route. Relays cannot tell.
	NoDiscovery bool
	// Done is told whether all of it got over the first hop. It may be nil.
	Done func(ok bool)
}

// Send carries a datagram to a member, or to lowpan.AllNodes.
func (n *Node) Send(to mac.Short, fromPort, toPort uint16, payload []byte, options Options) {
	n.tag++
	d := lowpan.Datagram{PAN: n.mac.PAN, From: n.Router.Self, To: to, FromPort: fromPort, ToPort: toPort, Payload: payload}
	n.originate(to, d.Contents(n.tag), options)
}

// SendBootstrap carries an LBP message to a member, if there is a route.
func (n *Node) SendBootstrap(to mac.Short, message *lbp.Message) {
	n.originate(to, [][]byte{message.Append(lowpan.Bootstrap.Begin())}, Options{Rank: mac.Management, Purpose: mac.ForJoining, NoDiscovery: true})
}

func (n *Node) originate(to mac.Short, contents [][]byte, options Options) {
	whole := &delivery{Options: options, left: len(contents), ok: true}
	for _, content := range contents {
		p := &packet{Packet: lowpan.Packet{Origin: n.Router.Self, Final: to, HopsLeft: n.settings.MaxHops, Content: content}, delivery: whole, from: n.Router.Self}
		if to == lowpan.AllNodes {
			n.flood(p)
		} else {
			n.route(p)
		}
	}
}

// Receive takes a secured data frame.
func (n *Node) Receive(in *mac.Incoming) {
	from, _ := in.From.Short()
	if body, ok := lowpan.Routing.In(in.Payload); ok {
		if m, ok := loadng.Read(body); ok {
			n.Router.Receive(m, n.hop(from, in))
		}
		return
	}
	to, _ := in.To.Short()
	p, ok := lowpan.ReadPacket(in.Payload, from, to)
	switch {
	case !ok:
	case p.Final == n.Router.Self:
		n.deliver(&p)
	case p.Final != lowpan.AllNodes:
		n.relay(p, from, in)
	case n.firstCopy(&p):
		n.deliver(&p)
		n.relay(p, from, in)
	}
}

func (n *Node) hop(from mac.Short, in *mac.Incoming) loadng.Hop {
	var reverse *mac.ToneMap
	if in.Neighbour.Measured() {
		reverse = &in.Neighbour.ToneMap
	}
	return loadng.Hop{
		From: from, Cost: n.settings.Weights.LinkCost(n.mac.Band, mac.ToneMap{Scheme: in.Scheme, LQI: in.LQI}, reverse),
		Weak: in.LQI < n.settings.WeakLQI, Broadcast: in.Broadcast(),
	}
}

func (n *Node) deliver(p *lowpan.Packet) {
	if body, ok := lowpan.Bootstrap.In(p.Content); ok {
		if message, ok := lbp.Read(body); ok {
			n.upper.Bootstrap(p.Origin, message)
		}
	} else if d, ok := n.reassembler.Add(n.mac.PAN, p, n.clock.Now()); ok {
		hops := 1
		if p.HopsLeft > 0 {
			hops += n.settings.MaxHops - p.HopsLeft
		}
		n.upper.Datagram(&d, hops)
	}
}

// host is a node as its router sees it.
type host struct {
	*Node
	mac.Clock
}

func (h host) Count(name string, n int64) { h.upper.Count(name, n) }

func (h host) Routed(destination mac.Short) { h.upper.Routed(destination) }

func (h host) Transmit(m *loadng.Message, next mac.Short, done func(mac.Status)) {
	out := &mac.Outgoing{
		Type: mac.Data, To: next.Address(), Secured: true, Rank: mac.Management, Purpose: mac.ForRouteReplies,
		Payload: m.Append(lowpan.Routing.Begin()), Done: done,
		HighPriority: m.Type != loadng.RREQ, // or a reply would drown in the flood that it answers
	}
	if m.Type == loadng.RREQ {
		out.Purpose = mac.ForRouteRequests
		if m.Originator != h.Router.Self {
			out.Rank, out.Expires = mac.Normal, h.Now()+loadng.TraversalTime
		}
		if next == mac.Everyone {
			h.upper.Count("route_requests_broadcast", 1)
		}
		// Each better copy is passed on, and a crowded relay would otherwise queue them all.
		if out.Originator = m.Originator; m.Originator != h.Router.Self && h.mac.Replace(out) {
			return
		}
	}
	if m.Originator == h.Router.Self || h.hasRoom(out.Rank) {
		h.mac.Send(out)
	}
}
