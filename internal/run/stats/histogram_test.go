package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMergedPercentilesAreWithinOnePercentOfTheSortedSamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var halves [2]Histogram
	samples, sum := make([]float64, 1000), 0.0
	for i := range samples {
		samples[i] = math.Exp(random.NormFloat64() * 4)
		halves[i%2].Add(samples[i])
		sum += samples[i]
	}
	slices.Sort(samples)
	var all Histogram
	all.Merge(&halves[0])
	all.Merge(&Histogram{})
	all.Merge(&halves[1])
	for percent, got := range all.Curve() {
		if want := samples[max(percent*10-1, 0)]; got > want || got < want*0.99 {
			t.Errorf("percentile %d is %g, want %g", percent, got, want)
		}
	}
	if d := all.Distribution(); d.Count != 1000 || d.Max != samples[999] || math.Abs(d.Mean/(sum/1000)-1) > 1e-12 {
		t.Errorf("got %+v", d)
	}
}
