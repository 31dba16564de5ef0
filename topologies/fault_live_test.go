package topologies

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
)

func TestAFaultFromOutsideIsThatOfTheBlock(t *testing.T) {
	const odd = `a"${b}/c`
	topology, err := Parse([]byte(`
segment "lv" {}
access_point "ap" { segment = "lv" }
node "a\"$${b}/c" { segment = "lv" }
fault "link_down" "x" {
  between  = ["ap", ["a\"$${b}/c"]]
  one_way  = true
  duration = "2s"
  every    = "1m"
  count    = 3
}`), "topo.hcl", ".", Options{})
	if err != nil {
		t.Fatal(err)
	}
	got, err := topology.Fault("link_down", "x", map[string]any{"between": []any{"ap", []any{odd}}, "one_way": true, "duration": "2s", "every": "1m", "count": 3.0})
	if err != nil || !reflect.DeepEqual(*got, topology.Plan.Faults[0]) || len(topology.Plan.Faults) != 1 {
		t.Errorf("got %+v (%v)", got, err)
	}
	for attributes, want := range map[string]string{
		`{"target": "ap/qn"}`:               `Did you mean "qm"?`,
		`{"target": "ap", "duraton": "1s"}`: `Did you mean "duration"?`,
		`{}`:                                `needs the attribute "target"`,
		`{"target": [[["ap"]]]}`:            "list of names",
		`{"target": {"a": 1}}`:              "list of names",
		`{"a b": 1}`:                        "no attribute of a fault",
		`{"target": "ap", "count": 0}`:      "never strike",
	} {
		var parsed map[string]any
		if err := json.Unmarshal([]byte(attributes), &parsed); err != nil {
			t.Fatal(err)
		}
		if _, err := topology.Fault("crash", "y", parsed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", attributes, err)
		}
	}
}
