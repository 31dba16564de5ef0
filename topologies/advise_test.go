package topologies

import (
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
)

const streetOfThree = "access_point \"ap\" {}\nnode \"m\" { count = 3 }\n"

// ratesByName gives every link of the first segment.
func ratesByName(t *testing.T, source string) map[[2]string]float64 {
	t.Helper()
	topology, err := Parse([]byte(source), "test.hcl", ".", Options{})
	if err != nil {
		t.Fatal(err)
	}
	p, rates := topology.Plan, map[[2]string]float64{}
	stations := p.Segments[0].Stations
	row := make([]float64, len(stations))
	for from := range stations {
		p.Model(&p.Segments[0]).Row(from, row)
		for to, per := range row {
			if to != from {
				rates[[2]string{p.Devices[stations[from]].Name, p.Devices[stations[to]].Name}] = per
			}
		}
	}
	return rates
}

func TestDeviceAtAStationHasItsLinksAndMovesNoOther(t *testing.T) {
	for _, medium := range []string{
		`medium "perfect" {}`, `medium "ring" { per = 0.1 }`, `medium "cable" { spacing_m = 480 }`, `medium "area" { side_m = 2000 }`,
		"medium \"links\" {\nlink {\npath = [\"ap\", \"m-*\"]\none_way = true\n}\n}", "medium \"cable\" {\nspan {\npath = [\"*\"]\nlength_m = 490\n}\n}",
	} {
		source := "segment \"lv\" {\n" + medium + "\n}\n" + streetOfThree
		before := ratesByName(t, source)
		after := ratesByName(t, source+"access_point \"second\" { at = \"m-1\" }\nrepeater \"r\" { at = \"second\" }")
		for pair, got := range after {
			hosts := pair
			for i, name := range pair {
				if name == "second" || name == "r" {
					hosts[i] = "m-1"
				}
			}
			if want := before[hosts]; got != want {
				t.Errorf("%v has the error rate %v, want %v, on %s", pair, got, want, medium)
			}
		}
	}
}

func TestMistakesInPlacesAndAdvice(t *testing.T) {
	for block, want := range map[string]string{
		`repeater "r" { at = "m-7" }`:        `no station or junction named "m-7"`,
		`repeater "r" { at = "r" }`:          `no station or junction named "r"`,
		`node "n" { at = "m-1" }`:            `"at"`,
		`advise { kinds = ["repeaters"] }`:   `Did you mean "repeater"`,
		`advise { buses = ["ap", "cab-*"] }`: `"cab-*" is no bus`,
		`advise { repeater_cost = 0 }`:       "repeater_cost must be",
		`advise { seeds = 1 }`:               "seeds must be",
	} {
		for _, medium := range []string{"cable", "circuit", "ring"} {
			_, err := Parse([]byte("segment \"lv\" {\nmedium \""+medium+"\" {}\n}\n"+streetOfThree+block), "test.hcl", ".", Options{})
			if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "test.hcl:6") {
				t.Errorf("%s on a %s gives %v, want %s", block, medium, err, want)
			}
		}
	}
}

func TestAdviseBlockLimitsPlaces(t *testing.T) {
	topology, err := Parse([]byte("segment \"lv\" {}\n"+streetOfThree+"advise {\nbuses = \"m-*\"\nskip_buses = \"m-0\"\naccess_point_buses = [\"ap\", \"m-0\"]\n}"), "test.hcl", ".", Options{})
	if err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[plan.InstallKind][]string{plan.InstallRepeater: {"m-1", "m-2"}, plan.InstallAccessPoint: {"ap"}} {
		got := slices.DeleteFunc([]string{"ap", "m-0", "m-1", "m-2"}, func(name string) bool { return !topology.Plan.Advice.Allows(kind, plan.Address{Bus: name}) })
		if !slices.Equal(got, want) {
			t.Errorf("a %s may go to %v, want %v", kind, got, want)
		}
	}
}
