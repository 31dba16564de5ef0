package risks

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
)

// randomGrid is one or two villages on a feeder. Each is a tree with long lines, so that meters need relays, and may have rings.
func randomGrid(dice *rand.Rand, longestM int) string {
	var dss strings.Builder
	dss.WriteString("New Circuit.c basekv=110 bus1=hv\nNew Transformer.sub buses=[hv mv0] kvs=[110 20]\n")
	line := func(name, a, b string, metres int) {
		fmt.Fprintf(&dss, "New Line.%s %s %s length=%d units=m\n", name, a, b, metres)
	}
	for v := range 1 + dice.IntN(2) {
		bus := func(n int) string { return fmt.Sprintf("v%db%d", v, n) }
		line(fmt.Sprint("feeder", v), fmt.Sprint("mv", v), fmt.Sprint("mv", v+1), 1000+dice.IntN(11_000))
		fmt.Fprintf(&dss, "New Transformer.t%d buses=[mv%d %s] kvs=[20 .4]\n", v, v+1, bus(0))
		buses := 4 + dice.IntN(6)
		for n := 1; n < buses; n++ {
			line(bus(n), bus(max(n-1-dice.IntN(3), 0)), bus(n), 20+dice.IntN(longestM))
			if n == 1 || dice.IntN(4) > 0 {
				fmt.Fprintf(&dss, "New Load.%s bus1=%[1]s\n", bus(n))
			}
		}
		for ring := range dice.IntN(3) {
			if a, b := dice.IntN(buses), dice.IntN(buses); a != b {
				line(fmt.Sprintf("v%dring%d", v, ring), bus(a), bus(b), 20+dice.IntN(longestM))
			}
		}
	}
	return dss.String()
}

func randomPlan(t *testing.T, seed uint64, protocol, channel string) *plan.Plan {
	t.Helper()
	dice, longestM := rand.New(rand.NewPCG(seed, 0)), 650
	if channel == "circuit" {
		longestM = 1300 // it carries further
	}
	siting := []string{"transformer", "secondary"}[dice.IntN(2)]
	if protocol != "rempli" && protocol != "basic" {
		siting = "secondary"
	}
	more := fmt.Sprintf("simulation { seed = %d }\n", seed)
	switch dice.IntN(5) {
	case 0:
		more += `repeater "pillar" { bus = "v0b2" }`
	case 1:
		more += `access_point "second" { bus = "v0b3" }`
	case 2:
		more += "fault \"noise\" \"hum\" {\ntarget = \"g-node-v0b1\"\nper = 0.3\n}"
	}
	return onGrid(t, randomGrid(dice, longestM), fmt.Sprintf("protocol = %q\nchannel = %q\naccess_point_at = %q", protocol, channel, siting), more)
}

// Each part is simulated, and compared with what the shortcuts would have said of it.
// REMPLI_GRIDS sets how many grids each link layer gets.
func TestTheShortcutsAgreeWithSimulatingEveryPart(t *testing.T) {
	type setting struct {
		protocol, channel string
		grids             int
	}
	if testing.Short() {
		t.Skip("it simulates some hundred failures")
	}
	settings := []setting{
		{"rempli", "loss", 10}, {"rempli", "circuit", 2}, {"basic", "loss", 2}, {"g3", "loss", 4}, {"g3", "circuit", 1},
		{"plcnb-contention", "loss", 1}, {"plcnb-interrogation", "loss", 1}, {"trle", "loss", 1},
	}
	var all tally
	for _, s := range settings {
		t.Run(s.protocol+" "+s.channel, func(t *testing.T) {
			if grids, err := strconv.Atoi(os.Getenv("REMPLI_GRIDS")); err == nil {
				s.grids = grids
			}
			for seed := range uint64(s.grids) {
				all.compare(t, seed, randomPlan(t, seed, s.protocol, s.channel))
			}
			t.Logf("so far: %+v", all)
		})
	}
	// Chance, and the tries for lost meters, can hold up a meter that the failure itself leaves alone.
	if all.otherDelay > all.settled/100 {
		t.Errorf("the shortcuts miss too many delays: %+v", all)
	}
	if all.settled == 0 || all.cutOff == 0 || all.open == 0 || all.alike == 0 {
		t.Errorf("the grids do not try every shortcut: %+v", all)
	}
}

// tally counts the effects of each sort that have been compared.
type tally struct{ settled, cutOff, open, alike, otherDelay int }

func (n *tally) compare(t *testing.T, seed uint64, p *plan.Plan) {
	t.Helper()
	s := newStudy(p, Options{Run: local, All: true})
	if err := s.investigate(context.Background()); err != nil {
		t.Fatal(err)
	}
	firstWith := map[string]*effect{}
	for _, e := range s.effects(byCause) {
		what, o := fmt.Sprintf("seed %d, %s", seed, s.called(e.first)), e.outcome
		if e.forecast.open > 0 {
			n.open++
		} else {
			n.settled, n.cutOff = n.settled+1, n.cutOff+min(len(o.unlinked), 1)
			n.check(t, what+", by the links", o, &outcome{unlinked: e.forecast.lost})
		}
		twin := firstWith[s.byLinks(e)]
		if twin == nil {
			firstWith[s.byLinks(e)] = e
			continue
		}
		n.alike++
		n.check(t, what+", like "+s.called(twin.first), o, twin.outcome)
	}
}

// check allows no other loss, and counts the other delays.
func (n *tally) check(t *testing.T, what string, simulated, shortcut *outcome) {
	t.Helper()
	if !slices.Equal(simulated.unlinked, shortcut.unlinked) {
		t.Errorf("%s: %+v, but simulated %+v", what, shortcut, simulated)
	} else if (simulated.recovery - shortcut.recovery).Abs() > shortcut.recovery/10 {
		n.otherDelay++
		t.Logf("%s: %+v, but simulated %+v", what, shortcut, simulated)
	}
}

func TestOneSearchFindsWhatEachCutDarkens(t *testing.T) {
	for seed := range uint64(30) {
		g := &randomPlan(t, seed, "rempli", "loss").Grids[0]
		already := []int{int(seed) % len(g.Lines)}
		s, before := newSupply(g, already), g.Live(already)
		for line := range g.Lines {
			for bus, live := range g.Live(append([]int{line}, already...)) {
				if s.feeds(bus) != before[bus] || slices.Contains(s.dark(line), bus) != (before[bus] && !live) {
					t.Fatalf("seed %d: line %s and bus %s", seed, g.Lines[line].ID, g.Buses[bus].ID)
				}
			}
		}
	}
}
