package kernel

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestTheQueueIsASortedList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var q eventQueue
		var sorted []event
		for i, at := range rapid.SliceOfN(rapid.IntRange(-20, 30), 0, 200).Draw(t, "times, or below 0 a pop") {
			if at >= 0 {
				e := event{at: Time(at), order: Mix(uint64(i), 0)}
				e.message = i
				*q.add(e.at, e.order), sorted = e.delivery, append(sorted, e)
				slices.SortFunc(sorted, func(a, b event) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.order, b.order)) })
				continue
			}
			if len(sorted) == 0 {
				continue
			}
			wantThen := Never
			if len(sorted) > 1 {
				wantThen = sorted[1].at
			}
			if first, then := q.first(); *first != sorted[0] || then != wantThen || q.next() != first.at {
				t.Fatalf("first %v and then %v, want %v and %v", *first, then, sorted[0], wantThen)
			}
			var e event
			if q.pop(&e); e != sorted[0] {
				t.Fatalf("popped %v, want %v", e, sorted[0])
			}
			sorted = sorted[1:]
		}
	})
}
