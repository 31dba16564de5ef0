package medium

import (
	"math"
	"testing"
)

func TestAmplifiedMovesAlongTheCurve(t *testing.T) {
	for _, c := range []struct{ per, gainDB, want float64 }{
		{ErrorRate(1), 2, ErrorRate(3)}, {ErrorRate(2), -2, 0.5}, {0.3, 0, 0.3}, {1, 30, 1}, {0, -3, 0}, {0, -10, 0.5}, {0, -20, 1},
	} {
		if got := Amplified(c.per, c.gainDB); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
