package engine_test

import (
	"context"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/topologies"
)

func districts(t *testing.T, settings ...string) *plan.Plan {
	t.Helper()
	vars := map[string]string{}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		vars[name] = value
	}
	topology, err := topologies.Load("../../../tests/testdata/districts.hcl", topologies.Options{Vars: vars})
	if err != nil {
		t.Fatal(err)
	}
	return topology.Plan
}

// runPlan returns the result without its engine, and the threads used.
func runPlan(ctx context.Context, t *testing.T, p *plan.Plan, options engine.Options) (*result.Result, int) {
	t.Helper()
	r, err := engine.Run(ctx, p, options)
	if err != nil {
		t.Fatal(err)
	}
	threads := r.Engine.Threads
	r.Engine = result.Engine{}
	return r, threads
}

func TestThreadsChangeNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("runs each link layer several times")
	}
	for _, description := range (plan.Parts{}).Protocols() {
		protocol := description.Name
		for _, islands := range []string{"islands=1", "islands=2"} {
			p := districts(t, "protocol="+protocol, islands)
			want, threads := runPlan(t.Context(), t, p, engine.Options{Threads: 1})
			if threads != 1 || want.Traffic["reads"].Delivered == 0 || len(want.Violations) > 0 {
				t.Fatalf("%s, %s: %d threads, %s", protocol, islands, threads, output.Verdict(want))
			}
			for _, options := range []engine.Options{{Threads: 2}, {Threads: 3, Eager: true}} {
				got, threads := runPlan(t.Context(), t, p, options)
				if threads < 2 || threads > options.Threads || !reflect.DeepEqual(got, want) {
					t.Errorf("%s, %s: %d of %d threads gave %s, not %s", protocol, islands, threads, options.Threads, got.Fingerprint, want.Fingerprint)
				}
			}
		}
	}
}

func TestAStoppedRunIsTheRunOfThatLength(t *testing.T) {
	p := districts(t, "islands=5")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stopped, _ := runPlan(ctx, t, p, engine.Options{Threads: 2, Progress: func(done float64) {
		if done > 0.3 {
			stop()
		}
	}})
	shorter := *p
	shorter.Duration = time.Duration(stopped.SimulatedS*1e9 + 0.5)
	want, _ := runPlan(t.Context(), t, &shorter, engine.Options{})
	if !stopped.Partial || shorter.Duration == 0 || stopped.Fingerprint != want.Fingerprint || !reflect.DeepEqual(stopped.Traffic, want.Traffic) {
		t.Errorf("stopped: %s\nshorter: %s", output.Verdict(stopped), output.Verdict(want))
	}
}

func TestAStoppedLargeRunSaysWhatDidNotRun(t *testing.T) {
	p := districts(t, "islands=80", "meters=90")
	p.Duration = time.Second
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	built := 0
	r, _ := runPlan(ctx, t, p, engine.Options{Threads: 1, OnShard: func(*engine.Shard) {
		// A lot holds 7 of these islands, so this is in the second.
		if built++; built > 30 {
			stop()
		}
	}})
	if first, last := r.Segments["lv-0"], r.Segments["lv-239"]; !r.Partial || r.SimulatedS != 1 || first.SimulatedS != nil || last.SimulatedS == nil || *last.SimulatedS != 0 {
		t.Errorf("%s; first %+v, last %+v", output.Verdict(r), first, last)
	}
	if verdict, note := output.Verdict(r), r.Devices["meter-21599"].Note; !strings.Contains(verdict, "292 of 320 segments did not get that far") || !strings.Contains(note, "before it was simulated") {
		t.Errorf("%s; %s", verdict, note)
	}
}

func TestLotsHoldEachIslandOnce(t *testing.T) {
	layout := engine.NewLayout(districts(t, "islands=10"))
	islands := layout.LargestFirst()
	for count, want := range map[int]int{1: 1, 2: 2, 3: 4, 10: 10, 99: 10} {
		if lots := layout.Lots(islands, count); len(lots) != want || !slices.Equal(slices.Concat(lots...), islands) {
			t.Errorf("asked for %d lots: %v", count, lots)
		}
	}
}

func TestAPanicWhileBuildingIsAnError(t *testing.T) {
	_, err := engine.Run(t.Context(), districts(t), engine.Options{Threads: 2, OnShard: func(*engine.Shard) { panic("no room") }})
	if err == nil || !strings.Contains(err.Error(), "no room") {
		t.Errorf("got %v", err)
	}
}

func TestMemoryDoesNotGrowWithSimulatedTime(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates a long time")
	}
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	for _, description := range (plan.Parts{}).Protocols() {
		protocol := description.Name
		p := districts(t, "protocol="+protocol, "islands=1", "every=5m")
		p.Duration, p.Faults = 1000*time.Hour, nil
		layout := engine.NewLayout(p)
		part := layout.Build(kernel.NewSystem(p.Seed, nil), layout.Islands[0].Shards, &engine.Options{})
		part.Advance(time.Hour)
		early := heap()
		part.Advance(4 * time.Hour)
		// Those hours hold 500 operations and many more frames. Histograms still gain a few buckets.
		if grown := heap() - early; grown > 72<<10 {
			t.Errorf("%s: the heap grew by %d bytes", protocol, grown)
		}
		runtime.KeepAlive(part)
	}
}
