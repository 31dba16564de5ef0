package transport

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// window limits how many operations are under way at once. It finds the number
// by how long they take: more than fill a link only make each of them slower.
type window struct {
	open   int
	halves int // of the limit; 0 until the first operation
	least  int
}

const (
	// firstWindow is the most short operations that begin on a link before one has ended.
	firstWindow = 16
	// slowdown is how many times as long as on an idle link an operation should take at most.
	slowdown = 6
)

// stake is one operation's place in a window. A request hands it on to its
// response. The zero value holds none.
type stake struct {
	window   *window
	share    *window // of the same operations, those with one neighbour; or nil
	began    kernel.Time
	deadline kernel.Time
	alone    kernel.Time // what its frames take on an idle link, one after the other; 0 if unknown
	idles    bool        // it waits for a lost frame or a poll, so being slow need not mean load
}

func (w *window) full() bool { return w.halves > 0 && w.open >= w.halves/2 }

// enter gives s a place. The limits count only for a window's first operation.
func (w *window) enter(s stake, first, least int) stake {
	if w.halves == 0 {
		w.halves, w.least = 2*max(first, least), least
	}
	w.open++
	s.window = w
	return s
}

// target is how long the operation may take without showing that too many are
// open. One that is no slower than on an idle link is delayed by no other.
func (s *stake) target() kernel.Time {
	left := s.deadline - s.began
	inTime := max(left/5*2, min(s.alone, left/5*3))
	if s.alone == 0 || s.idles {
		return inTime
	}
	return min(slowdown*s.alone, inTime)
}

// judge moves the limit by an operation that has ended. The limit settles where a third are slow.
func (w *window) judge(s *stake, now kernel.Time) {
	switch took := now - s.began; {
	case took > 2*s.target() && w.full():
		w.halves = max(w.halves-4, 2*w.least)
	case took > s.target():
		// A limit that is far from being reached would take long to come down.
		w.halves = max(min(w.halves, 2*max(w.open, firstWindow))-2, 2*w.least)
	case w.full():
		w.halves++
	}
}

// takeStakes enters a PDU in its flow's window, and a request that a bridge
// will pass on also in the window of all that is behind that bridge.
func (q *qm) takeStakes(out *outbound) {
	if out.isAnswer() && !out.relay && out.to.side == link.SlaveSide {
		return // it was admitted with its question
	}
	n, l := out.to, out.line
	s := stake{began: q.QM.Now(), deadline: out.deadline}
	if out.asksBeyond() {
		// Dead meters and slow drivers cannot be told from load here, so this window stays wide.
		out.farStake = l.beyond.enter(s, 2*firstWindow, firstWindow)
	}
	// The first limit is half of what a link that carries one frame at a time could finish.
	s.alone = n.transit * kernel.Time(1+q.frames(&out.header, n))
	first := firstWindow
	if s.alone > 0 {
		first = int(min(max((s.deadline-s.began)/s.alone/2, 2), maxOperations))
	}
	if !l.flow.long {
		first = min(first, firstWindow)
	}
	if out.header.Repair {
		first = 2
	}
	// A slave's own alarm waits for its master to ask, however few there are.
	s.idles = out.header.Type == wire.Alarm && !out.relay
	// Where each neighbour has slots of its own, only the window with that neighbour limits.
	least := 1
	if q.capacity[n.side].OwnSlots && n.peer != link.Broadcast && l.priority >= link.Normal {
		least = maxOperations
	}
	out.stake = l.flow.enter(s, first, least)
	out.stake.share = l.share.enter(s, first, 1).window
}

// settle ends the stake of an operation that has crossed the link or run out of time.
func (q *qm) settle(s *stake, n *neighbour) {
	if s.window == nil {
		return
	}
	if s.window.judge(s, q.QM.Now()); s.share != nil {
		s.share.judge(s, q.QM.Now())
	}
	q.withdraw(s, n)
}

// withdraw ends the stake of an operation that something other than the link's
// load holds up: a silent neighbour, or the far side of a bridge.
func (q *qm) withdraw(s *stake, n *neighbour) {
	if s.window == nil {
		return
	}
	if s.window.open--; s.share != nil {
		s.share.open--
	}
	s.window, s.share = nil, nil
	q.reviewLines(n)
}

// dropStake is for an operation that has failed.
func (q *qm) dropStake(s *stake, n *neighbour) {
	if q.QM.Now() >= s.deadline {
		q.settle(s, n)
	}
	q.withdraw(s, n)
}
