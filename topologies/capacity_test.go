package topologies

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhatIsFarBeyondALinkLayerIsWarnedOf(t *testing.T) {
	const network = `
		simulation { duration = "3h" }
		segment "mv" { protocol = %q }
		segment "lv" { count = 2 }
		access_point "ap" { segment = "mv" }
		bridge "bridge" {
			count      = 2
			upstream   = "mv"
			downstream = "lv-${count.index}"
		}
		node "meter" {
			count   = 100
			segment = "lv-${count.index %% 2}"
		}
		node "factory" {
			count   = %d
			segment = "mv"
		}
		`
	reads := func(name, more string) string {
		return fmt.Sprintf("traffic \"request\" %q {\nto = \"meter-*\"\n%s\n}\n", name, more)
	}
	for _, c := range []struct {
		protocol      string
		factories     int
		traffic, want string
	}{
		// A read takes two slots of 9.792 ms or more, so 100 cannot be done in under 1.96 s.
		{"rempli", 0, reads("a", `every = "2.1s"`), ""},
		{"rempli", 0, reads("a", `every = "1.8s"`), `segment "mv" is beyond the capacity of rempli: traffic "a"`},
		{"rempli", 0, reads("a", `every = "3s"`) + reads("b", `every = "3s"`), "its traffic needs"},
		{"rempli", 0, reads("a", `timeout = "1s"`), "at least 1.96s, and has 1s"},
		{"basic", 0, reads("a", `every = "0.5s"`), "2 more segments"},
		{"plcnb-contention", 0, reads("a", `every = "15m"`), ""},
		{"plcnb-contention", 0, reads("a", `every = "20s"`), "capacity of plcnb-contention"},
		{"plcnb-contention", 0, `traffic "multicast" "a" { size = 4096 }`, ""},
		{"plcnb-contention", 0, "traffic \"multicast\" \"a\" {\nsize = 1000000\ntimeout = \"30m\"\n}", "capacity of plcnb-contention"},
		{"plcnb-interrogation", 384, "", ""},
		{"plcnb-interrogation", 2000, "", "2002 devices, which is beyond the capacity"},
		{"rempli", 2000, "", ""},
	} {
		topology, err := Parse([]byte(fmt.Sprintf(network, c.protocol, c.factories)+c.traffic), "topo.hcl", ".", Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := topology.Warnings; len(got) != min(len(c.want), 1) || !strings.Contains(got.Error(), c.want) {
			t.Errorf("%s, %s: want %q, got %v", c.protocol, c.traffic, c.want, got)
		}
	}
}
