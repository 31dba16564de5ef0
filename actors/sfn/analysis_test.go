package sfn

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/sfn/internal/flood"
	"github.com/remplictl/rempli/medium"
)

// solveWith names the stations "s0" onwards, and gives each master one channel.
func solveWith(config Config, masters, slaves int, model medium.Model) *pollingCost {
	site := &link.Site{Masters: masters, Model: model, Once: func(_ any, solve func() any) any { return solve() }}
	for i := range masters + slaves {
		site.Stations = append(site.Stations, medium.Station{Name: fmt.Sprint("s", i), Channels: []int{i}})
	}
	return config.analyze(site).Fields.(*pollingCost)
}

func solve(masters, slaves int, model medium.Model) *pollingCost {
	return solveWith(DefaultConfig(), masters, slaves, model)
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

var table1 = map[string]float64{"ring10": 28.4, "ring100": 419.1, "area100": 380.5, "area200": 987.1}

func TestIndependentlyComputedOptima(t *testing.T) {
	for name, want := range table1 {
		matrix := readMatrix(t, name)
		near(t, name, solve(1, len(matrix)-1, matrix).CycleSlots, want, 0.002)
	}
}

func TestErrorFreeRingsCostTwiceTheHops(t *testing.T) {
	near(t, "reach 3", solve(1, 9, medium.Ring{Reach: 3}).CycleSlots, 24, 0)
	near(t, "reach 2", solve(1, 9, medium.Ring{Reach: 2}).CycleSlots, 30, 0)
	open := solve(1, 99, medium.Ring{Reach: 10, Open: true})
	near(t, "open", open.CycleSlots, 1080, 0)
	near(t, "its depth", float64(open.Depth), 10, 0)
}

func TestEachDirectionHasItsOwnLevel(t *testing.T) {
	got := solve(1, 2, medium.Matrix{
		{0, 0.5, 0},
		{0.25, 0, 1},
		{0, 0.125, 0},
	}).Masters["s0"]
	// Down, the direct link and the repeater both have to miss. Up there is no repeater.
	success := (1 - 0.5*0.125) * 0.75
	if want := (flood.Levels{Down: 1, Success: success, Slots: 3 / success}); got.Slaves["s1"] != want {
		t.Errorf("got %+v, want %+v", got.Slaves["s1"], want)
	}
	near(t, "retries", got.RetriesPerPoll, (1/success-1)/2, 1e-9)
}

func TestUnreachableSlavesAreNamed(t *testing.T) {
	line, lowLevels := medium.Ring{Reach: 1, Open: true}, DefaultConfig()
	lowLevels.MaxLevel = 1
	short, mute := solveWith(lowLevels, 1, 4, line), solve(1, 1, medium.Matrix{{0, 0}, {1, 0}})
	for got, want := range map[*pollingCost][]string{short: {"s3", "s4"}, solve(1, 4, line): nil, mute: {"s1"}, solve(1, 0, medium.Perfect{}): nil} {
		if !slices.Equal(got.Unreachable, want) {
			t.Errorf("got %v, want %v", got.Unreachable, want)
		}
	}
	near(t, "the cycle over the rest", short.CycleSlots, 2+4, 0)
	near(t, "a cycle over nobody", mute.CycleSlots, 0, 0)
}

func TestMastersDoNotRepeatForEachOther(t *testing.T) {
	closed := solve(2, 3, medium.Ring{Reach: 1})
	near(t, "each goes its own way round", closed.CycleSlots, 2+4+6, 0)
	open := solve(2, 3, medium.Ring{Reach: 1, Open: true})
	if len(open.Masters["s0"].Unreachable) != 3 || len(open.Unreachable) != 0 {
		t.Errorf("the master behind another misses %v, and both miss %v", open.Masters["s0"].Unreachable, open.Unreachable)
	}
}

func TestAnalysedPeriodicLoad(t *testing.T) {
	config := DefaultConfig()
	config.Slot, config.Polls = 10*time.Millisecond, []Poll{{Every: time.Second}, {Every: 4 * time.Second, Slaves: 1}, {}}
	got := solveWith(config, 1, 5, medium.Perfect{}).Masters["s0"]
	near(t, "10 slots of one channel in four", got.CycleS, 0.4, 1e-9)
	near(t, "the load", got.PeriodicLoad, 0.4+0.4/4/5, 1e-9)
}

func BenchmarkArea200(b *testing.B) {
	matrix := readMatrix(b, "area200")
	for b.Loop() {
		solve(1, 199, matrix)
	}
}
