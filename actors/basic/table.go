package basic

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// entry is what a master knows of one slave.
type entry struct {
	peer     link.Peer
	loggedIn bool // otherwise it has only asked to join
	misses   int  // confirmed requests in a row without an answer
	asked    int  // confirmed requests under way
	heardAt  kernel.Time
	pollAt   kernel.Time

	// A fetch is a poll out of turn, for fragments that the slave has or is expected to have.
	fetchAt       kernel.Time
	fetchPriority link.Priority
	prompted      bool        // it was sent data and has not been asked since, so it may have a reaction
	fetchGap      kernel.Time // doubles while fetches bring nothing
	backlog       backlog
}

// table is a master's slaves, in the order in which they joined.
type table struct {
	entries  []*entry
	bySerial map[uint32]*entry
}

func (t *table) add(e *entry) { t.entries, t.bySerial[e.peer.Serial] = append(t.entries, e), e }

func (t *table) holds(e *entry) bool { return t.bySerial[e.peer.Serial] == e }

func (t *table) remove(e *entry) {
	delete(t.bySerial, e.peer.Serial)
	t.entries = slices.DeleteFunc(t.entries, func(other *entry) bool { return other == e })
}

// nextDue is when any slave is next to be asked.
func (t *table) nextDue() kernel.Time {
	due := kernel.Never
	for _, e := range t.entries {
		due = min(due, e.pollAt, e.fetchAt)
	}
	return due
}

// duePoll is the slave whose poll is longest overdue, or nil.
func (t *table) duePoll(now kernel.Time) (first *entry) {
	for _, e := range t.entries {
		if e.pollAt <= now && (first == nil || e.pollAt < first.pollAt) {
			first = e
		}
	}
	return first
}

// dueFetch is the slave with the most urgent fetch that is due, or nil.
func (t *table) dueFetch(now kernel.Time) (first *entry) {
	for _, e := range t.entries {
		if e.fetchAt <= now && (first == nil || e.fetchPriority < first.fetchPriority ||
			e.fetchPriority == first.fetchPriority && e.fetchAt < first.fetchAt) {
			first = e
		}
	}
	return first
}

// crowd estimates how many slaves are waiting to join. Each answers an
// invitation with a chance of one in that many, as in stabilised slotted ALOHA.
type crowd float64

// The two factors cancel when an invitation draws one answer on average.
func (c *crowd) collided() { *c = min(max(*c+1.4, *c*1.25), math.MaxUint16) }
func (c *crowd) silent()   { *c = max(min(*c-1, *c*0.85), 0) }

// joined leaves enough for one more invitation, since the slave may not have been alone.
func (c *crowd) joined() { *c = max(*c-1, 1) }
