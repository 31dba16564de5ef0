package topologies

import (
	"fmt"
	"strings"
	"testing"
)

func parseBasic(settings, firstMaster string) (*Topology, error) {
	return Parse(fmt.Appendf(nil, `
segment "s" {
  protocol = "basic"
  basic {
    %s
  }
}
access_point "a" {
  segment = "s"
  %s
}
access_point "b" { segment = "s" }
`, settings, firstMaster), "t.hcl", ".", Options{})
}

func TestBasicSettings(t *testing.T) {
	for _, c := range []struct{ settings, master, want string }{
		{"per = 0.5", "", "[0 2] [1 3] [0.5 0.5 0.5 0.5]"},
		{"per = [0, 1, 0.25, 0]", "", "[0 2] [1 3] [0 1 0.25 0]"},
		{"disabled = [0, 2, 2]", "", "[1] [3] []"},
		{"disabled = [1]", "channels = 1", "[0] [2 3] []"},
		{"disabled = [1]", "channels = [3]", "[3] [0 1 2] []"},
	} {
		topology, err := parseBasic(c.settings, c.master)
		if err != nil {
			t.Fatal(err)
		}
		p := topology.Plan
		if got := fmt.Sprint(p.Devices[0].Channels, p.Devices[1].Channels, p.Segments[0].Basic.ErrorRates); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestBasicMistakes(t *testing.T) {
	for _, c := range []struct{ settings, master, want string }{
		{"per = 2", "", "from 0 to 1"},
		{"per = [0, null, 0, 0]", "", "not null"},
		{"per = [0.1]", "", "1 error rates for 4 channels"},
		{"disabled = 1", "", "takes a list"},
		{"disabled = [4]", "", "from 0 to 3"},
		{"disabled = [0, 1, 2, 3]", "", "every channel is disabled"},
		{"disabled = [0, 1, 2]", "", "disable fewer"},
		{"disabled = [1]", "channels = [1]", `every channel of "a" is disabled`},
		{"frame_bytes = 41", "", "from 42"},
	} {
		if _, err := parseBasic(c.settings, c.master); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
