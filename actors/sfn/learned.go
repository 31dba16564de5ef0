package sfn

const (
	// retention is the weight that an observation keeps at each later one: a memory of about 32.
	retention = 1 - 1.0/32
	// A slot of which nothing is known is taken to be good, so that it gets tried.
	priorWeight, priorChance = 0.02, 0.9
)

// arrivals is the recent history of one direction, by slot of the flood.
type arrivals []struct {
	awaited float32 // frames that had not arrived before this slot
	arrived float32 // those of them that arrived in it
}

// observe records a frame that was missing up to slot last, or arrived in it.
func (a arrivals) observe(last int, arrived bool) {
	for i := range a {
		// Rounding each product keeps fused multiply-add from making machines differ.
		a[i].awaited, a[i].arrived = float32(a[i].awaited*retention), float32(a[i].arrived*retention)
		if i <= last {
			a[i].awaited++
		} else if a[i].awaited < priorWeight/1000 {
			// Forget outright, before the weights become slow denormal numbers.
			a[i].awaited = 0
		}
		if a[i].arrived < priorWeight/1000 {
			a[i].arrived = 0
		}
	}
	if arrived {
		a[last].arrived++
	}
}

// missing updates the chance that a frame has not yet arrived for one more slot.
func (a arrivals) missing(before float32, slot int) float32 {
	return float32(before * (1 - (a[slot].arrived+priorWeight*priorChance)/(a[slot].awaited+priorWeight)))
}

// learnedRule picks the levels that minimise equation 3 by what it has seen.
type learnedRule struct {
	current levels
	seen    [2]arrivals
}

func newLearnedRule(start levels, maxLevel int) *learnedRule {
	r := &learnedRule{current: start}
	for direction := range r.seen {
		r.seen[direction] = make(arrivals, maxLevel+1)
		r.seen[direction].observe(start[direction], true)
	}
	return r
}

func (r *learnedRule) levels() levels { return r.current }

func (r *learnedRule) answered(o *outcome) {
	// Of the failed attempts, those with the lowest levels are taken to be the ones that the slave missed.
	for attempt := range o.retries {
		lost := down
		if attempt >= o.retries-o.earlier {
			lost = up
		}
		r.seen[lost].observe(o.first.raised(attempt, len(r.seen[lost])-1)[lost], false)
	}
	for direction, seen := range r.seen {
		seen.observe(o.needed[direction], true)
	}
	r.choose()
}

// choose stops each search where even certain success would cost more than the best so far.
func (r *learnedRule) choose() {
	best, missDown := float32(1e30), float32(1)
	for d := 0; d < len(r.seen[down]) && float32(2+d) < best; d++ {
		missDown = r.seen[down].missing(missDown, d)
		missUp := float32(1)
		for u := 0; u < len(r.seen[up]) && float32(2+d+u) < best*(1-missDown); u++ {
			missUp = r.seen[up].missing(missUp, u)
			if cost := float32(2+d+u) / ((1 - missDown) * (1 - missUp)); cost < best {
				best, r.current = cost, levels{d, u}
			}
		}
	}
}
