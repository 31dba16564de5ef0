package traffic

import (
	"math/bits"
	"slices"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// Assignment says which shard orders which operations. It never changes, so
// all shards of a run share one.
type Assignment struct {
	plan          *plan.Plan
	islandOf      []int
	issuers       []map[int][]int // by traffic block and island: the access points, in the order to try
	shares        [][]*share      // by shard
	responseSizes map[uint32]int

	steps         [][]*plan.Traffic      // by traffic block
	meterSettings map[int]*dlms.Settings // by device

	multicastTargets map[int][]int // by traffic block: ascending devices
}

// share is the part of one traffic block that one shard orders.
type share struct {
	traffic  int
	subjects []int // ascending indices into the block's subjects
	rank     int   // among the block's shares
	peers    int   // how many of those there are
}

// Assign divides the plan's traffic. islandOf gives each segment's island.
func Assign(p *plan.Plan, islandOf []int) *Assignment {
	a := &Assignment{plan: p, islandOf: islandOf, shares: make([][]*share, len(p.Segments)), responseSizes: map[uint32]int{}}
	a.multicastTargets, a.meterSettings = map[int][]int{}, settingsByDevice(p)
	for t := range p.Traffic {
		block := &p.Traffic[t]
		a.responseSizes[application(t)] = block.ResponseSize
		a.steps = append(a.steps, stepsOf(block))
		a.issuers = append(a.issuers, issuersByIsland(p, block, islandOf))
		if block.Kind == plan.Multicast {
			a.multicastTargets[t] = slices.Sorted(slices.Values(block.To))
		}
		var made []*share
		for i, device := range block.Subjects() {
			home := a.ledgerShard(t, device)
			if shares := a.shares[home]; len(shares) == 0 || shares[len(shares)-1].traffic != t {
				made = append(made, &share{traffic: t, rank: len(made)})
				a.shares[home] = append(shares, made[len(made)-1])
			}
			s := a.shares[home][len(a.shares[home])-1]
			s.subjects = append(s.subjects, i)
		}
		for _, s := range made {
			s.peers = len(made)
		}
	}
	return a
}

// candidates lists the devices that may issue a block's operation about subject.
func (a *Assignment) candidates(traffic, subject int) []int {
	if a.plan.Traffic[traffic].Kind == plan.Alarm {
		return []int{subject}
	}
	return a.issuers[traffic][a.islandOf[a.plan.Devices[subject].Home()]]
}

func (a *Assignment) ledgerShard(traffic, subject int) kernel.ShardID {
	if candidates := a.candidates(traffic, subject); len(candidates) > 0 {
		subject = candidates[0]
	}
	return kernel.ShardID(a.plan.Devices[subject].Home())
}

func issuersByIsland(p *plan.Plan, block *plan.Traffic, islandOf []int) map[int][]int {
	if block.Kind == plan.Alarm {
		return nil
	}
	issuers := map[int][]int{}
	add := func(device int) {
		island := islandOf[p.Devices[device].Home()]
		issuers[island] = append(issuers[island], device)
	}
	for _, device := range block.From {
		add(device)
	}
	for device := range p.Devices {
		if len(block.From) == 0 && p.Devices[device].Kind == plan.AccessPoint {
			add(device)
		}
	}
	return issuers
}

// application is the number under which a traffic block's PDUs travel.
func application(traffic int) uint32 { return uint32(traffic) + 1 }

// Block returns the index of the traffic block that a label belongs to, if any.
// A label's tag counts the block's operations from 0, subject by subject and
// round by round; that of a multicast counts its rounds. With a deadline each
// try has a tag of its own: see [Assignment.label].
func Block(p *plan.Plan, label link.Label) (int, bool) {
	t := int(label.Application) - 1
	return t, t >= 0 && t < len(p.Traffic)
}

// dueAt is when a round's operation for the share's i-th subject is ordered.
// Each share spreads its own over the whole period, so that no island gets its
// load in a burst, and the shares of a block interleave.
func (s *share) dueAt(block *plan.Traffic, round uint64, i int) kernel.Time {
	if block.Count > 0 && round >= uint64(block.Count) || block.Every == 0 && round > 0 {
		return kernel.Never
	}
	at := block.Start + kernel.Time(round)*block.Every
	if block.Kind != plan.Multicast {
		// In 128 bits, since the product could overflow.
		high, low := bits.Mul64(uint64(block.Every), uint64(i*s.peers+s.rank))
		offset, _ := bits.Div64(high, low, uint64(len(s.subjects)*s.peers))
		at += kernel.Time(offset)
	}
	if block.Stop > 0 && at >= block.Stop {
		return kernel.Never
	}
	return at
}
