package kernel

import (
	"fmt"
	"slices"
)

// Group advances the shards of one island together, or those of them that
// live in this process. No shard runs more than the lookahead past another,
// unless that one has only [Routine] ahead.
type Group struct {
	shards    []*Shard
	next      []Time // each shard's earliest event, packed for a quick scan
	soonest   []Time // of each block of those, so that the scan passes over idle ones
	index     map[ShardID]int
	lookahead Time
	active    []int
	exports   []Parcel
	echo      Time // the earliest that an answer to the exports can arrive

	crew      Crew
	windowEnd Time
	runActive func(i int)
}

const blockShards = 16

// Crew calls job(0) to job(n-1), perhaps at the same time, and returns when all have.
type Crew func(n int, job func(i int))

// NewGroup joins shards whose parcels take at least lookahead to arrive.
// A lone shard takes [Never].
func NewGroup(lookahead Time, shards ...*Shard) *Group {
	g := &Group{shards: shards, lookahead: lookahead, next: make([]Time, len(shards)), index: map[ShardID]int{}, echo: Never}
	g.soonest = make([]Time, (len(shards)+blockShards-1)/blockShards)
	g.runActive = func(i int) { g.shards[g.active[i]].run(g.windowEnd) }
	for i, s := range shards {
		s.group, g.index[s.id] = g, i
	}
	return g
}

// Next is the time of the earliest event in any of the group's shards, [Routine] aside.
func (g *Group) Next() Time {
	for i, s := range g.shards {
		g.next[i] = s.next()
	}
	earliest := Never
	for b := range g.soonest {
		g.soonest[b] = slices.Min(g.block(b))
		earliest = min(earliest, g.soonest[b])
	}
	return earliest
}

func (g *Group) block(b int) []Time {
	return g.next[b*blockShards : min((b+1)*blockShards, len(g.next))]
}

func (g *Group) expect(i int, next Time) {
	g.next[i], g.soonest[i/blockShards] = next, min(g.soonest[i/blockShards], next)
}

// Employ has a crew run the shards of each window, or with nil the caller of
// Advance. The run is the same either way.
func (g *Group) Employ(crew Crew) { g.crew = crew }

// Advance handles every event before end and leaves each clock at the time that
// it returns, which for a whole island is end. How a run is cut into calls does
// not change it.
//
// If some of the island's shards live elsewhere, end must be within the
// lookahead of their next event, and the group stops short where an answer to
// its exports could arrive.
func (g *Group) Advance(end Time) Time {
	for start := g.Next(); start < min(end, g.echo); {
		start = g.window(start + min(g.lookahead, min(end, g.echo)-start))
	}
	end = min(end, g.echo)
	g.windowEnd = end
	for _, s := range g.shards {
		if s.timed.next() < end { // it has only routine left
			s.run(end)
			g.dispatch(s)
		}
		s.now = max(s.now, end)
	}
	return end
}

// window runs the shards up to end, then returns the time of the next event.
func (g *Group) window(end Time) Time {
	active := g.active[:0]
	for b, soonest := range g.soonest {
		if soonest >= end {
			continue
		}
		soonest = Never
		for i, next := range g.block(b) {
			if next < end {
				active = append(active, b*blockShards+i)
			} else {
				soonest = min(soonest, next)
			}
		}
		g.soonest[b] = soonest
	}
	g.active, g.windowEnd = active, end
	shared := g.crew != nil && len(active) > 1
	if shared {
		g.crew(len(active), g.runActive)
	}
	for _, i := range active {
		// A parcel is due after the window, so its shard may have it before running.
		s := g.shards[i]
		if !shared {
			s.run(end)
		}
		if g.expect(i, s.next()); len(s.outbox) > 0 {
			g.dispatch(s)
		}
	}
	return slices.Min(g.soonest)
}

// dispatch empties a shard's outbox.
func (g *Group) dispatch(s *Shard) {
	for _, parcel := range s.outbox {
		if parcel.At < g.windowEnd {
			s.Violate("wiring", fmt.Sprintf("shard %d", s.id), "what was promised to be routine posted a parcel")
		}
		if !g.deliver(parcel) {
			g.exports, g.echo = append(g.exports, parcel), min(g.echo, parcel.At+g.lookahead)
		}
	}
	clear(s.outbox)
	s.outbox = s.outbox[:0]
}

func (g *Group) deliver(p Parcel) bool {
	i, here := g.index[p.To]
	if here {
		g.shards[i].accept(p)
		if p.At < g.next[i] {
			g.expect(i, p.At)
		}
	}
	return here
}

// Export takes the parcels posted to shards outside the group.
func (g *Group) Export() []Parcel {
	parcels := g.exports
	g.exports, g.echo = nil, Never
	return parcels
}

// Import accepts parcels that another part of the island exported, in any order.
func (g *Group) Import(parcels []Parcel) {
	for _, p := range parcels {
		g.deliver(p)
	}
}
