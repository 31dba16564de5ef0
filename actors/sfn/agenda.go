package sfn

import (
	"container/heap"

	"github.com/remplictl/rempli/actors/kernel"
)

// appointment is a time at which the master is to turn to a peer.
type appointment struct {
	peer     *peer
	due      kernel.Time
	sortedAt kernel.Time // may be earlier than due, which makes postponing free
	place    int         // in the agenda, from 1; 0 if not booked
}

// agenda is a heap of appointments.
type agenda []*appointment

func (a *agenda) book(entry *appointment, due kernel.Time) {
	entry.due = due
	switch {
	case entry.place == 0:
		entry.sortedAt = due
		heap.Push(a, entry)
	case due < entry.sortedAt:
		entry.sortedAt = due
		heap.Fix(a, entry.place-1)
	}
}

func (a *agenda) cancel(entry *appointment) {
	if entry.place != 0 {
		heap.Remove(a, entry.place-1)
	}
}

// next is when the first appointment is due.
func (a *agenda) next() kernel.Time {
	if len(*a) == 0 {
		return kernel.Never
	}
	return (*a)[0].sortedAt
}

// due returns a peer whose appointment has come, and leaves it booked.
func (a *agenda) due(now kernel.Time) *peer {
	for a.next() <= now {
		first := (*a)[0]
		if first.due <= now {
			return first.peer
		}
		first.sortedAt = first.due
		heap.Fix(a, 0)
	}
	return nil
}

func (a *agenda) Len() int           { return len(*a) }
func (a *agenda) Less(i, j int) bool { return (*a)[i].sortedAt < (*a)[j].sortedAt }

func (a *agenda) Swap(i, j int) {
	entries := *a
	entries[i], entries[j] = entries[j], entries[i]
	entries[i].place, entries[j].place = i+1, j+1
}

func (a *agenda) Push(x any) {
	entry, _ := x.(*appointment)
	*a = append(*a, entry)
	entry.place = len(*a)
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a, last.place = (*a)[:len(*a)-1], 0
	return last
}
