package transport

import (
	"slices"

	"github.com/remplictl/rempli/actors/link"
)

// scheduler decides which queue uses the room of one link. Each priority has
// room of its own, so none waits for a lower one. Within a priority
// acknowledgements go first, since their neighbours would otherwise repeat
// themselves. Then the neighbours take turns, and so do each neighbour's queues.
type scheduler struct {
	capacity link.Capacity
	lanes    map[lane]*laneState
	turns    [link.Priorities][]*laneState // those with a queue waiting and room
	inLink   [link.Priorities]int
	waiting  int
}

type laneState struct {
	queues  []*queueReady
	inLink  int
	hasTurn bool
	lane    lane
}

func (l *laneState) acknowledges() bool { return l.queues[0].queue == 0 }

func (s *scheduler) add(q *queueReady) {
	l := s.lanes[q.lane]
	if l == nil {
		l = &laneState{lane: q.lane}
		put(&s.lanes, q.lane, l)
	}
	if q.queue == 0 {
		l.queues = slices.Insert(l.queues, 0, q)
		if turns := &s.turns[q.lane.priority]; l.hasTurn {
			*turns, l.hasTurn = slices.DeleteFunc(*turns, func(other *laneState) bool { return other == l }), false
		}
	} else {
		l.queues = append(l.queues, q)
	}
	s.waiting++
	s.review(l)
}

func (s *scheduler) review(l *laneState) {
	switch {
	case l.hasTurn:
	case len(l.queues) > 0 && l.inLink < s.capacity.PeerRoom:
		turns := &s.turns[l.lane.priority]
		place := len(*turns)
		if l.acknowledges() {
			for place = 0; place < len(*turns) && (*turns)[place].acknowledges(); {
				place++
			}
		}
		*turns, l.hasTurn = slices.Insert(*turns, place, l), true
	case len(l.queues) == 0 && l.inLink == 0:
		delete(s.lanes, l.lane)
	}
}

// next takes room for the queue that is to be served, or returns nil.
func (s *scheduler) next() *queueReady {
	for priority, turns := range s.turns {
		if len(turns) == 0 || s.inLink[priority] >= s.capacity.Room {
			continue
		}
		l := turns[0]
		q := l.queues[0]
		s.turns[priority], l.queues, l.hasTurn = turns[1:], l.queues[1:], false
		s.waiting--
		s.inLink[priority]++
		l.inLink++
		s.review(l)
		return q
	}
	return nil
}

// free gives room back. Room that was taken before a restart is not owed.
func (s *scheduler) free(which lane) {
	if l := s.lanes[which]; l != nil && l.inLink > 0 {
		l.inLink--
		s.inLink[which.priority]--
		s.review(l)
	}
}

// reset forgets what the link was holding.
func (s *scheduler) reset(capacity link.Capacity) {
	s.capacity, s.inLink = capacity, [link.Priorities]int{}
	lanes := make([]*laneState, 0, len(s.lanes))
	for _, l := range s.lanes {
		lanes = append(lanes, l)
	}
	slices.SortFunc(lanes, func(a, b *laneState) int { return int(a.lane.peer) - int(b.lane.peer) })
	for _, l := range lanes {
		l.inLink = 0
		s.review(l)
	}
}

// backlog counts the frames in the link and the queues waiting for it.
func (s *scheduler) backlog() int {
	n := s.waiting
	for _, inLink := range s.inLink {
		n += inLink
	}
	return n
}
