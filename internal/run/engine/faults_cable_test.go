package engine_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/remplictl/rempli/internal/run/engine"
)

// A feeder with two villages. The first has a ring of a and b with a spur to c; the second has d.
const twoVillages = `New Circuit.c basekv=110 bus1=hv
New Transformer.sub buses=[hv mv] kvs=[110 20]
New Line.feeder mv mv2 length=1 units=km
New Transformer.one buses=[mv lv] kvs=[20 .4]
New Transformer.two buses=[mv2 d] kvs=[20 .4]
New Line.left lv a length=100 units=m
New Line.right lv b length=700 units=m
New Line.back a b length=500 units=m
New Line.spur b c length=10 units=m
New Load.a bus1=a
New Load.b bus1=b
New Load.c bus1=c
New Load.d bus1=d
`

func villages(t *testing.T, attributes string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "grid.dss")
	if err := os.WriteFile(path, []byte(twoVillages), 0o600); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("simulation { duration = \"12m\" }\ngrid \"g\" {\nfile = %q\n%s\n}\n", path, attributes)
}

func cableCut(line, at string, more ...string) string {
	return faultBlock("cable_cut", line, append([]string{"line", line, "at", at}, more...)...)
}

func TestACutDarkensWhatItPartsFromEverySource(t *testing.T) {
	for siting, want := range map[string][]string{"transformer": {"g-bridge-two", "g-node-d"}, "secondary": {"g-ap-two", "g-node-d"}} {
		r := runFaulty(t, villages(t, fmt.Sprintf("access_point_at = %q", siting))+cableCut("feeder", "2m", "duration", "3m")+cableCut("spur", "3m"))
		wantList(t, siting+": affected", r.Faults["feeder"].Affected, want...)
		wantList(t, siting+": still out", r.Faults["feeder"].Unrecovered)
		wantList(t, siting+": power lost", timesOf(r, "power_off", "g-node-d"), 120)
		wantList(t, siting+": power back", timesOf(r, "power_on", "g-node-d"), 300)
		wantList(t, siting+": behind the spur", r.Faults["spur"].Unrecovered, "g-node-c")
		if f := r.Faults["feeder"]; f.Kind != "cable_cut" || f.Strikes != 1 || !r.Devices["g-node-d"].LoggedIn {
			t.Errorf("%s: %+v", siting, f)
		}
	}
}

func TestARingKeepsPowerUntilItIsCutTwice(t *testing.T) {
	r := runFaulty(t, villages(t, "")+cableCut("left", "2m", "duration", "4m")+cableCut("right", "4m"))
	for _, house := range []string{"g-node-a", "g-node-b", "g-node-c"} {
		wantList(t, house+" loses power", timesOf(r, "power_off", house), 240)
		wantList(t, house+" gets it back", timesOf(r, "power_on", house), 360)
	}
}

func TestTheSignalGoesRoundARingThatIsCut(t *testing.T) {
	whole, cut := runFaulty(t, villages(t, "")), runFaulty(t, villages(t, "")+cableCut("left", "0s"))
	// The long way loses 61.5 dB, which takes a relay.
	if before, after := whole.Devices["g-node-a"].Hops, cut.Devices["g-node-a"].Hops; before != 1 || after != 2 {
		t.Errorf("a is %d hops away, and %d after the cut", before, after)
	}
}

func TestRandomCutsAreTheSameOnAnyNumberOfThreads(t *testing.T) {
	random := []string{"mtbf", "2m", "mttr", "1m"}
	p := faultyPlan(t, villages(t, `access_point_at = "secondary"`)+cableCut("feeder", "0s", random...)+cableCut("left", "0s", random...)+cableCut("right", "0s", random...))
	var prints []string
	for _, threads := range []int{1, 2} {
		r, err := engine.Run(context.Background(), p, engine.Options{Threads: threads})
		if err != nil || len(r.Violations) > 0 || r.Faults["feeder"].Strikes < 2 || len(timesOf(r, "power_off", "g-node-d")) != r.Faults["feeder"].Strikes {
			t.Fatalf("%v %+v", err, r.Faults["feeder"])
		}
		prints = append(prints, r.Fingerprint)
	}
	wantList(t, "fingerprints", prints[1:], prints[0])
}

func TestNoiseAtADeviceSparesItsNeighbours(t *testing.T) {
	for _, protocol := range []string{"rempli", "basic", "plcnb-interrogation", "plcnb-contention", "trle", "g3"} {
		r := runFaulty(t, fmt.Sprintf("simulation { duration = \"15m\" }\nsegment \"s\" { protocol = %q }\naccess_point \"ap\" {}\nnode \"n\" { count = 2 }\n", protocol)+
			faultBlock("noise", "hum", "target", "n-0", "per", "1"))
		if r.Devices["n-0"].LoggedIn || !r.Devices["n-1"].LoggedIn {
			t.Errorf("%s: %+v and %+v", protocol, r.Devices["n-0"], r.Devices["n-1"])
		}
	}
}
