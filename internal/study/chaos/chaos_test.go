package chaos

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/study/parallel"
	"github.com/remplictl/rempli/topologies"
)

// awkward has a lossy link, a node and a bridge out of reach, and names that need quoting.
const awkward = `
segment "mv" {
  medium "links" {
    link {
      between = ["ap", "bridge $${x}"]
    }
    link {
      between = ["ap", "faint"]
      per     = 0.7
    }
  }
}
segment "lv" {}
segment "cut_off" {}
access_point "ap" { segment = "mv" }
bridge "bridge $${x}" {
  upstream   = "mv"
  downstream = "lv"
}
bridge "deaf" {
  upstream   = "mv"
  downstream = "cut_off"
}
node "faint" { segment = "mv" }
node "100% \"meter\"" { segment = "lv" }
node "stranded" { segment = "cut_off" }
traffic "request" "probe" {
  size  = 1000000
  every = "10s"
}
traffic "alarm" "once" {}
fault "power_off" "set_aside" { target = "ap" }
expect "set_aside" { condition = false }
`

func local(ctx context.Context, p *plan.Plan) (*result.Result, error) {
	return engine.Run(ctx, p, engine.Options{Threads: 1})
}

func surveyed(t *testing.T) (*topologies.Topology, *Survey) {
	t.Helper()
	topology, err := topologies.Parse([]byte(awkward), "awkward.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s, err := survey(t.Context(), local, topology.Plan)
	if err != nil {
		t.Fatal(err)
	}
	return topology, s
}

func TestWhatFailsWithoutFaultsRaisesNoAlarm(t *testing.T) {
	topology, _ := surveyed(t)
	o, err := Search(t.Context(), topology.Plan, Options{Runs: 30, Run: local, Parallel: parallel.Fixed(2)})
	if err != nil || o.Runs != 30 || o.Failures > 0 {
		t.Fatalf("%+v, %v", o, err)
	}
	var steady []string
	for _, d := range o.Survey.Steady {
		steady = append(steady, topology.Plan.Devices[d].Name)
	}
	if !slices.Equal(steady, []string{"bridge ${x}", `100% "meter"`}) || o.Survey.Lossless {
		t.Errorf("steady: %q, lossless: %v", steady, o.Survey.Lossless)
	}
	if len(o.Aims) != len(scenes) {
		t.Errorf("aimed only at %v", o.Aims)
	}
}

func TestEveryTrialEndsAndCanBeSavedAsItIs(t *testing.T) {
	if testing.Short() {
		t.Skip("saves many schedules")
	}
	topology, s := surveyed(t)
	path := filepath.Join(t.TempDir(), "saved.hcl")
	kinds := map[plan.FaultKind]bool{}
	for number := range 150 {
		trial, _ := s.draw(number)
		trial.Patience = patiences[number%len(patiences)]
		problem := Problem{Check: "login", Text: "two\nlines", Condition: fmt.Sprintf("devices[%s].logged_in", quote("bridge ${x}"))}
		replay, changes := *topology, topologies.Changes{DropFaults: true, DropExpectations: true, DropTraffic: true, Faults: trial.Faults}
		replay.Plan, changes.Append = s.Replay(&Finding{Example: Example{Problem: problem, Trial: trial}})
		if err := replay.Save(path, changes); err != nil {
			t.Fatal(err)
		}
		saved, err := topologies.Load(path, topologies.Options{})
		if err != nil {
			t.Fatalf("trial %d: %v", number, err)
		}
		got, want := saved.Plan, s.Plan(trial)
		got.Name, got.Expectations = want.Name, nil
		if fmt.Sprint(got.Faults, got.Traffic, got.Duration, got.Seed) != fmt.Sprint(want.Faults, want.Traffic, want.Duration, want.Seed) {
			t.Fatalf("trial %d:\n%+v\n%+v\nis read back as\n%+v\n%+v", number, want.Faults, want.Traffic, got.Faults, got.Traffic)
		}
		for _, f := range trial.Faults {
			if kinds[f.Kind] = true; f.Duration == 0 && !f.Kind.EndsByItself() || f.Repeats() && f.Count == 0 && f.Stop == 0 || f.At+f.Duration > trial.CalmAt {
				t.Fatalf("trial %d is calm at %v, but for %+v", number, trial.CalmAt, f)
			}
		}
	}
	if len(kinds) != 6 {
		t.Errorf("drew only %v", kinds)
	}
}

// pretend answers at once with a sound result, which spoil may change.
func pretend(spoil func(*plan.Plan, *result.Result)) plan.Runner {
	return func(_ context.Context, p *plan.Plan) (*result.Result, error) {
		r := &result.Result{Devices: map[string]*result.Device{}, Traffic: map[string]*result.Traffic{}}
		for _, d := range p.Devices {
			r.Devices[d.Name] = &result.Device{LoggedIn: true, FirstLoginS: 1, LastDeliveredS: p.Duration.Seconds()}
		}
		for _, t := range p.Traffic {
			r.Traffic[t.Name] = &result.Traffic{}
		}
		if len(p.Faults) > 0 {
			spoil(p, r)
		}
		return r, nil
	}
}

func TestEachCheckCanFail(t *testing.T) {
	topology, _ := surveyed(t)
	for i, c := range []struct {
		check string
		spoil func(*result.Result)
	}{
		{"panic", func(r *result.Result) { r.Violations = []result.Violation{{Kind: "panic"}} }},
		{"pending", func(r *result.Result) { r.Traffic[probeName].Pending = 1 }},
		{"login", func(r *result.Result) { r.Devices["faint"].LoggedIn = false }},
		{"answer", func(r *result.Result) { r.Devices["faint"].LastDeliveredS = 1 }},
		{"answer", func(r *result.Result) { r.Traffic[probeName].Failed = 1 }},
		{"drained", func(r *result.Result) { r.Devices["ap"].Queued = 1 }},
	} {
		o, err := Search(t.Context(), topology.Plan, Options{Runs: 2, Run: pretend(func(_ *plan.Plan, r *result.Result) { c.spoil(r) })})
		if err != nil || o.Failures != 2 || len(o.Findings) != 1 || o.Findings[0].Check != c.check || len(o.Findings[0].Trial.Faults) != 1 {
			t.Errorf("case %d: %+v, %v", i, o, err)
		}
	}
}

func TestShrinkingKeepsJustTheFaultsThatMatter(t *testing.T) {
	topology, _ := surveyed(t)
	needed := []plan.FaultKind{plan.Crash, plan.Noise, plan.LinkDown}
	run := pretend(func(p *plan.Plan, r *result.Result) {
		for _, kind := range needed {
			if !slices.ContainsFunc(p.Faults, func(f plan.Fault) bool { return f.Kind == kind }) {
				return
			}
		}
		r.Violations = []result.Violation{{Kind: "duplicate"}}
	})
	one, err := Search(t.Context(), topology.Plan, Options{Runs: 100, Run: run})
	if err != nil || len(one.Findings) != 1 {
		t.Fatalf("%+v, %v", one, err)
	}
	if f := one.Findings[0]; !slices.ContainsFunc(f.examples, func(e Example) bool { return e.FaultsDrawn > 3 }) || len(f.Trial.Faults) != 3 || len(f.Trial.Traffic) != 0 {
		t.Errorf("%d faults shrank to %+v", f.FaultsDrawn, f.Trial)
	}
	if many, _ := Search(t.Context(), topology.Plan, Options{Runs: 100, Run: run, Parallel: parallel.Fixed(8)}); !reflect.DeepEqual(many, one) {
		t.Errorf("in parallel %+v, alone %+v", many, one)
	}
}

func TestInterruptKeepsWhatWasFound(t *testing.T) {
	topology, _ := surveyed(t)
	ctx, interrupt := context.WithCancel(t.Context())
	o, err := Search(ctx, topology.Plan, Options{Runs: 1000, Run: pretend(func(_ *plan.Plan, r *result.Result) {
		r.Violations = []result.Violation{{Kind: "duplicate"}}
		interrupt()
	})})
	if !errors.Is(err, context.Canceled) || o.Runs > 2 || len(o.Findings) != 1 {
		t.Errorf("%+v, %v", o, err)
	}
}
