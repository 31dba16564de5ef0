package sweep

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/medium"
)

var settings = map[string][]string{
	`k=1, 2,3`:          {"1", "2", "3"},
	`k=[1, 2],[3]`:      {"[1, 2]", "[3]"},
	`k={a = 1, b = 2}`:  {"{a = 1, b = 2}"},
	`k="a,b",c,""`:      {"a,b", "c", ""},
	`k=["a\",]"],x=y`:   {`["a\",]"]`, "x=y"},
	`k`:                 nil,
	`=1`:                nil,
	`k=1,,2`:            nil,
	`k=1,1`:             nil,
	`k=[1,2`:            nil,
	`k=],[`:             nil,
	`k="unfinished,too`: nil,
}

func TestParseVariable(t *testing.T) {
	for setting, want := range settings {
		if v, err := ParseVariable(setting); (err != nil) != (want == nil) || err == nil && !slices.Equal(v.Values, want) {
			t.Errorf("%s gives %q, %v; want %q", setting, v.Values, err, want)
		}
	}
}

func FuzzParseVariable(f *testing.F) {
	for setting := range settings {
		f.Add(setting)
	}
	f.Fuzz(func(t *testing.T, setting string) {
		if v, err := ParseVariable(setting); err == nil && (v.Name == "" || len(v.Values) == 0 || len(v.Values) > 1+strings.Count(setting, ",")) {
			t.Errorf("%+v", v)
		}
	})
}

func TestCombinationsAreRefusedBeforeTheyAreMade(t *testing.T) {
	var variables []Variable
	for i := range 64 {
		variables = append(variables, Variable{strconv.Itoa(i), []string{"a", "b"}})
	}
	if _, err := Combinations(variables, 1000); err == nil {
		t.Error("2^64 combinations were accepted")
	}
	if _, err := Combinations([]Variable{variables[0], variables[0]}, 1); err == nil {
		t.Error("a variable was accepted twice")
	}
}

func TestIntervalFollowsTheTableOfStudentsT(t *testing.T) {
	// 1 to 5 have a standard error of sqrt(1/2), and t is 2.776 for 4 degrees of freedom; for 1 it is 12.706.
	if e := EstimateOf([]float64{1, 2, 3, 4, 5}); e.Mean != 3 || math.Abs(*e.CI95-2.776*math.Sqrt(0.5)) > 1e-3 {
		t.Errorf("%v ± %v", e.Mean, *e.CI95)
	}
	if e := EstimateOf([]float64{0, 2}); math.Abs(*e.CI95-12.706) > 1e-3 {
		t.Errorf("± %v", *e.CI95)
	}
	if e := EstimateOf([]float64{4}); e.CI95 != nil {
		t.Error("one sample has an interval")
	}
}

// bench is a sweep over one variable whose runs deliver as many reads as their seed.
type bench struct {
	Options
	folder string
	calls  int
	per    float64
}

func newBench(t *testing.T) *bench {
	b := &bench{folder: t.TempDir()}
	b.Options = Options{Variables: []Variable{{"n", []string{"-1", "=a"}}}, FirstSeed: 1, Seeds: 2}
	b.Load = func(vars map[string]string, seed uint64) (*plan.Plan, error) {
		return &plan.Plan{Seed: seed, Segments: []plan.Segment{{Name: vars["n"], Medium: plan.Medium{Matrix: medium.Matrix{{b.per}}}}}}, nil
	}
	b.Run = func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		b.calls++
		return &result.Result{
			Format: result.Format, ModelRevision: result.ModelRevision, Seed: p.Seed, Fingerprint: "f", Partial: ctx.Err() != nil, Expectations: map[string]bool{"e": p.Seed != 2},
			Traffic: map[string]*result.Traffic{"reads": {Offered: 10, Delivered: int64(p.Seed)}},
		}, nil
	}
	return b
}

func (b *bench) sweep(t *testing.T, program string, wantCalls int) *Summary {
	t.Helper()
	var err error
	if b.Store, err = OpenStore(b.folder, program); err != nil {
		t.Fatal(err)
	}
	b.calls = 0
	s, err := Execute(t.Context(), b.Options)
	if err != nil || b.calls != wantCalls || s.Computed != wantCalls || s.Reused != s.Planned-wantCalls {
		t.Fatalf("%d runs, want %d: %+v, %v", b.calls, wantCalls, s, err)
	}
	return s
}

func TestOnlyWhatIsNewIsRun(t *testing.T) {
	b := newBench(t)
	b.sweep(t, "v1", 4)
	b.sweep(t, "v1", 0)
	b.Seeds = 3
	s := b.sweep(t, "v1", 2)
	if e := s.Points[1].Metrics["traffic.reads.delivered_percent"]; e.N != 3 || e.Mean != 20 || s.Failed != 2 {
		t.Errorf("%+v, %d failed", e, s.Failed)
	}
	for _, damage := range []string{`{"format": 1, "finger`, `{"format": 1, "fingerprint": "f", "traffic": {"reads": null}}`} {
		if err := os.WriteFile(filepath.Join(b.folder, s.Runs[0].File), []byte(damage), 0o666); err != nil {
			t.Fatal(err)
		}
		b.sweep(t, "v1", 1)
	}
	b.sweep(t, "v2", 6)
	b.per = 0.5
	b.sweep(t, "v2", 6)
}

func TestInterruptedSweepResumes(t *testing.T) {
	b := newBench(t)
	b.Store, _ = OpenStore(b.folder, "v1")
	ctx, interrupt := context.WithCancel(t.Context())
	stopping := b.Options
	stopping.Run = func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		if b.calls == 2 {
			interrupt()
		}
		return b.Run(ctx, p)
	}
	s, err := Execute(ctx, stopping)
	if !errors.Is(err, context.Canceled) || !s.Partial || s.Points[0].Runs != 1 || s.Points[1].Runs != 1 {
		t.Fatalf("%+v, %v", s, err)
	}
	b.sweep(t, "v1", 2)
}

func TestFilesAndTable(t *testing.T) {
	s := newBench(t).sweep(t, "v1", 4)
	var text strings.Builder
	var parsed struct {
		Runs []struct {
			result.Result
			Vars map[string]string
		}
	}
	if err := s.WriteJSON(&text); err != nil || json.Unmarshal([]byte(text.String()), &parsed) != nil || len(parsed.Runs) != 4 {
		t.Fatalf("%v\n%s", err, &text)
	}
	if last := parsed.Runs[3]; last.Seed != 2 || last.Vars["n"] != "=a" || last.Traffic["reads"].Delivered != 2 {
		t.Errorf("%+v", last)
	}
	text.Reset()
	if err := s.writeEstimates(&text); err != nil {
		t.Fatal(err)
	}
	s.WriteTable(&text, s.Select("delivered_percent"))
	for _, want := range []string{"\n-1,traffic.reads.offered,2,10,0,10,10\n", "\n'=a,traffic.reads.offered,", "1/2      15.00 ± 63.53"} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("no %q in\n%s", want, &text)
		}
	}
}
