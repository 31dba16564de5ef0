package transport

import (
	"slices"

	"github.com/remplictl/rempli/actors/link"
)

// acksInARow is how many acknowledgements may pass data that is waiting. Were
// there no limit, repeats that ask for them could keep the answers from ever leaving.
const acksInARow = 2

// The two classes of frames within a priority.
const (
	acks = iota
	fragments
)

// scheduler decides which queue uses the room of one link. Each priority has
// room of its own, so none waits for a lower one. Within a priority
// acknowledgements go first, since their neighbours would otherwise repeat
// themselves. Then the neighbours take turns, and so do each neighbour's queues.
type scheduler struct {
	capacity link.Capacity
	lanes    map[lane]*laneState
	turns    [link.Priorities][2][]*laneState // by class: those with a queue waiting
	acksRun  [link.Priorities]uint8
	inLink   [link.Priorities]int
	waiting  int
}

type laneState struct {
	queues  [2][]*queueReady
	hasTurn [2]bool
	inLink  int
	lane    lane
}

func (s *scheduler) add(q *queueReady) {
	l := s.lanes[q.lane]
	if l == nil {
		l = &laneState{lane: q.lane}
		put(&s.lanes, q.lane, l)
	}
	class := fragments
	if q.queue == 0 {
		class = acks
	}
	l.queues[class] = append(l.queues[class], q)
	s.waiting++
	s.review(l)
}

func (s *scheduler) review(l *laneState) {
	for class, queues := range l.queues {
		if turns := &s.turns[l.lane.priority][class]; !l.hasTurn[class] && len(queues) > 0 && l.inLink < s.capacity.PeerRoom {
			*turns, l.hasTurn[class] = append(*turns, l), true
		}
	}
	if len(l.queues[acks])+len(l.queues[fragments])+l.inLink == 0 {
		delete(s.lanes, l.lane)
	}
}

// next takes room for the queue that is to be served, or returns nil.
func (s *scheduler) next() *queueReady {
	for priority := range s.turns {
		turns := &s.turns[priority]
		for s.inLink[priority] < s.capacity.Room && len(turns[acks])+len(turns[fragments]) > 0 {
			class := fragments
			if len(turns[fragments]) == 0 || len(turns[acks]) > 0 && s.acksRun[priority] < acksInARow {
				class = acks
			}
			l := turns[class][0]
			turns[class], l.hasTurn[class] = turns[class][1:], false
			if l.inLink < s.capacity.PeerRoom { // or else its other class has taken the room
				return s.take(l, class)
			}
		}
	}
	return nil
}

func (s *scheduler) take(l *laneState, class int) *queueReady {
	q, priority := l.queues[class][0], l.lane.priority
	l.queues[class] = l.queues[class][1:]
	if s.acksRun[priority] = min(s.acksRun[priority]+1, acksInARow); class == fragments {
		s.acksRun[priority] = 0
	}
	s.waiting--
	s.inLink[priority]++
	l.inLink++
	s.review(l)
	return q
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
