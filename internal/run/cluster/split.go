package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/run/cluster/mesh"
	"github.com/remplictl/rempli/internal/run/engine"
)

var errPeerLost = errors.New("lost touch with")

// divide deals an island's shards into parts with about as many devices each.
func divide(l *engine.Layout, island, parts int) [][]int {
	shards := slices.Clone(l.Islands[island].Shards)
	slices.SortStableFunc(shards, func(a, b int) int { return cmp.Compare(len(l.Homed[b]), len(l.Homed[a])) })
	dealt, weights := make([][]int, parts), make([]int, parts)
	for _, shard := range shards {
		lightest := slices.Index(weights, slices.Min(weights))
		dealt[lightest], weights[lightest] = append(dealt[lightest], shard), weights[lightest]+len(l.Homed[shard])+1
	}
	for _, part := range dealt {
		slices.Sort(part)
	}
	return dealt
}

// turn is what a part tells each other part between two advances. From the same
// turns, all come to the same view of who may run how far, and of when to end.
type turn struct {
	Next    []kernel.Time // by part: its earliest event, as far as the sender knows
	Now     kernel.Time
	Stop    bool
	Parcels []kernel.Parcel
}

// splitPart is this worker's share of a split island.
type splitPart struct {
	*split
	part   *engine.Part
	links  []*mesh.Link // by part; nil for its own
	partOf map[kernel.ShardID]int
}

// runPart runs a part in step with the others. When running ends for one, all stop at one instant.
func runPart(alive, running context.Context, member *mesh.Member, l *engine.Layout, s *split, progress func(float64)) ([]*engine.Report, error) {
	p := &splitPart{split: s, links: make([]*mesh.Link, len(s.Shards)), partOf: map[kernel.ShardID]int{}}
	name := func(from, to int) string { return fmt.Sprintf("%s/%d/%d", s.Name, from, to) }
	for other, shards := range s.Shards {
		for _, shard := range shards {
			p.partOf[kernel.ShardID(shard)] = other
		}
		if other != s.Part {
			p.links[other] = member.Open(name(s.Part, other), s.Workers[other], name(other, s.Part))
			context.AfterFunc(alive, p.links[other].Close)
		}
	}
	own := s.Shards[s.Part]
	p.part = l.Build(kernel.NewSystem(l.Plan.Seed, nil), own, &engine.Options{})
	lookahead, limit := l.Islands[l.IslandOf[own[0]]].Lookahead, l.Plan.Duration
	for now := kernel.Time(0); ; {
		view, err := p.exchange(now, running.Err() != nil)
		if err != nil {
			return nil, err
		}
		if view.Stop {
			limit = min(limit, view.Now)
		}
		if slices.Min(view.Next) >= limit {
			p.part.Advance(limit)
			return p.part.Reports(), nil
		}
		// Its own events set no bound: Advance stops before an answer to them could come.
		view.Next[s.Part] = limit
		now = p.part.Advance(min(slices.Min(view.Next)+lookahead, limit))
		progress(float64(now) / float64(l.Plan.Duration))
	}
}

// exchange trades turns with every other part, and returns their sum.
func (p *splitPart) exchange(now kernel.Time, stop bool) (*turn, error) {
	view := &turn{Next: slices.Repeat([]kernel.Time{kernel.Never}, len(p.links)), Now: now, Stop: stop}
	view.Next[p.Part] = p.part.Next()
	parcels := make([][]kernel.Parcel, len(p.links))
	for _, parcel := range p.part.Export() {
		to := p.partOf[parcel.To]
		parcels[to], view.Next[to] = append(parcels[to], parcel), min(view.Next[to], parcel.At)
	}
	for other, link := range p.links {
		if link != nil {
			link.Send(encode(&turn{view.Next, now, stop, parcels[other]}))
		}
	}
	for other, link := range p.links {
		if link == nil {
			continue
		}
		var theirs turn
		if err := receive(link, &theirs); err != nil {
			return nil, fmt.Errorf("%w %s: %w", errPeerLost, p.Workers[other], err)
		}
		p.part.Import(theirs.Parcels)
		view.Now, view.Stop = max(view.Now, theirs.Now), view.Stop || theirs.Stop
		for part, next := range theirs.Next {
			view.Next[part] = min(view.Next[part], next)
		}
	}
	return view, nil
}
