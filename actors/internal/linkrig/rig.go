package linkrig

import (
	"fmt"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/supervision"
)

// Reporter is the part of testing.TB that a rig uses.
type Reporter interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Setup describes a segment. Its stations are the masters, the repeaters and
// the slaves, in that order.
type Setup struct {
	Masters   int // 0 means 1
	Repeaters int
	Slaves    int
	Roles     []medium.Role // in place of the three counts, for another order; masters first
	Model     medium.Model  // nil means perfect
	Channels  int           // logical channels, dealt to the masters in turn
	Remote    []int         // slaves that each live in a shard of their own, as a bridge does
	Seed      uint64
}

func (s *Setup) roles() []medium.Role {
	if s.Roles != nil {
		return s.Roles
	}
	return slices.Concat(
		slices.Repeat([]medium.Role{medium.Master}, max(s.Masters, 1)),
		slices.Repeat([]medium.Role{medium.Repeater}, s.Repeaters),
		slices.Repeat([]medium.Role{medium.Slave}, s.Slaves))
}

// Rig is one running segment. A panic, or a breach of the contract that shows
// in a single message, fails the test as soon as time has been advanced.
type Rig struct {
	Segment  *medium.Segment // as the home shard sees it, with the Channel and Use
	Observer *Observer
	Slots    *supervision.Tree
	Stations []*Station
	Masters  []*Station
	Slaves   []*Station // without the repeaters

	t      Reporter
	group  *kernel.Group
	shards []*kernel.Shard
	policy supervision.Policy
	frames []*Frame // by ID, from 1
	byData map[string]*Frame
}

// New wires a segment. Its actors start when time first advances.
func New(t Reporter, layer link.Layer, setup Setup) *Rig {
	r := &Rig{t: t, Observer: newObserver(), policy: supervision.DefaultPolicy(), byData: map[string]*Frame{}}
	system := kernel.NewSystem(setup.Seed, nil)
	stations := describe(&setup)
	for id := range 1 + len(setup.Remote) {
		r.shards = append(r.shards, system.NewShard(kernel.ShardID(id)))
	}
	lookahead := kernel.Never
	if len(r.shards) > 1 {
		lookahead = layer.Lookahead()
	}
	r.group = kernel.NewGroup(lookahead, r.shards...)

	if setup.Model == nil {
		setup.Model = medium.Perfect{}
	}
	r.Segment = &medium.Segment{
		Name: "segment", Stations: stations, Shard: r.shards[0],
		Channel: medium.NewChannel(medium.NewTable(setup.Model, len(stations))),
	}
	home := r.startSlots(layer)
	for index, station := range stations {
		wiring := home
		if station.Shard != 0 {
			view := &medium.Segment{Name: r.Segment.Name, Stations: stations, Shard: r.shards[station.Shard]}
			wiring = layer.Wire(view, nil, r.Observer)
		}
		r.startStation(index, station, wiring)
	}
	return r
}

func describe(setup *Setup) []medium.Station {
	var stations []medium.Station
	masters := 0
	for index, role := range setup.roles() {
		// Serial numbers fill four bytes, so that none can pass for an index.
		stations = append(stations, medium.Station{
			Name: fmt.Sprintf("station-%d", index), Serial: 0x0A0B0000 + 7*uint32(index), Role: role,
			Shard: kernel.ShardID(1 + slices.Index(setup.Remote, index)),
		})
		if role == medium.Master {
			masters++
		}
	}
	for channel := range setup.Channels {
		owner := &stations[channel%masters]
		owner.Channels = append(owner.Channels, channel)
	}
	return stations
}

func (r *Rig) startSlots(layer link.Layer) link.Wiring {
	var cells []*kernel.Cell
	for _, name := range layer.Slots() {
		cells = append(cells, r.shards[0].NewCell(r.Segment.Name, name))
	}
	wiring := layer.Wire(r.Segment, cells, r.Observer)
	var children []supervision.Child
	for index, cell := range cells {
		children = append(children, supervision.Child{Cell: cell, New: wiring.Slot(index)})
	}
	r.Slots = r.supervise(r.shards[0], r.Segment.Name, children)
	return wiring
}

func (r *Rig) supervise(shard *kernel.Shard, owner string, children []supervision.Child) *supervision.Tree {
	return supervision.Start(shard.NewCell(owner, "supervisor"), &r.policy, children, func(supervision.Event, *kernel.Cell) {})
}

// Now is the simulated time.
func (r *Rig) Now() time.Duration { return r.shards[0].Now() }

// Advance lets simulated time pass.
func (r *Rig) Advance(by time.Duration) {
	r.t.Helper()
	r.group.Advance(r.Now() + by)
	for _, shard := range r.shards {
		for _, v := range shard.Violations() {
			r.t.Fatalf("at %v, %s in %s: %s\n%s", v.At, v.Kind, v.Where, v.Text, v.Stack)
		}
	}
}

// Within advances until done holds, and reports whether that took at most patience.
// It looks at most a thousand times, so the clock may be a little past the moment.
func (r *Rig) Within(patience time.Duration, done func() bool) bool {
	r.t.Helper()
	for end := r.Now() + patience; !done(); r.Advance(patience/1000 + 1) {
		if r.Now() >= end {
			return false
		}
	}
	return true
}

// Await is Within for what must happen.
func (r *Rig) Await(what string, patience time.Duration, done func() bool) {
	r.t.Helper()
	if !r.Within(patience, done) {
		r.t.Fatalf("at %v: waited %v in vain for %s", r.Now(), patience, what)
	}
}

// Formed reports whether every slave and every master have each other logged in.
func (r *Rig) Formed() bool {
	for _, master := range r.Masters {
		for _, slave := range r.Slaves {
			if !master.Knows(slave) || !slave.Knows(master) {
				return false
			}
		}
	}
	return true
}

// Cut breaks the links from a station to all others, those to it, or both.
func (r *Rig) Cut(s *Station, outgoing, incoming bool) (mend func()) {
	one := []int{s.Index}
	var all, senders, receivers []int
	for index := range r.Stations {
		all = append(all, index)
	}
	if outgoing {
		receivers = all
	}
	if incoming {
		senders = all
	}
	mendOut, mendIn := r.Segment.Channel.Cut(one, receivers), r.Segment.Channel.Cut(senders, one)
	return func() { mendOut(); mendIn() }
}

// Fingerprint is the hash of all frames so far, and of the seed.
func (r *Rig) Fingerprint() uint64 {
	var sum uint64
	for _, shard := range r.shards {
		sum = kernel.Mix(sum, shard.Fingerprint())
	}
	return sum
}

// Messages counts what all actors have handled.
func (r *Rig) Messages() uint64 {
	var sum uint64
	for _, shard := range r.shards {
		sum += shard.Messages()
	}
	return sum
}
