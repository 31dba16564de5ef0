package sfn

// The two directions of an exchange.
const (
	down = iota
	up
)

// levels is a number of repetitions in each direction.
type levels [2]int

// slots is how long an exchange holds its channel (equation 9).
func (l levels) slots() int { return 2 + l[down] + l[up] }

// raised is equation 1, applied by steps.
func (l levels) raised(steps, limit int) levels {
	return levels{min(l[down]+steps, limit), min(l[up]+steps, limit)}
}

// outcome is what a master knows of an exchange once it is answered.
type outcome struct {
	first   levels // of the first attempt; each retry raised them by one
	retries int
	earlier int    // failed attempts that the slave saw, so that were lost on the way up
	last    levels // of the attempt that succeeded
	needed  levels // what would have been enough for it
}

// levelRule chooses the repeater levels for one slave.
type levelRule interface {
	levels() levels
	answered(o *outcome)
}

func (c *Config) newLevelRule(start levels) levelRule {
	if c.LearnLevels {
		return newLearnedRule(start, c.MaxLevel)
	}
	return &paperRule{current: start, lowerAfter: c.LowerAfter}
}

// paperRule is the rule of section 4.1.
type paperRule struct {
	current    levels
	earlyRuns  [2]int // successes in a row that had a level to spare
	lowerAfter int
}

func (r *paperRule) levels() levels { return r.current }

func (r *paperRule) answered(o *outcome) {
	if o.retries > 0 {
		// The retries raised both levels. One step is taken back in the direction that was not at fault.
		r.current, r.earlyRuns = o.last, [2]int{}
		switch {
		case o.earlier > 0 || o.needed[down] < o.last[down]:
			r.current[down] = max(r.current[down]-1, 0)
		case o.needed[up] < o.last[up]:
			r.current[up]--
		}
		return
	}
	for direction := range r.current {
		if o.needed[direction] >= r.current[direction] {
			r.earlyRuns[direction] = 0
		} else if r.earlyRuns[direction]++; r.earlyRuns[direction] >= r.lowerAfter {
			r.current[direction]--
			r.earlyRuns[direction] = 0
		}
	}
}
