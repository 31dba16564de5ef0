package analysis

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/sfn"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// addSegment names its stations "<name>0" onwards, and gives each master one channel.
func addSegment(p *plan.Plan, name string, masters, slaves int, m plan.Medium) *sfn.Config {
	config := sfn.DefaultConfig()
	segment := plan.Segment{Name: name, Protocol: plan.REMPLI, Masters: masters, Medium: m, REMPLI: &config}
	for i := range masters + slaves {
		segment.Stations = append(segment.Stations, len(p.Devices))
		p.Devices = append(p.Devices, plan.Device{Name: fmt.Sprint(name, i), Channels: []int{i}})
	}
	p.Segments = append(p.Segments, segment)
	return &config
}

func solve(masters, slaves int, m plan.Medium) *Polling {
	p := &plan.Plan{}
	addSegment(p, "s", masters, slaves, m)
	return Analyze(p).Segments["s"].Polling
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

var table1 = map[string]float64{"ring10": 28.4, "ring100": 419.1, "area100": 380.5, "area200": 987.1}

func readMatrix(t testing.TB, name string) medium.Matrix {
	file, err := os.Open("../../../tests/testdata/matrices/" + name + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	matrix := make(medium.Matrix, len(rows))
	for from, row := range rows {
		for _, cell := range row {
			per, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			matrix[from] = append(matrix[from], per)
		}
	}
	return matrix
}

func TestIndependentlyComputedOptima(t *testing.T) {
	for name, want := range table1 {
		matrix := readMatrix(t, name)
		near(t, name, solve(1, len(matrix)-1, plan.Medium{Matrix: matrix}).CycleSlots, want, 0.002)
	}
}

func TestErrorFreeRingsCostTwiceTheHops(t *testing.T) {
	near(t, "reach 3", solve(1, 9, plan.Medium{Ring: &medium.Ring{Reach: 3}}).CycleSlots, 24, 0)
	near(t, "reach 2", solve(1, 9, plan.Medium{Ring: &medium.Ring{Reach: 2}}).CycleSlots, 30, 0)
	open := solve(1, 99, plan.Medium{Ring: &medium.Ring{Reach: 10, Open: true}})
	near(t, "open", open.CycleSlots, 1080, 0)
	near(t, "its depth", float64(open.Depth), 10, 0)
}

func TestEachDirectionHasItsOwnLevel(t *testing.T) {
	got := solve(1, 2, plan.Medium{Matrix: medium.Matrix{
		{0, 0.5, 0},
		{0.25, 0, 1},
		{0, 0.125, 0},
	}}).Masters["s0"]
	// Down, the direct link and the repeater both have to miss. Up there is no repeater.
	success := (1 - 0.5*0.125) * 0.75
	if want := (Levels{1, 0, success, 3 / success}); got.Slaves["s1"] != want {
		t.Errorf("got %+v, want %+v", got.Slaves["s1"], want)
	}
	near(t, "retries", got.RetriesPerPoll, (1/success-1)/2, 1e-9)
}

func TestUnreachableSlavesAreNamed(t *testing.T) {
	p := &plan.Plan{}
	chain := plan.Medium{Ring: &medium.Ring{Reach: 1, Open: true}}
	addSegment(p, "short", 1, 4, chain).MaxLevel = 1
	addSegment(p, "long", 1, 4, chain)
	addSegment(p, "mute", 1, 1, plan.Medium{Matrix: medium.Matrix{{0, 0}, {1, 0}}})
	addSegment(p, "empty", 1, 0, plan.Medium{})
	report := Analyze(p)
	for name, want := range map[string][]string{"short": {"short3", "short4"}, "long": nil, "mute": {"mute1"}, "empty": nil} {
		if got := report.Segments[name].Unreachable; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	near(t, "the cycle over the rest", report.Segments["short"].CycleSlots, 2+4, 0)
	near(t, "a cycle over nobody", report.Segments["mute"].CycleSlots, 0, 0)
}

func TestMastersDoNotRepeatForEachOther(t *testing.T) {
	closed := solve(2, 3, plan.Medium{Ring: &medium.Ring{Reach: 1}})
	near(t, "each goes its own way round", closed.CycleSlots, 2+4+6, 0)
	open := solve(2, 3, plan.Medium{Ring: &medium.Ring{Reach: 1, Open: true}})
	if len(open.Masters["s0"].Unreachable) != 3 || len(open.Unreachable) != 0 {
		t.Errorf("the master behind another misses %v, and both miss %v", open.Masters["s0"].Unreachable, open.Unreachable)
	}
}

func TestPeriodicLoad(t *testing.T) {
	p := &plan.Plan{}
	config := addSegment(p, "s", 1, 5, plan.Medium{})
	config.Slot, config.Polls = 10*time.Millisecond, []sfn.Poll{{Every: time.Second}, {Every: 4 * time.Second, Slaves: 1}, {}}
	got := Analyze(p).Segments["s"].Masters["s0"]
	near(t, "10 slots of one channel in four", got.CycleS, 0.4, 1e-9)
	near(t, "the load", got.PeriodicLoad, 0.4+0.4/4/5, 1e-9)
}

// everyLevel is equation 4 with no short cut.
func everyLevel(matrix medium.Matrix, source, target, maxLevel int) (arrived []float64) {
	heard, sending := make([]float64, len(matrix)), make([]float64, len(matrix))
	heard[source], sending[source] = 1, 1
	for range maxLevel + 1 {
		first := make([]float64, len(matrix))
		for to := range matrix {
			miss := 1.0
			for from := range matrix {
				if from != to {
					miss *= 1 - sending[from]*(1-matrix[from][to])
				}
			}
			first[to] = (1 - heard[to]) * (1 - miss)
			heard[to] += first[to]
		}
		arrived, sending = append(arrived, heard[target]), first
		sending[target] = 0
	}
	return arrived
}

func TestShortCutsChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		matrix := make(medium.Matrix, 2+random.IntN(10))
		for from := range matrix {
			for range matrix {
				matrix[from] = append(matrix[from], min(float64(random.IntN(40))/16, 1))
			}
		}
		maxLevel := random.IntN(16)
		for i, got := range newNetwork(matrix, len(matrix), 1, maxLevel).levels(0) {
			want := best(everyLevel(matrix, 0, i+1, maxLevel), everyLevel(matrix, i+1, 0, maxLevel))
			near(t, fmt.Sprint("slave ", i+1, " of ", matrix), got.Slots, want.Slots, 1e-6)
		}
	}
}

func BenchmarkArea200(b *testing.B) {
	matrix := readMatrix(b, "area200")
	for b.Loop() {
		solve(1, 199, plan.Medium{Matrix: matrix})
	}
}
