package worklist

import (
	"container/heap"
	"math"
	"slices"
	"time"
)

// Never is when an idle list next needs attention.
const Never = time.Duration(math.MaxInt64)

const (
	firstPause, longestPause = 10 * time.Second, 5 * time.Minute
	// A try that takes this many times the usual gives up its place to the next target.
	stragglerFactor = 4
	// With such stragglers, a lane has at most this many times its places in use.
	overbooking = 3
)

// Pace is what a list needs to know of its traffic.
type Pace struct {
	Parallel int           // tries at once in one lane
	Timeout  time.Duration // of one request
	Window   time.Duration // from the start of a round to its deadline
}

// List holds the targets that are still owed something. They are numbered from 0.
type List struct {
	pace    Pace
	targets []target
	lanes   []lane
	turns   []int // the lanes that have a free place and someone waiting
	resting restHeap
	placed  []int // the targets whose tries hold a place, oldest first
	limit   int   // of places in all lanes together, since they may share a backbone
	usual   time.Duration
}

type state uint8

const (
	idle state = iota
	waiting
	trying
	resting
)

type target struct {
	lane     int
	state    state
	failures int // in a row
	since    time.Duration
}

type lane struct {
	queue          []int
	placed, trying int
	hasTurn        bool
}

// New makes an empty list. lanes gives each target's lane, counted from 0.
func New(lanes []int, pace Pace) *List {
	l := &List{pace: pace, targets: make([]target, len(lanes)), limit: pace.Parallel}
	for i, number := range lanes {
		l.targets[i].lane = number
		l.lanes = append(l.lanes, make([]lane, max(number+1-len(l.lanes), 0))...)
	}
	return l
}

// Add puts a target at the end, unless it is on the list already.
func (l *List) Add(i int) {
	if t := &l.targets[i]; t.state == idle {
		t.failures = 0
		l.enqueue(i)
	}
}

func (l *List) enqueue(i int) {
	t := &l.targets[i]
	t.state, l.lanes[t.lane].queue = waiting, append(l.lanes[t.lane].queue, i)
	l.offerTurn(t.lane)
}

func (l *List) offerTurn(number int) {
	if n := &l.lanes[number]; !n.hasTurn && len(n.queue) > 0 && n.placed < l.pace.Parallel && n.trying < overbooking*l.pace.Parallel {
		n.hasTurn, l.turns = true, append(l.turns, number)
	}
}

// Clear takes off all that are not being tried.
func (l *List) Clear() {
	for i := range l.targets {
		if l.targets[i].state != trying {
			l.targets[i].state = idle
		}
	}
	for i := range l.lanes {
		l.lanes[i].queue, l.lanes[i].hasTurn = nil, false
	}
	l.turns, l.resting = nil, nil
}

// Next names a target to try now, if there is one and room for it. The try must end in Done, Failed or Drop.
func (l *List) Next(now time.Duration) (i int, ok bool) {
	for len(l.resting) > 0 && l.resting[0].until <= now {
		l.enqueue(l.resting[0].target)
		heap.Pop(&l.resting)
	}
	for len(l.placed) > 0 && now >= l.targets[l.placed[0]].since+l.patience() {
		l.vacate(l.placed[0])
	}
	if len(l.turns) == 0 || len(l.placed) >= l.limit {
		return 0, false
	}
	number := l.turns[0]
	n := &l.lanes[number]
	i, l.turns, n.queue, n.hasTurn = n.queue[0], l.turns[1:], n.queue[1:], false
	n.placed, n.trying, l.placed = n.placed+1, n.trying+1, append(l.placed, i)
	l.targets[i].state, l.targets[i].since = trying, now
	l.offerTurn(number)
	return i, true
}

// Wake is when Next may have another target, if no try ends before.
func (l *List) Wake() time.Duration {
	wake := Never
	if len(l.resting) > 0 {
		wake = l.resting[0].until
	}
	if len(l.placed) > 0 {
		wake = min(wake, l.targets[l.placed[0]].since+l.patience())
	}
	return wake
}

// patience keeps meters that do not answer from holding up the others for a whole timeout.
func (l *List) patience() time.Duration {
	if l.usual == 0 {
		return max(min(l.pace.Timeout, l.pace.Window)/8, time.Second)
	}
	return max(stragglerFactor*l.usual, time.Second)
}

func (l *List) vacate(i int) {
	number := l.targets[i].lane
	switch at := slices.Index(l.placed, i); {
	case at == 0:
		l.placed = l.placed[1:]
		l.lanes[number].placed--
	case at > 0:
		l.placed = slices.Delete(l.placed, at, at+1)
		l.lanes[number].placed--
	}
	l.offerTurn(number)
}

// Drop ends a try that was not needed, and takes the target off.
func (l *List) Drop(i int) {
	l.targets[i].state = idle
	l.lanes[l.targets[i].lane].trying--
	l.vacate(i)
}

// Done ends a try that succeeded. While tries are quick, more lanes are worked at once.
func (l *List) Done(i int, now time.Duration) {
	took := now - l.targets[i].since
	if l.usual == 0 {
		l.usual = took
	}
	if l.usual += (took - l.usual) / 8; took <= l.pace.Timeout/8 {
		l.limit = min(l.limit+1, l.pace.Parallel*len(l.lanes))
	} else {
		l.limit = max(l.limit-1, l.pace.Parallel)
	}
	l.Drop(i)
}

// Failed ends a try, and puts the target last after a pause that doubles with each failure.
func (l *List) Failed(i int, now time.Duration) {
	l.Drop(i)
	t := &l.targets[i]
	t.state = resting
	heap.Push(&l.resting, rest{now + l.Pause(t.failures), i})
	t.failures++
}

// Pause is the wait after a failure that follows that many others. It leaves room for 20 tries in a round.
func (l *List) Pause(failures int) time.Duration {
	return max(min(firstPause<<min(failures, 8), longestPause, l.pace.Window/20), time.Second)
}

type rest struct {
	until  time.Duration
	target int
}

type restHeap []rest

func (h restHeap) Len() int      { return len(h) }
func (h restHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }

func (h restHeap) Less(i, j int) bool {
	return h[i].until < h[j].until || h[i].until == h[j].until && h[i].target < h[j].target
}

func (h *restHeap) Push(item any) {
	added, _ := item.(rest)
	*h = append(*h, added)
}

// Pop returns nothing, as its caller has already looked at the top.
func (h *restHeap) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
