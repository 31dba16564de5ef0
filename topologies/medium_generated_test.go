package topologies

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
)

func generatedMedium(block string, nodes int, runSeed uint64) (plan.Medium, error) {
	topology, err := Parse(fmt.Appendf(nil, `
segment "s" {
  medium %s
}
access_point "ap" { segment = "s" }
node "n" {
  count   = %d
  segment = "s"
}
`, block, nodes), "t.hcl", ".", Options{Seed: &runSeed})
	if err != nil {
		return plan.Medium{}, err
	}
	return topology.Plan.Segments[0].Medium, nil
}

func TestGeneratedMediaDependOnTheirOwnSettingsAlone(t *testing.T) {
	for _, c := range []struct {
		one, other string
		same       bool
	}{
		{`"preset" { name = "ring10" }`, `"preset" { name = "Ring_10" }`, true},
		{`"preset" { name = "ring10" }`, `"preset" { name = "ring100" }`, false},
		{`"area" {}`, `"area" { seed = 1 }`, true},
		{`"area" {}`, `"area" { seed = 2 }`, false},
		{`"area" {}`, `"area" { side_m = 500 }`, false},
	} {
		one, err := generatedMedium(c.one, 9, 1)
		other, otherErr := generatedMedium(c.other, 9, 2)
		if err != nil || otherErr != nil || reflect.DeepEqual(one, other) != c.same {
			t.Errorf("%+v does not hold; errors: %v, %v", c, err, otherErr)
		}
	}
}

func TestPresetMistakes(t *testing.T) {
	for block, want := range map[string]string{
		`"preset" {}`:                  `needs the attribute "name"`,
		`"preset" { name = "aera20" }`: `Did you mean "area20"?`,
		`"preset" { name = "ring10" }`: `has 10 stations, masters included, and segment "s" has 11`,
	} {
		if _, err := generatedMedium(block, 10, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", block, err)
		}
	}
}
