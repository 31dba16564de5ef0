package sfn

import "github.com/remplictl/rempli/actors/kernel"

// appointment is a time at which the master is to turn to a peer.
type appointment struct {
	peer  *peer
	due   kernel.Time
	place int // in the agenda, from 1; 0 if not booked
}

// agenda is a heap of appointments. Through container/heap, keeping it cost a tenth of a keep-alive.
type agenda []booking

type booking struct {
	sortedAt kernel.Time // may be earlier than due, which makes postponing free
	*appointment
}

func (a *agenda) book(entry *appointment, due kernel.Time) {
	entry.due = due
	switch {
	case entry.place == 0:
		*a = append(*a, booking{})
		a.raise(len(*a)-1, booking{due, entry})
	case due < (*a)[entry.place-1].sortedAt:
		a.raise(entry.place-1, booking{due, entry})
	}
}

func (a *agenda) cancel(entry *appointment) {
	if entry.place == 0 {
		return
	}
	i, size := entry.place-1, len(*a)-1
	last := (*a)[size]
	if *a, entry.place = (*a)[:size], 0; i < size && a.sink(i, last) == i {
		a.raise(i, last)
	}
}

// next is when the first appointment is due.
func (a agenda) next() kernel.Time {
	if len(a) == 0 {
		return kernel.Never
	}
	return a[0].sortedAt
}

// due returns a peer whose appointment has come, and leaves it booked.
func (a agenda) due(now kernel.Time) *peer {
	for a.next() <= now {
		first := a[0].appointment
		if first.due <= now {
			return first.peer
		}
		a.sink(0, booking{first.due, first})
	}
	return nil
}

func (a agenda) put(i int, b booking) { a[i], b.place = b, i+1 }

// raise puts b at i or nearer the top.
func (a agenda) raise(i int, b booking) {
	for ; i > 0 && b.sortedAt < a[(i-1)/2].sortedAt; i = (i - 1) / 2 {
		a.put(i, a[(i-1)/2])
	}
	a.put(i, b)
}

// sink puts b at i or further down, and returns where.
func (a agenda) sink(i int, b booking) int {
	for child := 2*i + 1; child < len(a); child = 2*i + 1 {
		if child+1 < len(a) {
			child += int(uint64(a[child+1].sortedAt-a[child].sortedAt) >> 63) // without a branch to be guessed wrongly
		}
		if a[child].sortedAt >= b.sortedAt {
			break
		}
		a.put(i, a[child])
		i = child
	}
	a.put(i, b)
	return i
}
