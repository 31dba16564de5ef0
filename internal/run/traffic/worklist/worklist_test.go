package worklist

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func full(lanes []int, parallel int) *List {
	l := New(lanes, Pace{Parallel: parallel, Timeout: 8 * time.Minute, Window: 6 * time.Hour})
	for i := range lanes {
		l.Add(i)
	}
	return l
}

func expect(t *testing.T, l *List, now time.Duration, want ...int) {
	t.Helper()
	var got []int
	for i, ok := l.Next(now); ok; i, ok = l.Next(now) {
		got = append(got, i)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("at %v it tries %v, want %v", now, got, want)
	}
}

func TestAFailureGoesLastAndWaitsLongerEachTime(t *testing.T) {
	const s = time.Second
	l := full(make([]int, 3), 1)
	expect(t, l, 0, 0)
	l.Failed(0, 0)
	expect(t, l, 0, 1)
	l.Done(1, 20*s)
	expect(t, l, 20*s, 2)
	l.Done(2, 40*s)
	now := 40 * s
	for _, pause := range []time.Duration{20, 40, 80, 160, 300, 300} {
		expect(t, l, now, 0)
		l.Failed(0, now)
		if now += pause * s; l.Wake() != now {
			t.Fatalf("it wakes at %v, want %v", l.Wake(), now)
		}
		expect(t, l, now-1)
	}
	if l.Clear(); l.Wake() != Never {
		t.Error("a cleared list has work")
	}
}

func TestSilentMetersGiveUpTheirPlacesUpToALimit(t *testing.T) {
	l := full(make([]int, 10), 2)
	expect(t, l, 0, 0, 1)
	expect(t, l, time.Minute-1)
	expect(t, l, time.Minute, 2, 3)
	expect(t, l, 2*time.Minute, 4, 5)
	expect(t, l, time.Hour)
	l.Failed(1, time.Hour)
	expect(t, l, time.Hour, 6)
}

func TestMoreLanesAreWorkedOnlyWhileTriesAreQuick(t *testing.T) {
	l := full([]int{0, 0, 1, 1, 2, 2, 3, 3}, 1)
	expect(t, l, 0, 0)
	l.Done(0, 50*time.Second)
	expect(t, l, 50*time.Second, 2, 4)
	l.Done(2, 3*time.Minute)
	expect(t, l, 3*time.Minute)
}

func TestEveryTargetIsTriedUntilItSucceedsAndNeverTwiceAtOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lanes, parallel := rapid.SliceOfN(rapid.IntRange(0, 3), 1, 30).Draw(t, "lanes"), rapid.IntRange(1, 4).Draw(t, "parallel")
		l, done, failures := full(lanes, parallel), 0, rapid.IntRange(0, 40).Draw(t, "failures")
		var running []int
		for now := time.Duration(0); done < len(lanes); {
			for i, ok := l.Next(now); ok; i, ok = l.Next(now) {
				if slices.Contains(running, i) || len(running) >= overbooking*parallel*4 {
					t.Fatalf("it tries %d beside %v", i, running)
				}
				running = append(running, i)
			}
			if len(running) == 0 {
				if now = l.Wake(); now == Never {
					t.Fatalf("it stops after %d of %d", done, len(lanes))
				}
				continue
			}
			now += time.Duration(rapid.IntRange(0, 100).Draw(t, "wait")) * time.Second
			at := rapid.IntRange(0, len(running)-1).Draw(t, "which")
			if failures > 0 && rapid.Bool().Draw(t, "fails") {
				failures--
				l.Failed(running[at], now)
			} else {
				done++
				l.Done(running[at], now)
			}
			running = slices.Delete(running, at, at+1)
		}
		if len(running) > 0 || l.Wake() != Never {
			t.Fatal("work is left after all have succeeded")
		}
	})
}
