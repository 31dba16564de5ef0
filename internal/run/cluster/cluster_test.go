// Proto.Actor sets gRPC's global logger at each start, so a process with several nodes races.
// The race detector sees the cluster through the real processes in tests/.
//go:build !race

package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/topologies"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startPool(t *testing.T, workers int) *Pool {
	t.Helper()
	credentials, first := Credentials{rand.Text(), "v1"}, ""
	for range workers {
		w := must(StartWorker(t.Context(), WorkerConfig{Credentials: credentials, Listen: "127.0.0.1:0", Join: first, Threads: 2, Log: hclog.NewNullLogger()}))
		t.Cleanup(w.Close)
		if first == "" {
			first = w.Address()
		}
	}
	pool := must(Connect(t.Context(), PoolConfig{Credentials: credentials, Address: first, Log: hclog.NewNullLogger()}))
	t.Cleanup(pool.Close)
	if err := pool.await(t.Context(), func() bool { return len(pool.visits) == workers }); err != nil {
		t.Fatal(err)
	}
	return pool
}

func districts(islands string) *plan.Plan {
	return must(topologies.Load("../../../tests/testdata/districts.hcl", topologies.Options{Vars: map[string]string{"islands": islands}})).Plan
}

func withoutEngine(r *result.Result) string {
	r.Engine = result.Engine{}
	return string(must(json.Marshal(r)))
}

func TestPlacement(t *testing.T) {
	if testing.Short() {
		t.Skip("starts workers")
	}
	pool := startPool(t, 3)
	for _, c := range []struct {
		islands               string
		split                 *bool
		oneOfMany             bool
		workers, splitWorkers int
	}{
		{"1", nil, false, 1, 0},
		{"2", nil, false, 2, 0},
		{"3", nil, false, 3, 0},
		{"2", new(false), false, 2, 0},
		{"3", new(true), false, 3, 3},
		{"2", nil, true, 1, 0},
	} {
		p := districts(c.islands)
		p.Split, p.Duration = c.split, 4*time.Minute
		r := must(pool.Run(t.Context(), p, RunOptions{OneOfMany: c.oneOfMany}))
		shards, splitWorkers := 0, 0
		for _, share := range r.Engine.Placement {
			shards, splitWorkers = shards+share.Shards, splitWorkers+min(share.SplitShards, 1)
		}
		if len(r.Engine.Placement) != c.workers || splitWorkers != c.splitWorkers || shards != len(p.Segments) {
			t.Errorf("%+v: %+v", c, r.Engine.Placement)
		}
		if withoutEngine(r) != withoutEngine(must(engine.Run(t.Context(), p, engine.Options{}))) {
			t.Errorf("%+v: the result differs from this machine's", c)
		}
	}
}

func TestAStoppedSplitIsTheRunOfThatLength(t *testing.T) {
	p := districts("1")
	p.Split, p.Duration = new(true), 1000*time.Hour
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stopped := must(startPool(t, 3).Run(ctx, p, RunOptions{Progress: func(float64) { stop() }}))
	p.Duration = time.Duration(stopped.SimulatedS*1e9 + 0.5)
	if want := must(engine.Run(t.Context(), p, engine.Options{})); !stopped.Partial || p.Duration == 0 || stopped.Fingerprint != want.Fingerprint {
		t.Errorf("stopped after %v with %s, want %s", p.Duration, stopped.Fingerprint, want.Fingerprint)
	}
}

func TestAWorkerOutlivesOrdersThatMakeNoSense(t *testing.T) {
	pool := startPool(t, 1)
	v, p := must(pool.claim(t.Context(), 1))[0], districts("1")
	must(v.ask(t.Context(), t.Context(), &order{Kind: orderLoad, Job: 90, Plan: encode(p)}, nil))
	for _, o := range []*order{
		{Kind: orderLoad, Job: 91, Plan: []byte("nonsense")},
		{Kind: orderLoad, Job: 92, Plan: encode(&plan.Plan{Devices: p.Devices})},
		{Kind: orderRun, Job: 93, Task: &task{}},
		{Kind: orderRun, Job: 90},
		{Kind: orderRun, Job: 90, Task: &task{Islands: []int{7}}},
		{Kind: orderRun, Job: 90, Task: &task{Split: &split{Part: 3}}},
		{Kind: orderRun, Job: 90, Task: &task{Islands: []int{0}, Media: map[int]plan.Medium{0: {Matrix: medium.Matrix{}}}}},
	} {
		if _, err := v.ask(t.Context(), t.Context(), o, nil); err == nil || !strings.HasPrefix(err.Error(), "worker ") {
			t.Errorf("%+v: %v", o, err)
		}
	}
	if r, err := pool.Run(t.Context(), p, RunOptions{}); err != nil || !r.Passed() {
		t.Errorf("afterwards: %v", err)
	}
}

func TestEveryExamplePlanSurvivesTheWire(t *testing.T) {
	bare := *plan.DefaultSegment(plan.Parts{}.Protocols()[0])
	plans := []*plan.Plan{{Segments: []plan.Segment{bare, bare}}}
	plans[0].Segments[0].Medium.Links = medium.Links{}
	for _, path := range must(filepath.Glob("../../../topologies/examples/*.hcl")) {
		plans = append(plans, must(topologies.Load(path, topologies.Options{})).Plan)
	}
	for _, p := range plans {
		// Only the caller needs these: to show a grid, and to advise.
		p.Advice = plan.Advice{}
		for i := range p.Segments {
			p.Segments[i].Medium.Spots, p.Segments[i].Block = nil, ""
		}
		for i := range p.Grids {
			p.Grids[i].Summary = plan.GridSummary{}
			for bus := range p.Grids[i].Buses {
				p.Grids[i].Buses[bus].Place = nil
			}
		}
		var back plan.Plan
		if err := errors.Join(decode(encode(p), &back), back.Rebuild(plan.Parts{})); err != nil || !reflect.DeepEqual(p, &back) {
			t.Errorf("%q came back changed: %v", p.Name, err)
		}
	}
}
