package transport

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// The status word that a slave shows its masters: the driver's 8 bits, a mark
// on bridges, and the binary logarithm of a bridge's downstream backlog.
const (
	statusBridge       = 1 << 8
	statusBacklogShift = 9
)

func isBridge(peer link.Peer) bool { return peer.Status&statusBridge != 0 }

// linkCost is the time that a frame takes to the peer, repeats included.
func linkCost(peer link.Peer) kernel.Time {
	return kernel.Time(float64(peer.Transit) / (1 - min(peer.ErrorRate, 0.9)))
}

// routeTable is a master's slaves and the devices that bridges among them reach.
type routeTable struct {
	slaves map[uint32]link.Peer
	behind map[uint32][]listed // by target

	held      map[uint32]int // PDUs that wait in this device, by slave
	heldInAll int
}

func (t *routeTable) hold(slave uint32, count int) {
	t.heldInAll += count - t.held[slave]
	put(&t.held, slave, count)
}

// listed is an entry in a bridge's login list.
type listed struct {
	bridge uint32
	wire.Entry
}

// list enters what a bridge says of a device, and returns what it said before.
func (t *routeTable) list(bridge uint32, entry wire.Entry) (before wire.Entry) {
	entries := t.behind[entry.Serial]
	if i := slices.IndexFunc(entries, func(l listed) bool { return l.bridge == bridge }); i >= 0 {
		before = entries[i].Entry
		entries = slices.Delete(entries, i, i+1)
	}
	if entry.Hops > 0 {
		entries = append(entries, listed{bridge, entry})
	}
	if len(entries) == 0 {
		delete(t.behind, entry.Serial)
	} else {
		put(&t.behind, entry.Serial, entries)
	}
	return before
}

// routes lists the ways to a device, cheapest first. Through a bridge the cost
// is that of the link to it, of its link onward, and of the frames queued in it.
func (t *routeTable) routes(serial uint32) []Route { return t.routesBehind(serial, nil) }

// routesBehind adds to each bridge's queue the PDUs that are held for it, so
// that a burst spreads over redundant bridges before their status can tell of it.
func (t *routeTable) routesBehind(serial uint32, held map[uint32]int) []Route {
	var routes []Route
	if peer, ok := t.slaves[serial]; ok {
		routes = append(routes, Route{Serial: serial, Via: serial, Hops: max(peer.Hops, 1), Cost: linkCost(peer), Status: uint8(peer.Status)})
	}
	for _, l := range t.behind[serial] {
		bridge := t.slaves[l.bridge]
		queued := kernel.Time(1)<<min(bridge.Status>>statusBacklogShift, 16) - 1 + kernel.Time(held[l.bridge])
		routes = append(routes, Route{
			Serial: serial, Via: l.bridge, Hops: bridge.Hops + l.Hops,
			Cost: linkCost(bridge) + l.Cost + queued*l.Cost, Status: l.Status,
		})
	}
	slices.SortFunc(routes, func(a, b Route) int { return cmp.Or(cmp.Compare(a.Cost, b.Cost), cmp.Compare(a.Via, b.Via)) })
	return routes
}

// serials lists every device that can be reached, in order.
func (t *routeTable) serials() []uint32 {
	serials := append(sortedKeys(t.slaves), sortedKeys(t.behind)...)
	slices.Sort(serials)
	return slices.Compact(serials)
}

// group gives each target of a multicast to one station. It keeps to bridges
// already chosen, so that a segment with two of them is flooded once.
func (t *routeTable) group(targets []uint32) (groups []wire.Group, unreached []uint32) {
	members := map[uint32][]uint32{}
	for _, serial := range targets {
		routes := t.routes(serial)
		if len(routes) == 0 {
			unreached = append(unreached, serial)
			continue
		}
		var via uint32
		if _, hears := t.slaves[serial]; !hears {
			via = routes[max(slices.IndexFunc(routes, func(r Route) bool { return members[r.Via] != nil }), 0)].Via
		}
		members[via] = append(members[via], serial)
	}
	for _, via := range sortedKeys(members) {
		groups = append(groups, wire.NewGroup(via, members[via]))
	}
	return groups, unreached
}
