package fit

import (
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/circuit"
)

// street has houses 12 m apart, right on the cable of each feeder.
func street(class circuit.Class, feeders, houses int) *circuit.Network {
	n := &circuit.Network{Settings: circuit.DefaultSettings(), Junctions: []circuit.Junction{{Name: "ap"}}, Stations: []circuit.Station{{Name: "ap"}}}
	n.Class, n.Loads = class, circuit.Transformer(0, 0.4, 250, 4, 50)
	for i := 1; i <= feeders*houses; i++ {
		name, phase := fmt.Sprint("m", i), 1+(i-1)/feeders%3
		n.Junctions = append(n.Junctions, circuit.Junction{Name: name})
		n.Spans = append(n.Spans, circuit.Span{A: max(0, i-feeders), B: i, LengthM: 12, Cable: circuit.Catalogue()["nayy150"]})
		n.Stations = append(n.Stations, circuit.Station{Name: name, Junction: i, Phase: phase})
		n.Houses = append(n.Houses, circuit.House{Name: name, Junction: i, Phase: phase})
	}
	return n
}

// measure gives the access point's links, both ways, with every step-th meter from the first.
func measure(truth *circuit.Solution, first, step int) (links []*Link) {
	for meter := first; meter < len(truth.Stations); meter += step {
		for _, l := range []*Link{{From: 0, To: meter}, {From: meter, To: 0}} {
			l.Samples, links = []Sample{{DB: truth.SNRdB(l.From, l.To)}}, append(links, l)
		}
	}
	return links
}

func meanError(n *circuit.Network, seed uint64, links []*Link) (mean float64) {
	s := n.Solve(seed)
	for _, l := range links {
		mean += math.Abs(s.SNRdB(l.From, l.To)-l.Samples[0].DB) / float64(len(links))
	}
	return mean
}

func mustFit(t *testing.T, start *circuit.Network, links []*Link) *Outcome {
	t.Helper()
	out, err := Networks(t.Context(), []*circuit.Network{start}, links, 1)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// The measurements are synthetic: they come from the same model, with other houses and another seed.
func TestSyntheticTwinHalvesItsError(t *testing.T) {
	seeds := uint64(5)
	if testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		truth, start := street(circuit.Heavy, 1, 40).Solve(7+seed), street(circuit.Light, 1, 40)
		out, hidden := mustFit(t, start, measure(truth, 1, 2)), measure(truth, 2, 2)
		before, after := meanError(start, 1, hidden), meanError(out.Networks[0], 1, hidden)
		t.Logf("seed %d: %.1f dB before, %.1f after, %.1f with another seed; it reports %+v", 7+seed, before, after, meanError(out.Networks[0], 2, hidden), out.After)
		if after > before/2 || out.Networks[0].Class != circuit.Heavy || len(out.Strays) > 0 || math.Abs(out.After.Mean-after) > 3 {
			t.Errorf("seed %d: %s houses, %d strays", 7+seed, out.Networks[0].Class, len(out.Strays))
		}
	}
}

func TestAWrongLinkIsNamed(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many times")
	}
	links := measure(street(circuit.Medium, 2, 12).Solve(3), 1, 1)
	links[20].Samples[0].DB -= 40
	links[31].Samples[0].DB += 30
	out := mustFit(t, street(circuit.Medium, 2, 12), links)
	if len(out.Strays) != 2 || out.Within.RMS > 2 {
		t.Fatalf("strays %+v, error %+v", out.Strays, out.Within)
	}
	for _, stray := range out.Strays {
		if stray.Link != links[20] && stray.Link != links[31] || math.Abs(stray.OffDB) < 20 {
			t.Errorf("%+v is blamed for %v dB", stray.Link, stray.OffDB)
		}
	}
}

func TestNoiseAndItsSwingAreFound(t *testing.T) {
	n := street(circuit.Medium, 2, 8)
	n.Noise.DBuV, n.Noise.DailyDB, n.Noise.WorstAt = 80, 14, 5*time.Hour
	truth := n.Solve(2)
	links := measure(truth, 1, 1)
	for _, l := range links {
		l.Samples = nil
		for at := time.Hour; at < circuit.Day; at += 6 * time.Hour {
			l.Samples = append(l.Samples, Sample{DB: 10 * math.Log10(truth.Power(l.From, l.To)/truth.NoiseAt(at)[l.To]), At: &at})
		}
	}
	got := mustFit(t, street(circuit.Medium, 2, 8), links).Networks[0].Noise
	if math.Abs(got.DBuV-80) > 4 || math.Abs(got.DailyDB-14) > 0.1 || got.WorstAt != 5*time.Hour {
		t.Errorf("%+v", got)
	}
}

func TestBoundsAloneFindTheReach(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many times")
	}
	const needsDB = 10
	truth, start := street(circuit.Heavy, 1, 40).Solve(5), street(circuit.Light, 1, 40)
	links := measure(truth, 1, 2)
	for _, l := range links {
		if l.Samples[0].DB > needsDB {
			l.Samples[0] = Sample{DB: needsDB + 1, Side: AtLeast}
		} else {
			l.Samples[0] = Sample{DB: needsDB - 1, Side: AtMost}
		}
	}
	wrong := func(n *circuit.Network) (count int) {
		s := n.Solve(1)
		for _, l := range measure(truth, 2, 2) {
			if s.SNRdB(l.From, l.To) > needsDB != (l.Samples[0].DB > needsDB) {
				count++
			}
		}
		return count
	}
	if before, after := wrong(start), wrong(mustFit(t, start, links).Networks[0]); after > before/3 {
		t.Errorf("%d links are misjudged before, and %d after", before, after)
	}
}

func TestTooFewMeasurements(t *testing.T) {
	n := street(circuit.Medium, 1, 3)
	_, err := Networks(t.Context(), []*circuit.Network{n}, measure(n.Solve(1), 1, 1), 1)
	if few, ok := errors.AsType[*TooFewError](err); !ok || few.Links != 6 {
		t.Error(err)
	}
}
