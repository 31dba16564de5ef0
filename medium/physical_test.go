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

func TestCopiesAddUpAndRivalsDrown(t *testing.T) {
	// Station 5 hears each of the others 3 dB short, and station 4 hears only station 0, well.
	levels := make(flat, 6)
	segment := &medium.Segment{Shard: kernel.NewSystem(1, nil).NewShard(0), Stations: make([]medium.Station, 6)}
	for from := range levels {
		levels[from] = []float64{-99, -99, -99, -99, -99, 10 - 10*math.Log10(2)}
	}
	levels[0][4] = 40
	segment.Channel = medium.NewPhysicalChannel(levels, 6, usual, segment.Shard.Now)
	superposition, heard := medium.NewSuperposition(segment), medium.NewSet(6)
	times := func(station int, senders ...int32) (count int) {
		for occasion := range uint64(1000) {
			if superposition.Audible(senders, medium.Set{0b110000}, occasion, heard); heard.Has(station) {
				count++
			}
		}
		return count
	}
	for range 2 { // a cut elsewhere takes the slower way to the same answer
		if one, two, four := times(5, 0), times(5, 0, 1), times(5, 0, 1, 2, 3); one != 0 || two < 450 || two > 550 || four != 1000 || times(4, 0) != 1000 {
			t.Errorf("one, two and four copies are heard %d, %d and %d times", one, two, four)
		}
		segment.Channel.Cut([]int{3}, []int{2})
	}
	c := segment.Channel
	if c.Miss(4, 1000, 9, 64, 0, 1) != 0 || math.Abs(c.Miss(4, 1000, 99, 64, 0, 1)-0.5) > 1e-9 || c.Miss(4, 1000, 400, 64, 0, 1) != 1 {
		t.Error("rivals do not add to the noise")
	}
}
