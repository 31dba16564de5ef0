package plcnb

import (
	"testing"
	"time"
)

func TestNumberWindowAdmitsEachNumberOnce(t *testing.T) {
	w := numberWindow{latest: 0xfffe}
	for i, step := range []struct {
		number uint32
		want   bool
	}{
		{0xfffe, false}, {0xfffd, false}, {1, true}, {1, false}, {0xffff, true}, {0xffff, false}, {0xfffe, false},
		{0, true}, {200, true}, {1, false}, {137, true}, {136, false}, {200, false},
	} {
		if got := w.admit(step.number); got != step.want {
			t.Errorf("step %d, number %#x: got %v", i, step.number, got)
		}
	}
}

func TestContentionPeriodsRepeatBothWays(t *testing.T) {
	p := periods{interrogation: 7, contention: 3, end: 23}
	for at, want := range map[time.Duration]time.Duration{0: 3, 2: 3, 3: 13, 22: 23, 23: 33, 101: 103} {
		if start, end := p.contentionAt(at); start != want-3 || end != want {
			t.Errorf("at %d: got %d to %d, want an end of %d", at, start, end, want)
		}
	}
}
