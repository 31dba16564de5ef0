package sfn

const (
	// retention is the weight that an observation keeps at each later one: a memory of about 32.
	retention = 1 - 1.0/32
	// A slot of which nothing is known is taken to be good, so that it gets tried.
	priorWeight, priorChance = 0.02, 0.9
	forgotten                = priorWeight / 1000
)

// arrivals is the recent history of one direction, by slot of the flood. It ends
// with the last slot of which something is known.
type arrivals []struct {
	awaited float32 // frames that had not arrived before this slot
	arrived float32 // those of them that arrived in it
}

// observe records a frame that was missing up to slot last, or arrived in it.
func (a *arrivals) observe(last int, arrived bool) {
	slots := *a
	if last >= len(slots) {
		slots = append(slots, make(arrivals, last+1-len(slots))...)
	}
	for i := range slots {
		s := &slots[i]
		// Rounding each product keeps fused multiply-add from making machines differ.
		s.awaited, s.arrived = float32(s.awaited*retention), float32(s.arrived*retention)
		if i <= last {
			s.awaited++
		}
		// Forget outright, before the weights become slow denormal numbers.
		if s.arrived < forgotten {
			s.arrived = 0
		}
	}
	if arrived {
		slots[last].arrived++
	}
	for slots[len(slots)-1].awaited < forgotten {
		slots = slots[:len(slots)-1]
	}
	*a = slots
}

// missing updates the chance that a frame has not yet arrived for one more slot.
func (a arrivals) missing(before float32, slot int) float32 {
	var awaited, arrived float32
	if slot < len(a) {
		awaited, arrived = a[slot].awaited, a[slot].arrived
	}
	return float32(before * (1 - (arrived+priorWeight*priorChance)/(awaited+priorWeight)))
}

// learnedRule picks the levels that minimise equation 3 by what it has seen.
type learnedRule struct {
	current  levels
	maxLevel int
	seen     [2]arrivals
}

func newLearnedRule(start levels, maxLevel int) *learnedRule {
	r := &learnedRule{current: start, maxLevel: maxLevel}
	for direction := range r.seen {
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
		r.seen[lost].observe(o.first.raised(attempt, r.maxLevel)[lost], false)
	}
	for direction := range r.seen {
		r.seen[direction].observe(o.needed[direction], true)
	}
	r.choose()
}

// choose stops each search where even certain success would cost more than the best so far.
func (r *learnedRule) choose() {
	best, missDown := float32(1e30), float32(1)
	for d := 0; d <= r.maxLevel && float32(2+d) < best; d++ {
		missDown = r.seen[down].missing(missDown, d)
		missUp := float32(1)
		for u := 0; u <= r.maxLevel && float32(2+d+u) < best*(1-missDown); u++ {
			missUp = r.seen[up].missing(missUp, u)
			if cost := float32(2+d+u) / ((1 - missDown) * (1 - missUp)); cost < best {
				best, r.current = cost, levels{d, u}
			}
		}
	}
}
