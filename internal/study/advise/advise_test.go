package advise

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/study/parallel"
	"github.com/remplictl/rempli/topologies"
)

// optionsFor takes a topology, and the rows of its grid.csv: from, to, metres and customers.
func optionsFor(t *testing.T, source, cables string) Options {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "grid.csv"), []byte("from,to,length_m,customers\n"+cables), 0o666); err != nil {
		t.Fatal(err)
	}
	topology, err := topologies.Parse([]byte(source), "test.hcl", folder, topologies.Options{})
	if err != nil {
		t.Fatal(err)
	}
	goal := GoalOf(topology.Plan)
	topology.Plan.Duration = goal.Duration
	o := Options{
		Goal: goal.Words, Threads: 1,
		Change: func(installs []plan.Install) (*plan.Plan, error) {
			changed, err := topology.Changed(topologies.Changes{Installs: installs, Append: goal.Blocks})
			if err != nil {
				return nil, err
			}
			return changed.Plan, nil
		},
		Run: func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
			return engine.Run(ctx, p, engine.Options{Threads: 1})
		},
	}
	if o.Plan, err = o.Change(nil); err != nil {
		t.Fatal(err)
	}
	if o.Plan.Advice.Seeds == 0 {
		o.Plan.Advice.Seeds = 4
	}
	return o
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("it makes many runs")
	}
}

func mustAdvise(t *testing.T, o Options) *Report {
	t.Helper()
	r, err := Advise(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func changesOf(r *Report) string {
	var words []string
	for _, c := range r.Changes {
		words = append(words, string(c.Kind)+" "+c.Bus+c.Band)
	}
	return strings.Join(words, ", ")
}

func grid(settings string) string {
	return "grid \"g\" {\nfile = \"grid.csv\"\nsource = \"sub\"\nmeters = \"load\"\n" + settings + "\n}\n"
}

// street is a row of poles from sub, named after it and counted from 1, with customers at the last.
func street(name string, poles, metres, customers int) (rows string) {
	from := "sub"
	for pole := 1; pole <= poles; pole++ {
		rows, from = rows+fmt.Sprintf("%s,%s%d,%d,%d\n", from, name, pole, metres, customers*count(pole == poles)), fmt.Sprint(name, pole)
	}
	return rows
}

const (
	quickReads = "simulation { duration = \"4m\" }\ntraffic \"request\" \"r\" {}\n"
	cable      = "segment \"lv\" {\nmedium \"cable\" {\njunctions = [\"box\"]\nspan {\npath = [\"ap\", \"box\", \"m\"]\nlength_m = 800\n}\n}\n}\naccess_point \"ap\" {}\nnode \"m\" {}\n"
)

func disturbed(settings string) string {
	return "segment \"lv\" {\nmedium \"circuit\" {\n" + settings + "\ndisturber \"car\" {\nat = \"m-3\"\nlevel_dbuv = 115\n}\n" +
		"disturber \"lamp\" {\nat = \"m-1\"\nlevel_dbuv = 60\n}\n}\n}\naccess_point \"ap\" {}\nnode \"m\" { count = 5 }\n" + quickReads
}

func TestAdvice(t *testing.T) {
	for _, c := range []struct {
		name, source, cables string
		outcome              Outcome
		changes              string
	}{
		{name: "in reach", source: grid("") + quickReads, cables: street("p", 2, 100, 2), outcome: NothingNeeded},
		{name: "a hamlet", source: grid("") + quickReads, cables: street("p", 24, 100, 2), outcome: Proved, changes: "repeater p8, repeater p16"},
		{
			name: "only some buses", source: grid("") + quickReads + `advise { buses = ["p?", "p18"] }`, cables: street("p", 24, 100, 2),
			outcome: Proved, changes: "repeater p9, repeater p18",
		},
		{
			name: "cheap access points", source: grid("") + quickReads + "advise {\naccess_point_cost = 500\naccess_point_buses = \"p20\"\n}", cables: street("p", 24, 100, 2),
			outcome: Proved, changes: "access_point p20",
		},
		{
			name: "too many hops", source: grid(`protocol = "basic"`) + quickReads + `advise { access_point_buses = "p5" }`, cables: street("p", 5, 800, 1),
			outcome: Proved, changes: "access_point p5",
		},
		{
			name: "meters that do not relay", source: grid(`protocol = "trle"`), cables: "sub,a,800,1\na,b,800,1\n",
			outcome: Proved, changes: "repeater a",
		},
		{name: "meters that relay", source: grid(`protocol = "plcnb-contention"`), cables: "sub,a,800,1\na,b,800,1\n", outcome: NothingNeeded},
		{
			name: "few meters will do", source: grid("") + quickReads + `expect "e" { condition = traffic.r.delivered >= 2 }`, cables: street("a", 2, 800, 2) + street("b", 3, 800, 9),
			outcome: Proved, changes: "repeater a1",
		},
		{
			name: "most meters will do", source: grid("") + quickReads + `expect "e" { condition = traffic.r.failed <= 2 }`, cables: street("a", 2, 800, 2) + street("b", 3, 800, 9),
			outcome: Proved, changes: "repeater b1, repeater b2",
		},
		{
			name: "a relay that dies", source: grid("") + "traffic \"request\" \"r\" { start = \"30m\" }\nfault \"power_off\" \"f\" { target = \"g-node-a*\" }\nexpect \"e\" { condition = traffic.r.delivered == 1 }",
			cables: "sub,a,800,1\na,b,800,1\n", outcome: Proved, changes: "repeater a",
		},
		{name: "no grid", source: cable + quickReads, outcome: Proved, changes: "repeater box"},
		{name: "a disturber", source: disturbed(""), outcome: Proved, changes: "filter m-3"},
		{name: "a further filter", source: disturbed(`filters = "m-0"`), outcome: Proved, changes: "filter m-3"},
		{
			name: "a link one way", source: "segment \"lv\" {\nmedium \"links\" {\nlink { path = [\"ap\", \"a\"] }\nlink {\npath = [\"a\", \"b\"]\none_way = true\n}\n}\n}\n" +
				"access_point \"ap\" {}\nnode \"a\" {}\nnode \"b\" {}\n" + quickReads,
			outcome: Proved, changes: "access_point b",
		},
		{
			name: "a way back over other links", source: "segment \"lv\" {\nmedium \"links\" {\nlink {\npath = [\"ap\", \"a\", \"b\", \"ap\"]\none_way = true\n}\nlink { path = [\"b\", \"c\"] }\n}\n}\n" +
				"access_point \"ap\" {}\nnode \"a\" {}\nnode \"b\" {}\nnode \"c\" {}\n" + strings.Replace(quickReads, "{}", `{ to = ["a", "c"] }`, 1) +
				"fault \"power_off\" \"f\" { target = \"b\" }\nexpect \"e\" { condition = traffic.r.delivered == 2 }",
			outcome: Proved, changes: "repeater b",
		},
		{
			name: "a deadline for an access point nearby", source: grid(`protocol = "g3"`) + deadline("7s") + "advise {\nkinds = [\"repeater\", \"access_point\"]\naccess_point_buses = \"b\"\n}",
			cables: "sub,a,800,1\na,b,800,5\n", outcome: Proved, changes: "access_point b",
		},
		{name: "a deadline for another band", source: grid(`protocol = "g3"`) + deadline("3s"), cables: "sub,a,50,6\n", outcome: Proved, changes: "band fcc"},
		{
			name: "nothing can meet it", source: grid("") + quickReads + `expect "e" { condition = traffic.r.delivered > 2 }`, cables: street("p", 2, 800, 2),
			outcome: NotMet, changes: "repeater p1",
		},
		{name: "nothing is allowed", source: cable + quickReads + "advise { kinds = [] }", outcome: NotMet},
		{name: "the traffic names its access point", source: grid(`protocol = "g3"`) + "traffic \"request\" \"r\" { from = \"g-ap-*\" }", cables: "sub,a,3000,1\n", outcome: NotMet},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.name != "no grid" {
				skipIfShort(t)
			}
			r := mustAdvise(t, optionsFor(t, c.source, c.cables))
			if r.Outcome != c.outcome || changesOf(r) != c.changes {
				t.Errorf("%s with %q, want %s with %q. %s %v", r.Outcome, changesOf(r), c.outcome, c.changes, r.Headline, r.Rows())
			}
			if slices.ContainsFunc(r.ProofSeeds, func(seed uint64) bool { return slices.Contains(r.SearchSeeds, seed) }) {
				t.Errorf("the search used %v, and the proof %v", r.SearchSeeds, r.ProofSeeds)
			}
		})
	}
}

func deadline(within string) string {
	return fmt.Sprintf("simulation { duration = \"12m\" }\ntraffic \"request\" \"r\" {\nstart = \"10m\"\nresponse_size = 1000\ndeadline = %q\n}\n", within) +
		"expect \"e\" { condition = traffic.r.on_time == traffic.r.offered }\n"
}

// Spans are such that a link has 7.5 dB to spare, or is dead. One run then tells whether some repeaters will do.
func TestNoFewerRepeatersWouldDo(t *testing.T) {
	skipIfShort(t)
	const grids = 8
	repeaters := 0
	for seed := range uint64(grids) {
		const buses = 9
		random, cables := rand.New(rand.NewPCG(seed, 0)), ""
		name := func(bus int) string { return strings.Replace(fmt.Sprint("b", bus), "b0", "sub", 1) }
		for bus := 1; bus < buses; bus++ {
			cables += fmt.Sprintf("%s,%s,%d,%d\n", name(max(bus-1-random.IntN(3), 0)), name(bus), 300*(1+random.IntN(3)), count(bus >= buses-3 || random.IntN(8) == 0))
		}
		o := optionsFor(t, grid("tap_db = 0\nbudget_db = 52.5")+quickReads+`advise { kinds = ["repeater"] }`, cables)
		r := mustAdvise(t, o)
		if repeaters += len(r.Changes); !r.Proved {
			t.Errorf("%s\n%s", r.Headline, cables)
		}
		for subset := range 1 << (buses - 1) {
			var installs []plan.Install
			for _, bus := range members(subset) {
				installs = append(installs, plan.Install{Kind: plan.InstallRepeater, Device: name(bus + 1), At: plan.Address{Grid: "g", Bus: name(bus + 1)}})
			}
			if len(installs) == len(r.Changes)-1 && runWith(t, o, installs).Passed() {
				t.Errorf("advised %s, but %v will do in\n%s", changesOf(r), installs, cables)
			}
		}
	}
	if repeaters < grids {
		t.Errorf("%d grids needed only %d repeaters, which tests little", grids, repeaters)
	}
}

func runWith(t *testing.T, o Options, installs []plan.Install) *result.Result {
	t.Helper()
	p, err := o.Change(installs)
	if err != nil {
		t.Fatal(err)
	}
	r, err := o.Run(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// The seeds of the proofs have 10 dB less than those of the first search, which one repeater does not make up for.
func TestFailedProofLeadsToDearerAdviceOnOtherSeeds(t *testing.T) {
	skipIfShort(t)
	o := optionsFor(t, grid("")+quickReads, street("p", 6, 310, 1))
	run := o.Run
	o.Run = func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		return run(ctx, weakened(p, p.Seed, float64(10*count(p.Seed > modelDraws))))
	}
	r := mustAdvise(t, o)
	if !r.Proved || r.Proofs < 2 || len(r.Changes) < 2 || r.ProofSeeds[0] <= slices.Max(r.SearchSeeds) {
		t.Errorf("%s Proof %d, on seeds %v after %v", r.Headline, r.Proofs, r.ProofSeeds, r.SearchSeeds)
	}
}

func TestStoppedSearchKeepsItsBestUnproved(t *testing.T) {
	skipIfShort(t)
	o := optionsFor(t, cable+quickReads, "")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	o.Say = func(step string) {
		if strings.HasPrefix(step, "Proving") {
			stop()
		}
	}
	r, err := Advise(ctx, o)
	if !errors.Is(err, context.Canceled) || r.Outcome != Unproved || r.Proved || r.After != nil || changesOf(r) != "repeater box" {
		t.Errorf("%v, %+v", err, r)
	}
}

func TestOnlyIslandsThatFallShortAreRunAgain(t *testing.T) {
	skipIfShort(t)
	source := strings.ReplaceAll(cable, `" {}`, `" { segment = "lv" }`) + quickReads +
		"segment \"fine\" {}\naccess_point \"other\" { segment = \"fine\" }\nnode \"near\" { segment = \"fine\" }\n"
	o, alone := optionsFor(t, source, ""), map[string]int{}
	wide, run := o, o.Run
	o.Run = func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		if len(p.Segments) == 1 {
			alone[p.Segments[0].Name]++
		}
		return run(ctx, p)
	}
	r := mustAdvise(t, o)
	if changesOf(r) != "repeater box" || alone["fine"] != 8 || alone["lv"] <= 8 {
		t.Errorf("%s after the runs %v", changesOf(r), alone)
	}
	wide.Parallel, wide.Threads = parallel.Fixed(3), 3
	if again := mustAdvise(t, wide); !reflect.DeepEqual(again.After, r.After) || !reflect.DeepEqual(again.Changes, r.Changes) {
		t.Errorf("more threads gave %+v, not %+v", again, r)
	}
}
