package linkrig

import (
	"math/rand/v2"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/supervision"
)

// victim picks a device, or the segment, and the actors of it that are to fail.
type victim struct {
	name string
	pick func(*trial) (*supervision.Tree, []*kernel.Cell)
}

var victims = []victim{
	{"master", func(x *trial) (*supervision.Tree, []*kernel.Cell) {
		return x.master.Tree, []*kernel.Cell{x.master.Cell}
	}},
	{"slave", func(x *trial) (*supervision.Tree, []*kernel.Cell) {
		return x.slave.Tree, []*kernel.Cell{x.slave.Cell}
	}},
	{"slots", func(x *trial) (*supervision.Tree, []*kernel.Cell) { return x.Slots, x.Slots.Cells() }},
}

// blow is a fault that is over, but for the supervisor's work, when it returns.
type blow struct {
	name   string
	strike func(*trial, *supervision.Tree, []*kernel.Cell)
}

var blows = []blow{
	{"crash", func(_ *trial, tree *supervision.Tree, cells []*kernel.Cell) {
		for _, cell := range cells {
			tree.Crash(cell)
		}
	}},
	{"hang", func(_ *trial, tree *supervision.Tree, cells []*kernel.Cell) {
		for _, cell := range cells {
			tree.Hang(cell)
		}
	}},
	// The actor wakes before the watchdog notices, and finds stale messages.
	{"pause", func(x *trial, tree *supervision.Tree, cells []*kernel.Cell) {
		for _, cell := range cells {
			tree.Hang(cell)
		}
		x.Advance(x.policy.Watchdog / 2)
		for _, cell := range cells {
			cell.Release()
		}
	}},
	{"short_outage", func(x *trial, tree *supervision.Tree, _ []*kernel.Cell) { x.outage(tree, time.Second) }},
	{"long_outage", func(x *trial, tree *supervision.Tree, _ []*kernel.Cell) { x.outage(tree, x.Silence) }},
}

func faultChecks() []check {
	list := []check{
		{"cut_both_ways", func(x *trial) { checkCut(x, true, true) }},
		{"cut_uplink", func(x *trial) { checkCut(x, true, false) }},
		{"cut_downlink", func(x *trial) { checkCut(x, false, true) }},
		{"dead_peer", checkDeadPeer},
		{"corruption", checkCorruption},
		{"random_faults", checkRandomFaults},
	}
	for _, v := range victims {
		for _, b := range blows {
			list = append(list, check{v.name + "_" + b.name, func(x *trial) {
				x.form()
				x.load()
				x.Advance(x.master.Peers[x.slave.Serial].Transit / 2) // so that frames are under way
				tree, cells := v.pick(x)
				b.strike(x, tree, cells)
				x.heals()
			}})
		}
	}
	return list
}

func (x *trial) outage(tree *supervision.Tree, length time.Duration) {
	tree.PowerOff()
	x.Advance(length)
	tree.PowerOn()
}

// load queues frames in both directions, and a broadcast, at stations that have none queued.
func (x *trial) load() {
	if x.master.Unanswered() == 0 && x.master.Tree.Healthy() {
		x.master.Send(link.Broadcast, link.Emergency, link.MinPayloadBytes)
		x.fill(x.master, link.Normal)
	}
	if x.slave.Unanswered() == 0 && x.slave.Tree.Healthy() {
		x.fill(x.slave, link.Normal)
	}
}

// heals requires that, with no fault left, every send is answered and all stations talk again.
func (x *trial) heals() {
	x.t.Helper()
	x.Advance(2*x.policy.Watchdog + x.policy.MaxBackoff + x.policy.Reboot)
	x.drain()
	// A login may be stale, which only the silence that follows will show.
	x.Advance(x.Silence)
	x.Await("every login to return", x.Login, x.Formed)
	x.require(x.allTalk(), "frames do not cross after the fault")
	for _, slave := range x.Slaves {
		got := x.master.Peers[slave.Serial].Status
		x.require(got == slave.status, "the master has status %#x for %s, not %#x", got, slave.Name, slave.status)
	}
}

// A link that works one way only is no link. One side may have to give up
// before the other hears silence, hence twice the patience.
func checkCut(x *trial, uplink, downlink bool) {
	x.form()
	mend := x.Cut(x.slave, uplink, downlink)
	x.load()
	x.Await("the logout on both sides", 2*x.Silence, func() bool { return !x.master.Knows(x.slave) && !x.slave.Knows(x.master) })
	x.drain()
	x.require(len(x.Slaves) == 1 || x.talks(x.master, x.Slaves[0]), "one slave's cut disturbed another")
	mend()
	x.heals()
}

func checkDeadPeer(x *trial) {
	x.form()
	for _, pair := range [][2]*Station{{x.slave, x.master}, {x.master, x.slave}} {
		dead, survivor := pair[0], pair[1]
		dead.Tree.PowerOff()
		x.Await("the logout of "+dead.Name, x.Silence, func() bool { return !survivor.Knows(dead) })
		dead.Tree.PowerOn()
		x.heals()
	}
}

// The recorder fails any payload that was not sent.
func checkCorruption(x *trial) {
	x.form()
	quiet := x.Segment.Channel.AddNoise(medium.Noise{PER: 0.25, Corrupt: 1})
	x.master.Expect(x.slave.Serial, link.Normal, true)
	for range 12 {
		x.load()
		x.drain()
	}
	quiet()
	x.heals()

	x.Segment.Channel.AddNoise(medium.Noise{PER: 1, Corrupt: 1})
	x.Await("noise that spoils every frame to log everyone out", 2*x.Silence, func() bool {
		return len(x.master.Peers) == 0 && len(x.slave.Peers) == 0
	})
}

func checkRandomFaults(x *trial) {
	for schedule := range uint64(4) {
		x.Setup.Seed++
		x.form()
		random := rand.New(rand.NewPCG(x.Setup.Seed, schedule))
		for range 8 {
			x.load()
			// Spread over many scales, to hit a frame in flight as well as a login half done.
			x.Advance(time.Duration(random.Int64N(int64(x.Login)>>random.IntN(12) + 1)))
			if random.IntN(4) == 0 {
				mend := x.Cut(x.slave, random.IntN(2) == 0, random.IntN(2) == 0)
				x.Advance(time.Duration(random.Int64N(int64(x.Silence))))
				mend()
				continue
			}
			tree, cells := victims[random.IntN(len(victims))].pick(x)
			at := random.IntN(len(cells))
			blows[random.IntN(len(blows))].strike(x, tree, cells[at:at+1])
		}
		x.heals()
	}
}
