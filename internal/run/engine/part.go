package engine

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// Part is some or all shards of one island, built and ready to advance.
type Part struct {
	*kernel.Group
	Shards []*Shard
}

// Build makes the given shards, which belong to one island, and no others.
func (l *Layout) Build(system *kernel.System, shards []int, options *Options) *Part {
	part := &Part{}
	island := &l.Islands[l.IslandOf[shards[0]]]
	stations := map[int][]medium.Station{}
	clocks := make([]*kernel.Shard, len(shards))
	for i, id := range shards {
		clocks[i] = system.NewShard(kernel.ShardID(id))
	}
	part.Group = kernel.NewGroup(island.Lookahead, clocks...)
	for _, clock := range clocks {
		builder := shardBuilder{&Shard{Shard: clock, Layout: l}, options, stations}
		part.Shards = append(part.Shards, builder.build(island))
	}
	return part
}

// Reports returns what each shard has measured so far. They share memory with
// the shards, so they must be merged or encoded before the part advances again.
func (p *Part) Reports() []*Report {
	reports := make([]*Report, len(p.Shards))
	for i, shard := range p.Shards {
		reports[i] = shard.report()
	}
	return reports
}

func (p *Part) messages() uint64 {
	var sum uint64
	for _, shard := range p.Shards {
		sum += shard.Messages()
	}
	return sum
}
