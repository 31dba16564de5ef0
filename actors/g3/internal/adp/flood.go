package adp

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/lowpan"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
)

const (
	floodMemory = 2 * time.Minute // adpBroadcastLogTableEntryTTL
	// floodGap keeps the 256 sequence numbers from coming round within floodMemory,
	// and is longer than a neighbour takes to begin its copy of a full packet.
	floodGap = 1500 * time.Millisecond
)

type floods struct {
	log     []sighting
	own     []*packet // the first is under way
	echoing time.Duration
}

type sighting struct {
	origin   mac.Short
	sequence uint8
	at       time.Duration
}

func (n *Node) firstCopy(p *lowpan.Packet) bool {
	now := n.clock.Now()
	if p.Origin == n.Router.Self {
		n.echoing = now
		return false
	}
	for len(n.log) > 0 && now-n.log[0].at > floodMemory {
		n.log = n.log[1:]
	}
	for _, seen := range slices.Backward(n.log) {
		if seen.origin == p.Origin && seen.sequence == p.Sequence {
			return false
		}
	}
	n.log = append(n.log, sighting{p.Origin, p.Sequence, now})
	return true
}

// flood sends one packet at a time, the next when the neighbours have stopped repeating the last.
func (n *Node) flood(p *packet) {
	at := len(n.own)
	for at > 1 && n.own[at-1].Rank > p.Rank {
		at--
	}
	if n.own = slices.Insert(n.own, at, p); len(n.own) == 1 {
		n.floodNext()
	}
}

func (n *Node) floodNext() {
	p := n.own[0]
	n.numbers.Flood++
	p.Sequence = n.numbers.Flood
	n.transmit(p, mac.Everyone, func(status mac.Status) {
		n.echoing = n.clock.Now()
		p.finish(status == mac.Success)
		n.awaitQuiet()
	})
}

func (n *Node) awaitQuiet() {
	if wait := n.echoing + floodGap - n.clock.Now(); wait > 0 {
		n.clock.After(wait, n.awaitQuiet)
	} else if n.own = slices.Delete(n.own, 0, 1); len(n.own) > 0 {
		n.floodNext()
	}
}
