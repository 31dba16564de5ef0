package kernel

// Group advances the shards of one island together, or those of them that
// live in this process. No shard runs more than the lookahead past another.
type Group struct {
	shards    []*Shard
	next      []Time // each shard's earliest event, packed for a quick scan
	index     map[ShardID]int
	lookahead Time
	active    []int
	exports   []Parcel
}

// NewGroup joins shards whose parcels take at least lookahead to arrive.
// A lone shard takes [Never].
func NewGroup(lookahead Time, shards ...*Shard) *Group {
	g := &Group{shards: shards, lookahead: lookahead, next: make([]Time, len(shards)), index: map[ShardID]int{}}
	for i, s := range shards {
		s.group, g.index[s.id] = g, i
	}
	return g
}

// Next is the time of the earliest event in any of the group's shards.
func (g *Group) Next() Time {
	earliest := Never
	for i, s := range g.shards {
		g.next[i] = s.next()
		earliest = min(earliest, g.next[i])
	}
	return earliest
}

// Advance handles every event before end and leaves each clock at end. How a
// run is cut into calls does not change it. If some of the island's shards
// live elsewhere, end must be within the lookahead of the island's next event.
func (g *Group) Advance(end Time) {
	for start := g.Next(); start < end; {
		start = g.window(start + min(g.lookahead, end-start))
	}
	for _, s := range g.shards {
		s.now = max(s.now, end)
	}
}

// window runs the shards up to end, then returns the time of the next event.
func (g *Group) window(end Time) Time {
	earliest := Never
	g.active = g.active[:0]
	for i, next := range g.next {
		if next < end {
			g.active = append(g.active, i)
		} else {
			earliest = min(earliest, next)
		}
	}
	for _, i := range g.active {
		s := g.shards[i]
		s.run(end)
		g.next[i] = s.next()
		earliest = min(earliest, g.next[i])
	}
	for _, i := range g.active {
		s := g.shards[i]
		for _, parcel := range s.outbox {
			if g.deliver(parcel) {
				earliest = min(earliest, parcel.At)
			} else {
				g.exports = append(g.exports, parcel)
			}
		}
		clear(s.outbox)
		s.outbox = s.outbox[:0]
	}
	return earliest
}

func (g *Group) deliver(p Parcel) bool {
	i, here := g.index[p.To]
	if here {
		g.shards[i].accept(p)
		g.next[i] = g.shards[i].next()
	}
	return here
}

// Export takes the parcels posted to shards outside the group.
func (g *Group) Export() []Parcel {
	parcels := g.exports
	g.exports = nil
	return parcels
}

// Import accepts parcels that another part of the island exported, in any order.
func (g *Group) Import(parcels []Parcel) {
	for _, p := range parcels {
		g.deliver(p)
	}
}
