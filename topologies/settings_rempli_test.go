package topologies

import (
	"fmt"
	"strings"
	"testing"

	"github.com/remplictl/rempli/actors/sfn"
)

// One round of this ring takes 24 slots, or 240 ms on a master that has every channel.
const ringWithPolls = `
segment "lv" {
  rempli {
    slot = "10ms"
    %s
  }
  medium "ring" { reach = 3 }
}
access_point "ap" {
  segment  = "lv"
  channels = %d
}
node "meter" {
  count   = 9
  segment = "lv"
}`

func TestPeriodicLoadWarning(t *testing.T) {
	for _, c := range []struct {
		polls    string
		channels int
		want     string // the load in the warning, if there is one
	}{
		{`poll "a" { every = "250ms" }`, 4, ""},
		{`poll "a" { every = "200ms" }`, 4, "120%"},
		{`poll "a" { every = "400ms" }`, 2, "120%"},
		{`poll "a" { every = "400ms" }` + "\n" + `poll "b" { every = "300ms" }`, 4, "140%"},
		{`poll "a" { every = "0s" }`, 1, ""},
		{`poll "a" {` + "\n" + `every = "100ms"` + "\n" + `slaves = 3` + "\n}", 4, ""},
	} {
		topology, err := Parse(fmt.Appendf(nil, ringWithPolls, c.polls, c.channels), "topo.hcl", ".", Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := topology.Warnings.Error(); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%s on %d channels: warnings %q, want %q", c.polls, c.channels, got, c.want)
		}
	}
}

func TestLevelsAreLearnedUnlessThePapersRuleIsAskedFor(t *testing.T) {
	for settings, learned := range map[string]bool{
		``: true, `levels = "paper"`: false, `lower_after = 32`: false, "lower_after = 4\nlevels = \"learned\"": true,
	} {
		topology := mustParse(t, fmt.Sprintf(ringWithPolls, settings, 4), Options{})
		same(t, settings, topology.Plan.Segments[0].Layer().(*sfn.Config).LearnLevels, learned)
	}
}
