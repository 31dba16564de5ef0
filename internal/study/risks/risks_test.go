package risks

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/study/parallel"
	"github.com/remplictl/rempli/topologies"
)

func local(ctx context.Context, p *plan.Plan) (*result.Result, error) {
	return engine.Run(ctx, p, engine.Options{Threads: 1})
}

func parsed(t *testing.T, source string) *plan.Plan {
	t.Helper()
	topology, err := topologies.Parse([]byte(source), "test.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return topology.Plan
}

func onGrid(t *testing.T, dss, attributes, more string) *plan.Plan {
	t.Helper()
	path := filepath.Join(t.TempDir(), "grid.dss")
	if err := os.WriteFile(path, []byte(dss), 0o600); err != nil {
		t.Fatal(err)
	}
	return parsed(t, fmt.Sprintf("grid \"g\" {\nfile = %q\n%s\n}\n%s\n", path, attributes, more))
}

func ranked(t *testing.T, p *plan.Plan, options Options) *Report {
	t.Helper()
	options.Run = local
	r, err := Rank(context.Background(), p, options)
	if err != nil || r.Partial || len(r.Violations) > 0 {
		t.Fatalf("%v, %+v", err, r)
	}
	return r
}

func riskOf(t *testing.T, r *Report, name string) *Risk {
	t.Helper()
	at := slices.IndexFunc(r.Risks, func(risk Risk) bool { return risk.Name == name })
	if at < 0 {
		t.Fatalf("%s is not ranked", name)
	}
	return &r.Risks[at]
}

// wantLosses takes, for each part, how many lose power and how many their link.
func wantLosses(t *testing.T, r *Report, want map[string][2]int) {
	t.Helper()
	got := map[string][2]int{}
	for i, risk := range r.Risks {
		if got[risk.Name] = [2]int{risk.LosePower, risk.LoseLink}; i > 0 && risk.Lost > r.Risks[i-1].Lost {
			t.Errorf("%s is ranked below a lesser risk", risk.Name)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("lost power and link: %v, want %v", got, want)
	}
}

const meterChain = `
segment "lv" {
  protocol = %q
  medium "links" {
    link { path = ["ap", "m-*"] }
  }
}
access_point "ap" {}
node "m" { count = 3 }
node "stranded" {}
`

func TestEachMeterOfAChainTakesThoseBehindIt(t *testing.T) {
	protocols := []string{"rempli", "basic", "g3", "plcnb-contention", "plcnb-interrogation"}
	if testing.Short() {
		protocols = protocols[:1]
	}
	for _, protocol := range protocols {
		r := ranked(t, parsed(t, fmt.Sprintf(meterChain, protocol)), Options{})
		wantLosses(t, r, map[string][2]int{"ap": {0, 3}, "m-0": {0, 2}, "m-1": {0, 1}})
		if first := riskOf(t, r, "m-0"); first.RecoveryS != nil || first.AfterRepairS == nil || !slices.Equal(first.Meters.LoseLink, []string{"m-1", "m-2"}) {
			t.Errorf("%s: %+v", protocol, first)
		}
		if r.Meters != 3 || !slices.Equal(r.Uncounted, []string{"stranded"}) {
			t.Errorf("%s: %d meters count, and %v do not", protocol, r.Meters, r.Uncounted)
		}
	}
}

// A ring, of which a and b hear the access point and c hears only a, with a spur in two pieces
// to d and e. Behind it is a second village with f, and with a meter that nobody hears.
const villages = `New Circuit.c basekv=110 bus1=hv
New Transformer.sub buses=[hv mv] kvs=[110 20]
New Line.feeder mv mv2 length=1 units=km
New Transformer.one buses=[mv lv] kvs=[20 .4]
New Transformer.two buses=[mv2 f] kvs=[20 .4]
New Line.left lv a length=600 units=m
New Line.right lv b length=100 units=m
New Line.on a c length=600 units=m
New Line.back c b length=2000 units=m
New Line.spur1 b pole length=10 units=m
New Line.spur2 pole d length=10 units=m
New Line.last d e length=10 units=m
New Line.long f far length=3 units=km
New Load.a bus1=a
New Load.b bus1=b
New Load.c bus1=c
New Load.d bus1=d
New Load.e bus1=e
New Load.f bus1=f
New Load.far bus1=far
`

func TestACutTakesPowerOnlyOutsideARing(t *testing.T) {
	r := ranked(t, onGrid(t, villages, "", ""), Options{})
	wantLosses(t, r, map[string][2]int{
		"g-ap-sub": {0, 6}, "g-bridge-one": {0, 5}, "g-bridge-two": {0, 1}, "g-node-a": {0, 1},
		"feeder": {1, 0}, "left": {0, 2}, "right": {0, 3}, "on": {0, 1}, "back": {}, "spur1": {2, 0}, "spur2": {2, 0}, "last": {1, 0}, "long": {},
	})
	if spur := riskOf(t, r, "spur2"); spur.Basis != Alike || spur.SameAs != "cable spur1" || spur.AfterRepairS == nil {
		t.Errorf("%+v", spur)
	}
	if long := riskOf(t, r, "long"); long.UncountedDark != 1 || long.Basis != Grid {
		t.Errorf("%+v", long)
	}
}

func TestAFeederDarkensWholeIslands(t *testing.T) {
	r := ranked(t, onGrid(t, villages, `access_point_at = "secondary"`, ""), Options{})
	if feeder := riskOf(t, r, "feeder"); !slices.Equal(feeder.Meters.LosePower, []string{"g-node-f"}) || feeder.LoseLink > 0 || feeder.AfterRepairS == nil {
		t.Errorf("%+v", feeder)
	}
}

func TestOnlyFaultsThatLastStayInForce(t *testing.T) {
	r := ranked(t, onGrid(t, villages, "", `
fault "cable_cut" "risk" { line = "back" }
fault "power_off" "gone" { target = "g-node-e" }
fault "power_off" "later" {
  target = "g-node-a"
  at     = "1s"
}`), Options{})
	if left := riskOf(t, r, "left"); left.LosePower != 2 || left.LoseLink != 0 {
		t.Errorf("with the ring open: %+v", left)
	}
	if spur := riskOf(t, r, "spur1"); spur.Lost != 1 || !slices.Equal(r.FaultsKept, []string{"risk", "gone"}) || !slices.Equal(r.FaultsSetAside, []string{"later"}) {
		t.Errorf("%+v with %v and without %v", spur, r.FaultsKept, r.FaultsSetAside)
	}
}

const twoBridges = `
segment "mv" {}
segment "lv" {}
access_point "ap" {
  count   = 2
  segment = "mv"
}
bridge "bridge" {
  count      = 2
  upstream   = "mv"
  downstream = "lv"
}
node "m" {
  count   = 4
  segment = "lv"
}
`

// The engine's assessor times a failover from logins and routes, and knows nothing of reads.
func TestAFailoverTakesAsLongAsTheAssessorSays(t *testing.T) {
	r := ranked(t, parsed(t, twoBridges), Options{})
	wantLosses(t, r, map[string][2]int{"ap-0": {}, "ap-1": {}, "bridge-0": {}, "bridge-1": {}})
	worst := r.Risks[0]
	run, err := local(context.Background(), parsed(t, twoBridges+fmt.Sprintf(`
simulation { duration = "10m" }
traffic "request" "reads" { start = "%[2]gs" }
fault "power_off" "off" {
  target = %[1]q
  at     = "%[2]gs"
}`, worst.Name, r.Islands[0].StrikeS)))
	if err != nil {
		t.Fatal(err)
	}
	failoverS := *run.Faults["off"].FailoverS
	if worst.Kind != Bridge || worst.Delayed == 0 || *worst.RecoveryS < failoverS/2 || *worst.RecoveryS > failoverS+r.Islands[0].RetryGapS {
		t.Errorf("%+v recovers after %v s, and the assessor says %v s", worst, *worst.RecoveryS, failoverS)
	}
}

// No meter needs another here, so whatever is laid at a meter's door is chance.
func TestChanceIsRarelyBlamedOnAPart(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates many failures")
	}
	r := ranked(t, parsed(t, `segment "lv" {
  medium "links" {
    per = 0.5
    link { between = ["ap", "m-*"] }
  }
}
access_point "ap" {}
node "m" { count = 16 }`), Options{All: true})
	blamed := 0
	for _, risk := range r.Risks[1:] {
		blamed += risk.Lost + risk.Delayed
	}
	if r.Risks[0].Name != "ap" || r.Meters < 12 || blamed > 2 {
		t.Errorf("%d of %d meters are blamed on others: %+v", blamed, r.Meters, r.Risks)
	}
}

func TestWhatIsBeyondTheLimitIsCalledEstimated(t *testing.T) {
	var runs, beyond int
	r := ranked(t, parsed(t, twoBridges), Options{Runs: 1, Watch: time.Minute, Planned: func(r, b int) { runs, beyond = r, b }})
	for _, risk := range r.Risks {
		if risk.Basis != Simulated && (risk.Basis != Estimated || risk.RecoveryS != nil) {
			t.Errorf("%+v", risk)
		}
	}
	if runs != 1 || beyond != 3 || r.Simulated != 1 || r.Islands[0].WatchS != 60 {
		t.Errorf("%d runs planned, %d beyond the limit: %+v", runs, beyond, r)
	}
	if !strings.HasSuffix(r.harms(), "; 3 whose harm is not known.") {
		t.Error(r.harms())
	}
}

// A run of so many messages takes a minute or so.
func TestFewLongRunsAreMadeByDefault(t *testing.T) {
	r, err := Rank(context.Background(), parsed(t, twoBridges), Options{Watch: time.Minute, Run: func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		r, err := local(ctx, p)
		r.Engine.Messages = 30_000_000
		return r, err
	}})
	if err != nil || r.Simulated != worstFirst {
		t.Errorf("%v, with %d simulated", err, r.Simulated)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes a study twice")
	}
	p := onGrid(t, villages, `access_point_at = "secondary"`, "")
	one, four := ranked(t, p, Options{}), ranked(t, p, Options{Parallel: parallel.Fixed(4)})
	if !reflect.DeepEqual(one, four) {
		t.Errorf("on one thread %+v, and on four %+v", one, four)
	}
}

func TestAStopAtAnyRunKeepsWhatIsDone(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes a study five times")
	}
	p := onGrid(t, villages, `access_point_at = "secondary"`, "")
	whole, mostRanked, mostSimulated := ranked(t, p, Options{}), 0, 0
	for _, stopAt := range []int{0, 3, 8, 14} {
		ctx, stop := context.WithCancel(context.Background())
		runs := 0
		r, err := Rank(ctx, p, Options{Run: func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
			if runs++; runs > stopAt {
				stop()
			}
			return local(ctx, p)
		}})
		if stop(); !errors.Is(err, context.Canceled) || !r.Partial || len(r.Risks)+r.Unranked < len(whole.Risks) {
			t.Fatalf("at run %d: %v, %+v", stopAt, err, r)
		}
		for _, risk := range r.Risks {
			if want := riskOf(t, whole, risk.Name); risk.Basis != Estimated && risk.Lost != want.Lost {
				t.Errorf("at run %d: %+v, want %+v", stopAt, risk, want)
			}
		}
		r.WriteText(&strings.Builder{}, p)
		mostRanked, mostSimulated = max(mostRanked, len(r.Risks)), max(mostSimulated, r.Simulated)
	}
	if mostRanked != len(whole.Risks) || mostSimulated == 0 {
		t.Errorf("at most %d were ranked and %d simulated", mostRanked, mostSimulated)
	}
}

func TestAViolationIsLaidAtItsFailure(t *testing.T) {
	p := parsed(t, "segment \"lv\" {}\naccess_point \"ap\" {}\nnode \"m\" {}")
	r, err := Rank(context.Background(), p, Options{Run: func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		r, err := local(ctx, p)
		if len(p.Faults) > 0 {
			r.Violations = []result.Violation{{Kind: "planted"}}
		}
		return r, err
	}})
	var text strings.Builder
	if r.WriteText(&text, p); err != nil || !strings.HasPrefix(text.String(), "FAILED") || !strings.Contains(text.String(), "when access point ap fails, planted") {
		t.Errorf("%v: %s", err, &text)
	}
}

func TestNamesStayTextInTheTable(t *testing.T) {
	r := ranked(t, parsed(t, `segment "lv" {}
access_point "=SUM(1,\"2\")" {}
node "m" {}`), Options{})
	var table bytes.Buffer
	if err := r.WriteCSV(&table); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&table).ReadAll()
	if err != nil || len(rows) != 2 || rows[1][2] != `'=SUM(1,"2")` {
		t.Errorf("%v: %q", err, rows)
	}
}
