package medium_test

import (
	"math"
	"slices"
	"testing"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// flat gives each link's SNR in dB, alike on all tones. The noise is four times as high from 1 s on.
type flat [][]float64

func (f flat) Power(from, to int) float64 { return math.Pow(10, f[from][to]/10) }

func (flat) Noise(_ int, start, _ kernel.Time) float64 {
	if start >= 1e9 {
		return 4
	}
	return 1
}

func (flat) NoiseRange(int, kernel.Time) (least, most float64) { return 1, 4 }

func (f flat) GroupSNR(from, to int, start, end kernel.Time, snr []float64) {
	for g := range snr {
		snr[g] = f.Power(from, to) / f.Noise(to, start, end)
	}
}

var usual = medium.Signal{ThresholdDB: 10, Bytes: 64, AirTime: 1000}

func TestLongerFramesNeedMoreSignal(t *testing.T) {
	long := usual
	long.Bytes *= 4
	if got := usual.ErrorRate(10); math.Abs(got-0.5) > 1e-9 {
		t.Errorf("at the threshold the error rate is %v", got)
	}
	if got, want := long.ErrorRate(10), 1/(1+math.Exp(-0.6/0.25)); math.Abs(got-want) > 1e-9 {
		t.Errorf("four times the length gives %v, want %v", got, want)
	}
	if usual.ErrorRate(0) != 1 || usual.ErrorRate(math.NaN()) != 1 || usual.ErrorRate(math.Inf(1)) != 0 {
		t.Error("the ends of the curve are not 1 and 0")
	}
}

func TestErrorRatesFollowTheNoiseAndTheCuts(t *testing.T) {
	var now kernel.Time
	c := medium.NewPhysicalChannel(flat{{0, 14, -20}, {30, 0, 10}, {-20, 10, 0}}, 3, usual, func() kernel.Time { return now })
	if c.PER(0, 1) != 0 || c.PER(0, 2) != 1 || math.Abs(c.PER(1, 2)-0.5) > 1e-9 || !slices.Equal(slices.Collect(c.Reach(0)), []int{1}) {
		t.Errorf("in the quiet: %v, %v, %v", c.PER(0, 1), c.PER(0, 2), c.PER(1, 2))
	}
	if now = 1e9; c.PER(0, 1) < 0.99 || c.PER(1, 0) != 0 {
		t.Errorf("in the noise: %v, %v", c.PER(0, 1), c.PER(1, 0))
	}
	c.Cut([]int{1}, []int{0})
	snr := []float64{7}
	if c.Levels().GroupSNR(1, 0, 0, 1, snr); c.PER(1, 0) != 1 || c.Levels().Power(1, 0) != 0 || snr[0] != 0 {
		t.Error("a cut link carries a signal")
	}
	if medium.NewChannel(medium.NewTable(medium.Perfect{}, 2)).Levels() != nil {
		t.Error("a table of error rates has levels")
	}
}
