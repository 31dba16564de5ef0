package advise

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
	"github.com/remplictl/rempli/internal/study/advise/cover"
)

// What the link model says of a place must be what a repeater has once it is written there.
func TestPlacesHaveTheLinksOfARepeaterThere(t *testing.T) {
	const ring = "sub,a,130,0\na,b,170,0\nb,c,110,1\nb,d,90,0\nd,e,210,0\ne,f,70,1\nf,g,150,0\ng,sub,190,0\n"
	for _, source := range []string{
		grid(""), grid(`channel = "circuit"`), cable, disturbed(""),
		"segment \"lv\" {\nmedium \"ring\" { per = 0.1 }\n}\naccess_point \"ap\" {}\nnode \"m\" { count = 4 }\n",
	} {
		o := optionsFor(t, source, ring)
		v := &variant{plan: o.Plan}
		s := v.site(0)
		links, stations := s.draw(1, nil, nil), len(s.segment.Stations)
		if len(s.places) < 3 {
			t.Fatalf("only %d places in %s", len(s.places), source)
		}
		for offer, at := range s.bare.Offers {
			p, err := o.Change(v.bare().with(0, newOption(nil, cover.Choice{offer})).installs())
			if err != nil {
				t.Fatal(err)
			}
			built := newSite(p, 0)
			has, added := built.draw(1, nil, nil), slices.Index(built.segment.Stations, len(p.Devices)-1)
			for station := range stations {
				same := slices.Index(built.segment.Stations, s.segment.Stations[station])
				got, want := links[station*s.points()+at.Point], has[same*built.points()+added]
				if built.segment.Medium.Circuit == nil && built.segment.Medium.Cable != nil {
					want = wholeDB(built.segment.Medium.Cable.BudgetDB - built.segment.Medium.Cable.LossFrom(same)[added] + 1e-9)
				}
				// On a circuit, each coupler of a real station loads the other two a little.
				if math.Abs(float64(got)-float64(want)) > float64(count(s.segment.Medium.Circuit != nil)) {
					t.Errorf("from %s to %s the model has %d dB, and a device %d, in\n%s", s.device(station).Name, p.Devices[len(p.Devices)-1].Name, got, want, source)
				}
			}
		}
	}
}

func TestPartsAddUpToTheWhole(t *testing.T) {
	o := optionsFor(t, `
simulation { duration = "5m" }
segment "lv" {
  count = 3
  medium "ring" { open = true }
}
access_point "ap" {
  count   = 3
  segment = "lv-${count.index}"
}
node "m" {
  count   = 24
  segment = "lv-${min(2, floor(count.index / 5))}"
}
traffic "request" "r" { deadline = "1m" }`, "")
	var parts []*result.Result
	for segment := range o.Plan.Segments {
		part, err := o.Run(t.Context(), o.Plan.Only(segment))
		if err != nil {
			t.Fatal(err)
		}
		parts = append(parts, part)
	}
	sum, whole := combine(parts), runWith(t, o, nil)
	counts := func(r *result.Result) string {
		block := r.Traffic["r"]
		return fmt.Sprint(r.Counts, len(r.Devices), len(r.Segments), block.Offered, block.OnTime, block.Failures, block.Collection.Rounds, len(block.Collection.Missed))
	}
	if counts(sum) != counts(whole) {
		t.Errorf("the parts have %s, and the whole %s", counts(sum), counts(whole))
	}
	a, b := sum.Traffic["r"], whole.Traffic["r"]
	for _, pair := range [][2]float64{{a.LatencyS.Mean, b.LatencyS.Mean}, {a.LatencyS.P95, b.LatencyS.P95}, {*a.Collection.TimeToS.P50, *b.Collection.TimeToS.P50}} {
		if math.Abs(pair[0]/pair[1]-1) > 0.1 {
			t.Errorf("the parts give %v s, and the whole %v s", pair[0], pair[1])
		}
	}
}

func TestGapOfAComparisonShrinksAsItNearlyHolds(t *testing.T) {
	r := &result.Result{Counts: result.Counts{Nodes: 30}}
	for condition, want := range map[string]float64{
		"counts.nodes == 30": 0, "(counts.nodes <= 10)": 0.5, "counts.nodes >= 50": 0.25, "counts.nodes > 30": 1e-9,
		"counts.nodes < 10 && true": 0.25, "counts.nodes < 10 || (counts.nodes > 50)": 0.25, `"a" == "b"`: 1, "null < 1": 1, "!true": 1,
	} {
		if got := expect.Gap(condition, r); got != want {
			t.Errorf("%s has the gap %v, want %v", condition, got, want)
		}
	}
}

// With all of n runs passed, the lower bound p has p^n = 0.025. The other is from the usual tables.
func TestShareInterval(t *testing.T) {
	all, half := shareInterval(20, 20), shareInterval(5, 10)
	if math.Abs(math.Pow(all[0], 20)-0.025) > 1e-9 || all[1] != 1 || math.Abs(half[0]-0.187) > 1e-3 || math.Abs(half[1]-0.813) > 1e-3 {
		t.Errorf("got %v and %v", all, half)
	}
}

func TestAnotherBandMovesAStatedNoiseLevelAsTheDefault(t *testing.T) {
	var levels []float64
	for _, noise := range []string{"", "noise { level_dbuv = 65 }"} {
		p, err := optionsFor(t, grid("protocol = \"g3\"\nchannel = \"circuit\"\ng3 { band = \"cenelec-a\" }\ncircuit {\nband = \"cenelec-a\"\n"+noise+"\n}"), "sub,a,50,1\n").
			Change([]plan.Install{{Kind: plan.InstallBand, Band: "fcc"}})
		if err != nil || p.Segments[0].Band() != "fcc" || p.Segments[0].LayerBand() != "fcc" {
			t.Fatal(err)
		}
		levels = append(levels, p.Segments[0].Medium.Circuit.Noise.DBuV)
	}
	if math.Abs(levels[0]-levels[1]) > 0.05 {
		t.Errorf("the default moves to %v, and a stated level to %v", levels[0], levels[1])
	}
}
