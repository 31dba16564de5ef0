package kernel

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

// eventQueue is a binary heap. container/heap would allocate for each event.
type eventQueue []event

func (q *eventQueue) push(e event) {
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
}

func (q *eventQueue) pop() event {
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
		if child+1 < size && heap[child+1].before(&heap[child]) {
			child++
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
