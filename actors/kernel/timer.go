package kernel

// Timer sends its actor a message at a time that can be moved or called off.
// The zero value is stopped. It must not be copied once set.
type Timer struct {
	due      Time
	message  any
	queuedAt Time
	queued   uint64 // the order of its live event, or 0
}

// Routine is a timer's message that the other shards need not wait for. Its shard may
// fall behind and handle many in a row, while it is in the processor's cache. The run is the same.
type Routine interface {
	// RoutineUntil promises that, unless another event comes first, neither this
	// message nor anything that follows from it posts a parcel before that time.
	RoutineUntil() Time
}

// Set makes the timer send message to cell at due, in place of any earlier
// setting. Postponing costs no new event.
func (t *Timer) Set(cell *Cell, due Time, message any) {
	t.due, t.message = due, message
	if t.queued == 0 || due < t.queuedAt {
		t.enqueue(cell, cell.incarnation)
	}
}

// Stop calls the timer off.
func (t *Timer) Stop() { t.message = nil }

// Running reports whether the timer is set and has not yet expired.
func (t *Timer) Running() bool { return t.message != nil }

// Due is when a running timer expires.
func (t *Timer) Due() Time { return t.due }

func (t *Timer) enqueue(cell *Cell, incarnation uint32) {
	t.queuedAt, t.queued = t.due, cell.shard.schedule(t.due, cell, incarnation, t)
}

// expire returns the message that e should deliver, if any.
func (t *Timer) expire(e *event) any {
	if e.order != t.queued {
		return nil
	}
	t.queued = 0
	if t.message != nil && t.due > e.at {
		t.enqueue(e.cell, e.incarnation)
		return nil
	}
	message := t.message
	t.message = nil
	return message
}
