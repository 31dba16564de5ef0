package kernel

import "math/bits"

// delivery is a message for one incarnation of an actor. Without a cell it is
// a function or a parcel, which the shard handles itself.
type delivery struct {
	cell        *Cell
	message     any
	incarnation uint32
	system      bool
}

// event is a delivery with its place in the shard's total order.
type event struct {
	at    Time
	order uint64 // the posting shard, then its sequence number
	delivery
}

// sequenceBits leaves room for a million shards and 10^13 events from each.
const sequenceBits = 44

func (e *event) before(other *event) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
}

// lead is 1 if e is before other, and 0 if not. It has no branch, which would be guessed wrongly half of the time.
func (e *event) lead(other *event) int {
	_, borrow := bits.Sub64(e.order, other.order, 0)
	_, borrow = bits.Sub64(uint64(e.at), uint64(other.at), borrow)
	return int(borrow)
}

// eventQueue keeps the earliest few events in a list of their own. Most events are
// due within a slot or two, and would otherwise pass every waiting timer twice.
type eventQueue struct {
	count int
	soon  [soonEvents]event // latest first, and all before the heap's
	later eventHeap
}

const soonEvents = 6

// next is the time of the earliest event.
func (q *eventQueue) next() Time {
	switch {
	case q.count > 0:
		return q.soon[q.count-1].at
	case len(q.later) > 0:
		return q.later[0].at
	}
	return Never
}

// first returns the earliest event, if any, and the time of the one after it.
func (q *eventQueue) first() (e *event, then Time) {
	then = Never
	rest := q.later
	switch {
	case q.count > 1:
		return &q.soon[q.count-1], q.soon[q.count-2].at
	case q.count == 1:
		e, rest = &q.soon[0], rest[:min(len(rest), 1)]
	case len(rest) > 0:
		e, rest = &rest[0], rest[1:min(len(rest), 3)]
	}
	for i := range rest {
		then = min(then, rest[i].at)
	}
	return e, then
}

// add makes room for an event, and the caller fills in its delivery.
func (q *eventQueue) add(at Time, order uint64) *delivery {
	e := event{at: at, order: order}
	if len(q.later) > 0 && q.later[0].before(&e) || q.count == soonEvents && q.soon[0].before(&e) {
		return q.later.add(at, order)
	}
	if q.count == soonEvents {
		*q.later.add(q.soon[0].at, q.soon[0].order) = q.soon[0].delivery
		q.count = copy(q.soon[:], q.soon[1:])
	}
	i := q.count
	for ; i > 0 && q.soon[i-1].before(&e); i-- {
		q.soon[i] = q.soon[i-1]
	}
	q.count++
	added := &q.soon[i]
	added.at, added.order = at, order
	return &added.delivery
}

// pop moves the earliest event to e.
func (q *eventQueue) pop(e *event) {
	if q.count == 0 {
		*e = q.later.pop()
		return
	}
	q.count--
	first := &q.soon[q.count]
	e.at, e.order, e.cell, e.message, e.incarnation = first.at, first.order, first.cell, first.message, first.incarnation
	first.message = nil
}

// eventHeap is a binary heap. container/heap would allocate for each event.
type eventHeap []event

func (q *eventHeap) add(at Time, order uint64) *delivery {
	e := event{at: at, order: order}
	*q = append(*q, e)
	heap := *q
	i := len(heap) - 1
	for i > 0 {
		parent := (i - 1) / 2
		if !e.before(&heap[parent]) {
			break
		}
		heap[i] = heap[parent]
		i = parent
	}
	heap[i] = e
	return &heap[i].delivery
}

func (q *eventHeap) pop() event {
	heap := *q
	size := len(heap) - 1
	first, last := heap[0], heap[size]
	heap[size] = event{}
	*q = heap[:size]
	if size == 0 {
		return first
	}
	i := 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size {
			child += heap[child+1].lead(&heap[child])
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	return first
}
