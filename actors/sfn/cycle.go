package sfn

import "github.com/remplictl/rempli/actors/kernel"

// cycle is the progress of one poll block. Its deadline is its period.
type cycle struct {
	Poll
	index      int
	jitterName string
	release    kernel.Time // of the next round
	finishedAt kernel.Time // when the last round's last poll began
	owed       int         // polls not yet started
	late       int         // those of them whose deadline has passed
	cursor     int         // in the roster
}

// advance releases the rounds that are due, and returns how many polls have
// newly passed their deadline. One round of late polls is kept, and no more.
func (c *cycle) advance(now kernel.Time, slaves int) (overdue int) {
	if now < c.release {
		return 0
	}
	round := c.round(slaves)
	skipped := (now - c.release) / c.Every
	c.release += (skipped + 1) * c.Every
	overdue = c.owed - c.late + int(skipped)*round
	c.late = min(c.late+overdue, round)
	c.owed = c.late + round
	return overdue
}

func (c *cycle) overdueName() string {
	if c.Hard {
		return "missed_hard_polls"
	}
	return "promoted_polls"
}

// take returns the slave whose turn it is.
func (c *cycle) take(roster []*peer) *peer {
	c.owed, c.late = max(c.owed-1, 0), max(c.late-1, 0)
	if c.cursor >= len(roster) {
		c.cursor = 0
	}
	c.cursor++
	return roster[c.cursor-1]
}

// left keeps the cursor on its slave when the one at place leaves the roster.
func (c *cycle) left(place, remaining int) {
	if place < c.cursor {
		c.cursor--
	}
	c.owed, c.late = min(c.owed, 2*remaining), min(c.late, remaining)
}
