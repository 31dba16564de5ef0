package engine

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
)

// faultBook is a shard's part in applying and measuring faults.
type faultBook struct {
	watching bool      // it sends notes to its island's assessor
	assessor *assessor // in the island's first shard, once it is watching
	holds    map[*kernel.Cell]*hold
	cables   *cableCuts   // once one has struck
	checking map[int]bool // the subjects whose health is about to be noted
}

func (s *Shard) scheduleFaults() {
	index := s.Layout.indexFaults()
	if s.island().Shards[0] == int(s.ID()) {
		s.Listen(faultPort, s.receiveNote)
	}
	s.faults.watching = index.struck[s.Layout.IslandOf[s.ID()]]
	for _, site := range index.sites[int(s.ID())] {
		s.startCourse(site, 0)
	}
}

func (s *Shard) island() *Island { return &s.Layout.Islands[s.Layout.IslandOf[s.ID()]] }

// Strike applies a fault that the plan does not have, with its At and Stop
// counted from now. The result lists it under its name, which should be new.
// end calls off the strikes to come and ends those under way. Call either
// function between two advances, and on every part of the islands concerned.
func (p *Part) Strike(fault *plan.Fault) (end func()) {
	first := p.Shards[0]
	sites := slices.DeleteFunc(first.Layout.sitesOf(fault), func(at *site) bool {
		return first.Layout.IslandOf[at.shard] != first.Layout.IslandOf[first.ID()]
	})
	if len(sites) == 0 {
		return func() {}
	}
	shards := make(map[int]*Shard, len(p.Shards))
	for _, s := range p.Shards {
		shards[int(s.ID())] = s
		s.At(s.Now(), s.startWatching)
	}
	var courses []*course
	for _, site := range sites {
		if s := shards[site.shard]; s != nil {
			// An instant later, so that the assessor first hears how things stood.
			courses = append(courses, s.startCourse(site, s.Now()+time.Nanosecond))
		}
	}
	return func() {
		for _, c := range courses {
			c.shard.At(c.shard.Now(), c.callOff)
		}
	}
}

// course is the strikes of one fault at one site.
type course struct {
	*site
	shard     *Shard
	origin    kernel.Time
	random    *rand.Rand // for its schedule
	bursts    *rand.Rand
	strikes   int
	lasting   []*strike
	calledOff bool
}

type strike struct{ ended, undo func() }

func (s *Shard) startCourse(at *site, origin kernel.Time) *course {
	c := &course{site: at, shard: s, origin: origin}
	if c.fault.MTBF > 0 || c.fault.MTTR > 0 {
		c.random = s.Rand("fault " + c.fault.Name + " " + c.stream)
	}
	c.plan(origin + c.fault.At + exponential(c.random, c.fault.MTBF))
	return c
}

// exponential draws a time with that mean, which is 0 only if the mean is.
func exponential(random *rand.Rand, mean time.Duration) time.Duration {
	const longest = 50 * 365 * 24 * time.Hour // keeps sums from overflowing
	if mean == 0 {
		return 0
	}
	return max(time.Duration(min(random.ExpFloat64()*float64(mean), float64(longest))), 1)
}

func (c *course) plan(at kernel.Time) {
	if f := c.fault; (f.Count == 0 || c.strikes < f.Count) && (f.Stop == 0 || at <= c.origin+f.Stop) {
		c.shard.At(at, c.strike)
	}
}

func (c *course) strike() {
	if c.calledOff {
		return
	}
	c.strikes++
	f, now := c.fault, c.shard.Now()
	length := f.Duration + exponential(c.random, f.MTTR)
	supervised := length == 0 && f.Kind.EndsByItself()
	c.announce(noteStrike, length, "fault")
	this := &strike{c.shard.history.began(c, supervised), c.apply(length)}
	if supervised {
		c.lasting = c.lasting[:0] // the supervisor has dealt with the one before, or will with this
	}
	c.lasting = append(c.lasting, this)
	if length > 0 {
		c.shard.At(now+length, func() { c.end(this) })
	}
	switch {
	case f.Every > 0:
		c.plan(now + f.Every)
	case f.MTBF > 0 && (length > 0 || supervised):
		c.plan(now + length + exponential(c.random, f.MTBF))
	}
}

func (c *course) end(this *strike) {
	if i := slices.Index(c.lasting, this); i >= 0 {
		c.lasting = slices.Delete(c.lasting, i, i+1)
		c.announce(noteEnd, 0, "fault_end")
		this.ended()
		this.undo()
	}
}

func (c *course) callOff() {
	c.calledOff = true
	for len(c.lasting) > 0 {
		c.end(c.lasting[0])
	}
}

func (c *course) announce(kind noteKind, length time.Duration, event string) {
	if c.silent {
		return
	}
	c.shard.record(Event{Kind: event, Device: c.target.Device, Peer: plan.None, Detail: c.fault.Name})
	c.shard.note(&faultNote{Kind: kind, Subject: c.subject(), Strike: &strikeNote{
		Fault: c.fault.Name, Kind: c.fault.Kind, Site: c.number, Timed: length > 0, A: c.a, B: c.b,
		Missed: kind == noteStrike && c.misses(length), Repeats: c.fault.Repeats(), Alone: c.fault.MTBF > 0 && c.stream != "",
	}})
}
