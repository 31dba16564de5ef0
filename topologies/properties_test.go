package topologies

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"pgregory.net/rapid"

	"github.com/remplictl/rempli/internal/text/expression"
)

func checkSeeded(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		_ = flag.Set("rapid.seed", "1")
	}
	rapid.Check(t, property)
}

func arithmetic(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{"count.index", "count.index", "0", "1", "3", "7", "100", "65536", "2.5"}).Draw(t, "leaf")
	}
	form := rapid.SampledFrom([]string{"(%s + %s)", "(%s - %s)", "(%s * %s)", "(%s %% %s)", "floor(%s / %s)"}).Draw(t, "form")
	return fmt.Sprintf(form, arithmetic(t, depth-1), arithmetic(t, rapid.IntRange(0, depth-1).Draw(t, "depth")))
}

func TestShortcutAgreesWithHCL(t *testing.T) {
	taken := 0
	checkSeeded(t, func(t *rapid.T) {
		source := `"lv-${` + arithmetic(t, rapid.IntRange(0, 3).Draw(t, "depth")) + `}"`
		parsed, _ := hclsyntax.ParseExpression([]byte(source), "", hcl.InitialPos)
		scope := &hcl.EvalContext{Functions: expression.Functions(expression.NewBudget())}
		quick := compileShortcut(parsed, scope)
		if quick == nil {
			return
		}
		for _, index := range rapid.SliceOfN(rapid.IntRange(0, maxDevices), 20, 20).Draw(t, "indexes") {
			scope.Variables = map[string]cty.Value{"count": cty.ObjectVal(map[string]cty.Value{"index": cty.NumberIntVal(int64(index))})}
			if got, ok := quick(index); ok {
				taken++
				if want, _ := parsed.Value(scope); !got.RawEquals(want) {
					t.Fatalf("%s at %d: got %#v, want %#v", source, index, got, want)
				}
			}
		}
	})
	least := 500
	if testing.Short() {
		least /= 5 // as rapid does with its checks
	}
	if taken < least {
		t.Errorf("only %d evaluations took the shortcut", taken)
	}
}

func TestDurationsSurviveWriting(t *testing.T) {
	checkSeeded(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]time.Duration{1, time.Microsecond, time.Second, time.Minute, time.Hour, day}).Draw(t, "unit")
		want := unit * time.Duration(rapid.Int64Range(0, int64(maxDuration/unit)).Draw(t, "units"))
		if got, err := ParseDuration(formatDuration(want)); got != want || err != nil {
			t.Fatalf("%v became %q, then %v (%v)", want, formatDuration(want), got, err)
		}
	})
}

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{"0": 0, "9.792 ms": 9792 * time.Microsecond, "1.5d": 36 * time.Hour, "1d30m": day + 30*time.Minute} {
		if got, err := ParseDuration(text); got != want || err != nil {
			t.Errorf("%q: got %v (%v), want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "5", "d", "-1s", "1d-1h", "1h2d", "3651d", "3650d1s", "999999999999d", "1,5s", "1 5s", "1w"} {
		if got, err := ParseDuration(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestLookingUpALongListIsWithinTheBudget(t *testing.T) {
	p := mustParse(t, `
locals { streets = [for i in range(1000) : "s-${i}"] }
segment "s" { count = 1000 }
node "m" {
  count   = 5000
  segment = local.streets[count.index % length(local.streets)]
}`, Options{}).Plan
	same(t, "segment", p.Devices[4321].Upstream, 321)
}
