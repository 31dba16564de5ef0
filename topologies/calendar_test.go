package topologies

import (
	"path/filepath"
	"testing"
	"time"
)

const evening = `simulation {;begins = "2026-01-14T18:00:00+01:00";duration = "3d";};`

func TestATimeOfDayIsTheNextSuch(t *testing.T) {
	topology := mustParse(t, lines(street+evening+`
traffic "send" "s" {;start = "00:10";stop = "0:05:30";}
traffic "send" "now" { start = "18:00" }
traffic "send" "midnight" { start = "24:00" }
fault "crash" "c" {;target = "m-0";at = "17:00";every = "1h";stop = "19:00";}`), Options{})
	const h, m = time.Hour, time.Minute
	p := topology.Plan
	same(t, "traffic", []time.Duration{p.Traffic[0].Start, p.Traffic[0].Stop, p.Traffic[1].Start, p.Traffic[2].Start},
		[]time.Duration{6*h + 10*m, 30*h + 5*m + 30*time.Second, 0, 6 * h})
	same(t, "the fault", []time.Duration{p.Faults[0].At, p.Faults[0].Stop}, []time.Duration{23 * h, 25 * h})
	expectSavedAlike(t, topology)
	if _, err := topology.Fault("crash", "live", map[string]any{"target": "m-0", "at": "06:00"}); err == nil {
		t.Error("an injected fault takes a time of day, and would count it from the injection")
	}
}

func expectSavedAlike(t *testing.T, topology *Topology) {
	t.Helper()
	saved := filepath.Join(t.TempDir(), "resolved.hcl")
	if err := topology.Save(saved, Changes{}); err != nil {
		t.Fatal(err)
	}
	again, err := Load(saved, Options{})
	if err != nil {
		t.Fatal(err)
	}
	same(t, "the saved plan", essence(again), essence(topology))
}

func TestMistakesInTimesOfDay(t *testing.T) {
	for source, want := range map[string]string{
		`simulation { begins = "2026-01-14" }`:                                   `a date, a time to the second and an offset from UTC`,
		`simulation { begins = "1999-01-14T18:00:00Z" }`:                         `from 2001 to 2099`,
		`simulation { begins = "today" };traffic "send" "s" { start = "00:30" }`: `not "today"`,
		`traffic "send" "s" { start = "06:00" }`:                                 `must say when the run begins`,
		evening + `traffic "send" "s" { start = "25:00" }`:                       `a time of day such as "06:00"`,
	} {
		expectOne(t, street+source, nil, want)
	}
}
