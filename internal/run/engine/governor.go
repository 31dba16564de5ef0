package engine

import "time"

// governor finds how many helpers make an island fastest. Now and then it runs
// one slice with more or fewer, and compares the wall time for each message with
// that of the slices before. Trials that fail grow rarer, so they cost about 1%.
type governor struct {
	most     int // helpers
	helpers  int
	cost     float64 // recent nanoseconds a message, with that many; 0 if unknown
	wait     int     // slices until the next trial
	patience int
	fewer    bool // the direction of the next trial, where both are open
}

const (
	leastPatience = 4
	mostPatience  = 128
	// worthwhile is the share of the time that more helpers must get it under.
	worthwhile = 0.9
)

// wanted is the number of helpers for the next slice.
func (g *governor) wanted() int {
	switch {
	case g.wait > 0:
		return g.helpers
	case g.helpers == g.most || g.helpers > 0 && g.fewer:
		return g.helpers / 2
	}
	return min(2*g.helpers+1, g.most)
}

// measured takes the outcome of a slice, which may have had fewer helpers than wanted.
func (g *governor) measured(helpers int, wall time.Duration, messages uint64) {
	if messages == 0 {
		return
	}
	cost := float64(wall) / float64(messages)
	switch {
	case helpers == g.helpers:
		if g.wait = max(g.wait-1, 0); g.cost > 0 {
			// The lower of the two counts for more: a slice is often slowed by chance, never sped up.
			cost = (3*min(cost, g.cost) + max(cost, g.cost)) / 4
		}
		g.cost = cost
		return
	case g.wait > 0: // the helpers were busy elsewhere
		g.wait--
		return
	case helpers > g.helpers && cost < worthwhile*g.cost, helpers < g.helpers && cost < g.cost:
		g.helpers, g.cost, g.patience = helpers, cost, leastPatience
	default:
		g.fewer, g.patience = !g.fewer, min(max(2*g.patience, leastPatience), mostPatience)
	}
	g.wait = g.patience
}
