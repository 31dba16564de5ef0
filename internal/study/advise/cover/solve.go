package cover

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Solve meets as much of a need as it can, at the least cost that it finds. It tries
// to build on hint, such as the answer to an easier problem. Small problems are solved exactly.
func (p *Problem) Solve(ctx context.Context, need Need, hint Choice) Choice {
	if p.Yields == nil {
		return p.solve(ctx, need, hint)
	}
	// Each of these only gains from a further device, which the search relies on.
	stays, moves := *p, *p
	stays.Yields, stays.Room, moves.Yields, moves.Room, moves.Masters = nil, 0, nil, 1, p.Masters.clone()
	for i, word := range p.Yields {
		moves.Masters[i] &^= word
	}
	var staying, moving Choice
	if p.masterCount(hint) == 0 {
		staying = hint
	} else {
		moving = hint
	}
	best := stays.solve(ctx, need, staying)
	if p.Short(best, need) == 0 && p.Cost(best) <= p.cheapest(true) {
		return best
	}
	return p.better(need, best, moves.solve(ctx, need, moving))
}

// Complete is Solve for repeaters alone, where the masters have been chosen.
func (p *Problem) Complete(ctx context.Context, need Need, masters Choice) Choice {
	given := *p
	given.Masters, given.Room, given.Yields = p.layout(masters).masters, 0, nil
	return slices.Concat(masters, given.solve(ctx, need, nil))
}

func (p *Problem) better(need Need, a, b Choice) Choice {
	if cmp.Or(cmp.Compare(p.Short(b, need), p.Short(a, need)), cmp.Compare(p.Cost(b), p.Cost(a))) < 0 {
		return b
	}
	return a
}

func (p *Problem) cheapest(master bool) float64 {
	least := math.Inf(1)
	for _, o := range p.Offers {
		if o.Master == master {
			least = min(least, o.Cost)
		}
	}
	return least
}

func (p *Problem) solve(ctx context.Context, need Need, hint Choice) Choice {
	// Above so many devices, only the hint is built on.
	const few = 8
	s := &solver{Problem: p, ctx: ctx, places: NewSet(p.Points), need: p.open(nil, need)}
	for _, o := range p.Offers {
		if !o.Master {
			s.places.Add(o.Point)
		}
	}
	best := s.greedy(hint, false)
	if len(hint) > 0 && len(best) <= few {
		best = p.better(s.need, best, s.greedy(nil, false))
	}
	if p.Room > 0 && p.Cost(best) > p.cheapest(true) {
		best = p.better(s.need, best, s.greedy(nil, true))
	}
	if len(best) > few {
		return best
	}
	// With too little room for masters, the greedy ones may not be those that serve most.
	if p.Short(best, s.need) > 0 && p.Room > 0 {
		best = s.exact(p.Served(s.everything(), s.need), best, math.Inf(1))
	}
	return s.exact(p.Served(best, s.need), best, p.Cost(best))
}

type solver struct {
	*Problem
	ctx    context.Context
	places Set // where a repeater may go
	need   Need
}

func (s *solver) everything() (all Choice) {
	for offer := range s.Offers {
		all = append(all, offer)
	}
	return all
}

// greedy takes, again and again, the offer that brings the meters nearest for its cost. Each meter counts with the
// repeaters that it still needs, so the first of a chain is worth something, and one at a fork is worth most.
// Unless it is eager, it takes a master only where no repeaters would do.
func (s *solver) greedy(c Choice, eager bool) Choice {
	type bid struct {
		offer int
		gain  float64
	}
	var bids []bid
	for s.ctx.Err() == nil {
		gain := s.gains(c, eager)
		if gain == nil {
			break
		}
		// Gains seldom grow, so the old ones bound the new, and most need not be worked out again.
		top := -1
		for i := 0; i < len(bids) && (top < 0 || bids[i].gain > bids[top].gain); i++ {
			if bids[i].gain = gain(bids[i].offer); bids[i].gain > 0 && (top < 0 || bids[i].gain > bids[top].gain) {
				top = i
			}
		}
		if top < 0 {
			bids = bids[:0]
			for offer := range s.Offers {
				bids = append(bids, bid{offer, gain(offer)})
			}
		}
		bids = slices.DeleteFunc(bids, func(b bid) bool { return b.gain <= 0 })
		if slices.SortStableFunc(bids, func(a, b bid) int { return cmp.Compare(b.gain, a.gain) }); len(bids) == 0 {
			break
		}
		c, bids = c.with(bids[0].offer), bids[1:]
	}
	return s.Trim(c, s.Served(c, s.need))
}

// gains rates offers on top of a choice. It is nil if the need is met.
func (s *solver) gains(c Choice, eager bool) func(offer int) float64 {
	const hopelessRepeaters = 1000
	type lack struct {
		graph int
		distance
		near Set
	}
	var lacks []lack
	l := s.layout(c)
	for graph, meters := range s.open(c, s.need) {
		if meters != nil {
			d := s.distanceIn(graph, l, meters, s.places, distance{})
			lacks = append(lacks, lack{graph, d, s.near(graph, l, meters, s.places, d.most)})
		}
	}
	if lacks == nil {
		return nil
	}
	return func(offer int) float64 {
		if !s.fits(c, offer) || s.ctx.Err() != nil {
			return 0
		}
		o, with, nearer, rescued := s.Offers[offer], s.layout(c.with(offer)), 0, 0
		for _, now := range lacks {
			if o.Master && now.hopeless > 0 || now.sum > 0 && (eager || !o.Master) && now.near.Has(o.Point) {
				before := now.distance
				if o.Master && now.hopeless > 0 {
					before = distance{}
				}
				then := s.distanceIn(now.graph, with, s.need[now.graph], s.places, before)
				nearer, rescued = nearer+now.sum-then.sum, rescued+now.hopeless-then.hopeless
			}
		}
		if o.Master && !eager && rescued == 0 {
			return 0
		}
		return float64(nearer+hopelessRepeaters*rescued) / o.Cost
	}
}

// Trim leaves out what a choice can meet a need without, the dearest first.
func (p *Problem) Trim(c Choice, need Need) Choice {
	c = slices.Clone(c)
	slices.SortStableFunc(c, func(a, b int) int { return cmp.Compare(p.Offers[b].Cost, p.Offers[a].Cost) })
	for i := 0; i < len(c); i++ {
		if less := c.Without(i); p.Short(less, need) == 0 {
			c, i = less, i-1
		}
	}
	return c
}

// exactWork bounds a branch and bound, in words of sets that it reads. It takes some hundredths of a second.
const exactWork = 20_000_000

// exact looks for a choice that meets the need and costs less than the bound. It returns the cheapest, or else known.
func (s *solver) exact(need Need, known Choice, bound float64) Choice {
	repeater, master := s.cheapest(false), s.cheapest(true)
	work, barred := exactWork, make([]bool, len(s.Offers))
	var branch func(c Choice, need Need)
	branch = func(c Choice, need Need) {
		need = s.open(c, need)
		d, cost, least := s.distance(c, need, s.places), s.Cost(c), math.Inf(1)
		if d.sum+d.hopeless == 0 {
			known, bound = c, cost
			return
		}
		for _, meters := range need {
			work -= (d.most + 2) * (s.Points + 100) * len(meters)
		}
		if d.hopeless == 0 {
			least = float64(d.most) * repeater
		}
		if s.masterCount(c) < s.Room {
			least = min(least, master)
		}
		if !Cheaper(cost+least, bound) {
			return
		}
		offers := s.lastLinks(c, need, barred)
		for _, offer := range offers {
			if work > 0 && Cheaper(cost+s.Offers[offer].Cost, bound) && s.ctx.Err() == nil {
				branch(c.with(offer), need)
			}
			barred[offer] = true
		}
		for _, offer := range offers {
			barred[offer] = false
		}
	}
	if bound > 0 {
		branch(nil, need)
	}
	return known
}

// Cheaper is not misled by the order in which costs were added up.
func Cheaper(cost, than float64) bool { return cost < than*(1-1e-9) }

// lastLinks lists offers of which any answer must take one: those from which
// what is installed leads to some meter that is out of reach. It prefers a short list.
func (s *solver) lastLinks(c Choice, need Need, barred []bool) (fewest Choice) {
	const metersTried = 6
	l, first := s.layout(c), true
	for graph, meters := range need {
		if meters == nil {
			continue
		}
		short := slices.Collect(meters.without(s.reach(graph, l)))
		for i := 0; i < len(short); i += (len(short) + metersTried - 1) / metersTried {
			start, senders := NewSet(s.Points), l.senders.clone()
			start.Add(short[i])
			senders.Add(short[i])
			levels := s.spread(s.Graphs[graph].in, start, senders, nil)
			var offers Choice
			for offer, o := range s.Offers {
				if !barred[offer] && levels[len(levels)-1].Has(o.Point) && s.fits(c, offer) {
					offers = append(offers, offer)
				}
			}
			if first || len(offers) < len(fewest) {
				fewest, first = offers, false
			}
		}
	}
	return fewest
}
