package basic

import (
	"math"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// entry is what a master knows of one slave.
type entry struct {
	peer     link.Peer
	number   uint64 // in the order of joining
	loggedIn bool   // otherwise it has only asked to join
	misses   int    // confirmed requests in a row without an answer
	asked    int    // confirmed requests under way
	heardAt  kernel.Time
	pollAt   kernel.Time // only the table sets this, and the time and priority of a fetch

	// A fetch is a poll out of turn, for fragments that the slave has or is expected to have.
	fetchAt       kernel.Time
	fetchPriority link.Priority
	prompted      bool        // it was sent data and has not been asked since, so it may have a reaction
	fetchGap      kernel.Time // doubles while fetches bring nothing
	backlog       backlog
}

// table is a master's slaves, and when each is to be asked.
type table struct {
	bySerial map[uint32]*entry
	joined   uint64
	polls    rota
	fetches  [link.Priorities]rota
}

func (t *table) add(peer link.Peer) *entry {
	t.joined++
	e := &entry{peer: peer, number: t.joined, pollAt: kernel.Never, fetchAt: kernel.Never}
	t.bySerial[peer.Serial] = e
	return e
}

func (t *table) holds(e *entry) bool { return t.bySerial[e.peer.Serial] == e }

func (t *table) remove(e *entry) {
	delete(t.bySerial, e.peer.Serial)
	t.planPoll(e, kernel.Never)
	t.planFetch(e, kernel.Never, 0)
}

func (t *table) planPoll(e *entry, at kernel.Time) {
	t.polls.remove(turn{e.pollAt, e})
	e.pollAt = at
	t.polls.add(turn{at, e})
}

func (t *table) planFetch(e *entry, at kernel.Time, priority link.Priority) {
	t.fetches[e.fetchPriority].remove(turn{e.fetchAt, e})
	e.fetchAt, e.fetchPriority = at, priority
	t.fetches[priority].add(turn{at, e})
}

// nextDue is when any slave is next to be asked.
func (t *table) nextDue() kernel.Time {
	due := t.polls.first().at
	for i := range t.fetches {
		due = min(due, t.fetches[i].first().at)
	}
	return due
}

// duePoll is the slave whose poll is longest overdue, or nil.
func (t *table) duePoll(now kernel.Time) *entry {
	if first := t.polls.first(); first.at <= now {
		return first.slave
	}
	return nil
}

// dueFetch is the slave with the most urgent fetch that is due, or nil.
func (t *table) dueFetch(now kernel.Time) *entry {
	for i := range t.fetches {
		if first := t.fetches[i].first(); first.at <= now {
			return first.slave
		}
	}
	return nil
}

// crowd estimates how many slaves are waiting to join. Each answers an
// invitation with a chance of one in that many, as in stabilised slotted ALOHA.
type crowd float64

// The two factors cancel when an invitation draws one answer on average.
func (c *crowd) collided() { *c = min(max(*c+1.4, *c*1.25), math.MaxUint16) }
func (c *crowd) silent()   { *c = max(min(*c-1, *c*0.85), 0) }

// joined leaves enough for one more invitation, since the slave may not have been alone.
func (c *crowd) joined() { *c = max(*c-1, 1) }
