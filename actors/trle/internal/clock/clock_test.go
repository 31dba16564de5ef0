package clock

import (
	"testing"
	"time"
)

func TestDriftIsLearntFromTwoTimestamps(t *testing.T) {
	const interval = 15 * time.Second
	for _, c := range []struct {
		ppm            float64
		baseline, want time.Duration
	}{
		{40, 0, 600 * time.Microsecond}, {-40, 0, -600 * time.Microsecond}, {40, interval / 2, 0}, {-1000, interval / 2, 0},
	} {
		clock, start := New(c.ppm, c.baseline), 100*time.Hour
		clock.Correct(start, start)
		clock.Correct(start+interval, start+interval)
		if got := clock.Ahead(start + 2*interval); (got - c.want).Abs() > 3*time.Microsecond {
			t.Errorf("%+v: %v ahead an interval later", c, got)
		}
	}
}
