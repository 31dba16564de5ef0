package plcnb

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
)

// Costs are expected transmissions, in eighths.
const (
	hopCost     = 8         // over a clean link
	promoteCost = 2         // of making one more meter a repeater
	worthMoving = 6         // the least gain for which a meter changes its parent
	unreachable = 1<<16 - 1 // the most that a KeepAlive can state
)

const maxNeighbours = 8

// neighbour is a possible parent, as its KeepAlive showed it.
type neighbour struct {
	serial   uint32
	route    []uint32
	cost     uint32 // of the route through it
	extra    uint32 // for its promotion
	doubted  bool   // the meter is wary, and has no echo from it
	strikes  uint32 // added for each JOIN that failed
	struckAt kernel.Time
	until    kernel.Time // when it counts as gone
}

// price puts those that are doubted after all others.
func (n *neighbour) price() uint32 {
	price := n.cost + n.extra + n.strikes
	if n.doubted {
		price += 4 * unreachable
	}
	return price
}

// linkCost takes the weakness of both ways, since a frame needs its acknowledgement.
func linkCost(down, up uint8) uint32 {
	heard := func(weakness uint8) uint32 { return 16 - uint32(min(weakness, 15)) }
	return hopCost * 16 * 16 / (heard(down) * heard(up))
}

// neighbours are the best that a meter has heard.
type neighbours []neighbour

func (ns neighbours) find(serial uint32) *neighbour {
	if at := slices.IndexFunc(ns, func(n neighbour) bool { return n.serial == serial }); at >= 0 {
		return &ns[at]
	}
	return nil
}

// note records a KeepAlive. Strikes older than forgiven are halved.
func (ns *neighbours) note(heard neighbour, now, forgiven kernel.Time) {
	if known := ns.find(heard.serial); known != nil {
		heard.strikes, heard.struckAt = known.strikes, known.struckAt
		if now-heard.struckAt > forgiven {
			heard.strikes, heard.struckAt = heard.strikes/2, now
		}
		*known = heard
		return
	}
	ns.forget(func(n neighbour) bool { return n.until < now })
	if len(*ns) < maxNeighbours {
		*ns = append(*ns, heard)
		return
	}
	worst := &(*ns)[0]
	for i := range *ns {
		if n := &(*ns)[i]; n.price() > worst.price() {
			worst = n
		}
	}
	if heard.price() < worst.price() {
		*worst = heard
	}
}

func (ns *neighbours) forget(match func(neighbour) bool) { *ns = slices.DeleteFunc(*ns, match) }

func (ns neighbours) strike(serial, strikes uint32, now kernel.Time) {
	if n := ns.find(serial); n != nil {
		n.strikes, n.struckAt = min(n.strikes+strikes, unreachable), now
	}
}

// best is the cheapest that is not gone, or nil.
func (ns neighbours) best(now kernel.Time) *neighbour {
	var best *neighbour
	for i := range ns {
		if n := &ns[i]; n.until >= now && (best == nil || n.price() < best.price()) {
			best = n
		}
	}
	return best
}
