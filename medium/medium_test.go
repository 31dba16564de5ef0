package medium

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/remplictl/rempli/actors/kernel"
)

// randomMatrix has sure, lossy and missing links in equal parts.
func randomMatrix(random *rand.Rand, stations int) Matrix {
	matrix := make(Matrix, stations)
	for from := range matrix {
		for range stations {
			matrix[from] = append(matrix[from], []float64{0, 1, float64(1+random.IntN(255)) / 256}[random.IntN(3)])
		}
	}
	return matrix
}

func segmentOf(model Model, stations int) *Segment {
	s := &Segment{Name: "segment", Shard: kernel.NewSystem(1, nil).NewShard(0), Channel: NewChannel(NewTable(model, stations))}
	for i := range stations {
		s.Stations = append(s.Stations, Station{Name: strconv.Itoa(i)})
	}
	return s
}

func TestTableKeepsEveryRate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, stations := range []int{1, 2, 63, 64, 65, 130} {
		matrix := randomMatrix(random, stations)
		channel := NewChannel(NewTable(matrix, stations))
		for from, row := range matrix {
			row[from] = 1
			var reach []int
			for to, want := range row {
				if got := channel.PER(from, to); got != want {
					t.Fatalf("%d stations, link %d to %d: %v, want %v", stations, from, to, got, want)
				}
				if want < 1 {
					reach = append(reach, to)
				}
			}
			if got := slices.Collect(channel.Reach(from)); !slices.Equal(got, reach) {
				t.Fatalf("%d stations: %d reaches %v, want %v", stations, from, got, reach)
			}
		}
	}
}

func TestModels(t *testing.T) {
	for name, c := range map[string]struct {
		model Model
		want  []float64 // from station 0 to the others
	}{
		"perfect":   {Perfect{}, []float64{0, 0, 0, 0, 0}},
		"ring":      {Ring{Reach: 2, PER: 0.25}, []float64{0.25, 0.25, 1, 0.25, 0.25}},
		"open ring": {Ring{Reach: 2, PER: 0.25, Open: true}, []float64{0.25, 0.25, 1, 1, 1}},
		"links":     {Links{{{To: 2}, {To: 4, PER: 0.5}}}, []float64{1, 0, 1, 0.5, 1}},
	} {
		row := make([]float64, 6)
		if c.model.Row(0, row); !slices.Equal(row[1:], c.want) {
			t.Errorf("%s: %v, want %v", name, row[1:], c.want)
		}
	}
}

func TestCableAddsSpansAndTaps(t *testing.T) {
	// 0 - 1 - 2 - 3 is a line with a spur 2 - 4 and a weak short cut 0 - 3; junction 5 is cut off.
	cable := Cable{
		Junctions: 6, Spans: []Span{{0, 1, 10}, {1, 2, 10}, {2, 3, 28}, {2, 4, 27}, {0, 3, 70}},
		StationAt: []int{0, 2, 3, 4, 5}, TapDB: 2, BudgetDB: 50,
	}
	row := make([]float64, 5)
	cable.Row(0, row)
	// Junction 1 is a plain joint and costs nothing. The losses are 20, 50 and 49 dB.
	for to, want := range []float64{0, 0, 0.5, 1 / (1 + math.Exp(1/slopeDB)), 1} {
		if math.Abs(row[to]-want) > 1e-12 {
			t.Errorf("station %d: %v, want %v", to, row[to], want)
		}
	}
}

func TestCutsAreDirectedAndMayOverlap(t *testing.T) {
	channel := NewChannel(NewTable(Perfect{}, 3))
	rates := func() [3]float64 { return [3]float64{channel.PER(0, 1), channel.PER(0, 2), channel.PER(1, 0)} }
	mendWide, mendNarrow := channel.Cut([]int{0}, []int{1, 2}), channel.Cut([]int{0}, []int{1})
	both := rates()
	mendWide()
	narrow := rates()
	mendNarrow()
	if both != [3]float64{1, 1, 0} || narrow != [3]float64{1, 0, 0} || rates() != [3]float64{} {
		t.Errorf("rates with both cuts %v, with one %v, with none %v", both, narrow, rates())
	}
}

func TestNoise(t *testing.T) {
	channel, random := NewChannel(NewTable(Perfect{}, 2)), rand.New(rand.NewPCG(2, 2))
	quiet := channel.AddNoise(Noise{PER: 0.4, Corrupt: 0.25})
	const frames = 20_000
	frame := []byte("frame")
	var lost, corrupted float64
	for range frames {
		if got := channel.Disturb(frame, random); got == nil {
			lost++
		} else if !bytes.Equal(got, frame) {
			corrupted++
		}
	}
	if math.Abs(lost/frames-0.3) > 0.01 || math.Abs(corrupted/frames-0.1) > 0.01 || string(frame) != "frame" {
		t.Errorf("%v lost and %v corrupted of %d, and the original is %q", lost, corrupted, frames, frame)
	}
	if quiet(); channel.Noisy() {
		t.Error("the noise has not stopped")
	}
}

// The bit sets and early exits must agree with the plain product, draw for draw.
func TestSuperpositionIsTheProductOfErrorRates(t *testing.T) {
	random, largest := rand.New(rand.NewPCG(3, 3)), segmentOf(Perfect{}, 142)
	for occasion := range uint64(300) {
		stations := 2 + random.IntN(140)
		matrix := randomMatrix(random, stations)
		order := random.Perm(stations)
		count := 1 + random.IntN(min(stations-1, 6))
		if occasion%2 == 0 {
			// A crowd of neighbours sends, over few links.
			count, matrix = 1+random.IntN(stations-1), thinned(matrix, random)
			slices.Sort(order[:stations-stations/10])
		}
		var senders []int32
		for _, sender := range order[:count] {
			senders = append(senders, int32(sender))
		}
		listeners, heard := NewSet(stations), NewSet(stations)
		for _, listener := range order[count : count+random.IntN(stations-count+1)] {
			listeners.Add(listener)
		}
		segment := &Segment{Shard: largest.Shard, Stations: largest.Stations[:stations], Channel: NewChannel(NewTable(matrix, stations))}
		if occasion%3 == 0 {
			segment.Channel.Cut(order[:1], order[stations/2:])
		}
		s := NewSuperposition(segment)
		s.Audible(senders, listeners, occasion, heard)
		for to := range stations {
			miss := 1.0
			for _, from := range senders {
				miss *= segment.Channel.PER(int(from), to)
			}
			if want := listeners.Has(to) && float64(s.Draw(to, occasion))/(1<<64) >= miss; heard.Has(to) != want {
				t.Fatalf("occasion %d: station %d misses with %v, and hears: %v", occasion, to, miss, heard.Has(to))
			}
			if listeners.Has(to) && s.Hears(0, s.sending, to, occasion) != heard.Has(to) {
				t.Fatalf("occasion %d: asked alone, station %d hears otherwise", occasion, to)
			}
		}
	}
}

func thinned(matrix Matrix, random *rand.Rand) Matrix {
	for from, row := range matrix {
		for to := range row {
			if max(from-to, to-from) > 40 || random.IntN(20) > 0 {
				row[to] = 1
			}
		}
	}
	return matrix
}

func TestReceiversMissIndependently(t *testing.T) {
	s := NewSuperposition(segmentOf(Ring{Reach: 9, PER: 0.5}, 4))
	const occasions = 40_000
	var outcomes [4]float64
	heard := NewSet(4)
	for occasion := range uint64(occasions) {
		s.Audible([]int32{2, 3}, Set{0b11}, occasion<<20, heard)
		outcomes[heard[0]]++
	}
	for i, want := range []float64{1.0 / 16, 3.0 / 16, 3.0 / 16, 9.0 / 16} {
		if got := outcomes[i] / occasions; math.Abs(got-want) > 0.008 {
			t.Errorf("hearers %02b: %.4f of the time, want %.4f", i, got, want)
		}
	}
}
