package topologies

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
)

// hamlet is a pandapower network: a customer and a transformer at 20 kV, and below it a
// street 1-2-3-4 that an open switch on line 3 and a line out of service could make a ring.
const hamlet = `{"_class":"pandapowerNet",
"bus":{"columns":["name","vn_kv"],"index":[0,1,2,3,4,5],"data":[["Ring main",20],["Kiosk",0.4],["Green",0.4],["Bend",0.4],["Mühle",0.4],["Green",0.4]]},
"ext_grid":{"columns":["bus"],"index":[0],"data":[[0]]},
"trafo":{"columns":["name","hv_bus","lv_bus"],"index":[0],"data":[["Village",0,1]]},
"line":{"columns":["name","from_bus","to_bus","length_km","in_service"],"index":[0,1,2,3,4],
 "data":[["High St",1,2,0.1,true],["Low St",2,3,0.2,true],["Mill Ln",3,4,0.3,true],["Back Ln",4,1,0.1,true],["Old spur",2,5,0.1,false]]},
"switch":{"columns":["name","bus","element","et","closed"],"index":[0,1],"data":[["Tie",4,3,"l",false],["Pillar",2,1,"l",true]]},
"load":{"columns":["name","type","bus"],"index":[0,1,2,3,4],"data":[["Inn","HH",2],["Inn pump","HP",2],["Miller","HH",4],["Barn","HH",5],["Works","MV",0]]}}`

// onHamlet loads a grid block with more attributes, and the blocks after it.
func onHamlet(t *testing.T, attributes, blocks string) (*Topology, string) {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "net"), []byte(hamlet), 0o600); err != nil {
		t.Fatal(err)
	}
	source := lines(`grid "g" {;file = "net";access_point_at = "secondary";` + attributes + `;};` + blocks)
	topology, err := Parse([]byte(source), "t.hcl", folder, Options{})
	found, _ := errors.AsType[Diagnostics](err)
	if err == nil {
		found = topology.Warnings
	}
	var messages []string
	for _, d := range found {
		messages = append(messages, d.Message)
	}
	return topology, strings.Join(messages, "\n")
}

func deviceNames(p *plan.Plan) string {
	var names []string
	for i := range p.Devices {
		names = append(names, strings.TrimPrefix(p.Devices[i].Name, "g-"))
	}
	return strings.Join(names, " ")
}

func TestWhatIfsDecideTheDevices(t *testing.T) {
	for _, c := range []struct{ attributes, blocks, want string }{
		{"", "", "ap-0 node-2 node-4"},
		{`meters = "load"`, "", "ap-0 node-0 node-1 node-2"},
		{`meters = "load";skip_loads = "hp"`, "", "ap-0 node-0 node-2"},
		{`meters = "load";loads = ["inn*", "2"];skip_loads = "Inn"`, "", "ap-0 node-1 node-2"},
		{`loads = "Miller"`, "", "ap-0 node-4"},
		{`close = " old SPUR"`, "", "ap-0 node-2 node-4 node-5"},
		{`open = "Pillar"`, "", "ap-0 node-2"},
		{`open = "switch.1"`, "", "ap-0 node-2"},
		{`open = "line.0";close = "Tie"`, "", "ap-0 node-2 node-4"},
		{`open = "* St";close = 0`, "", "ap-0 node-4"},
		{"", `access_point "mv" { bus = "ring main" }`, "ap-0 node-0 node-2 node-4 mv"},
		{`protocol = "trle"`, `access_point "moved" { bus = 3 }`, "node-2 node-4 moved"},
	} {
		topology, messages := onHamlet(t, c.attributes, c.blocks)
		if topology == nil {
			t.Fatalf("%s %s: %s", c.attributes, c.blocks, messages)
		}
		same(t, c.attributes+c.blocks, deviceNames(topology.Plan), c.want)
	}
}

func TestMistakesInWhatIfs(t *testing.T) {
	for _, c := range []struct{ attributes, blocks, want string }{
		{"", "", `3 loads or customers share 2 meter(s)`},
		{"", "", `are left out: 4 (Works)`},
		{`open = "Hihg St"`, "", `Did you mean "High St"?`},
		{`open = 1`, "", `both a line and a switch`},
		{`open = "Tie"`, "", `is open already`},
		{`open = "Low St";close = "line.1"`, "", `in both open and close`},
		{`open = "Back Ln";close = "Tie"`, "", `is not enough`},
		{`open = "High St"`, "", `the grid has no meter: it has only loads with no path to a source, loads above 1 kV`},
		{`skip_loads = "HX"`, "", `matches the identifier, name or type of no load`},
		{`columns = { from = "a" }`, "", `pandapower JSON, for which columns has no meaning`},
		{`format = "opendss"`, "", `no circuit`},
		{"", `node "n" { bus = "Green" }`, `any of these: 2 (Green), 5 (Green)`},
		{"", `node "n" { bus = 5 }`, `would have no power`},
		{"", `node "n" { bus = 0 }`, `no access point or bridge serves`},
		{"", `node "n" {;bus = 2;grid = "h";}`, `no grid named "h"`},
		{"", `node "n" {;bus = 2;segment = "g-segment-0";}`, `not both`},
		{"", `node "n" { grid = "g" }`, `needs the attribute "bus"`},
		{`link {;between = ["g-ap-0", "n"];per = 0;}`, `segment "s" {};node "n" { segment = "s" }`, `share no segment`},
		{"", `fault "cable_cut" "c" { line = "Mil Ln" }`, `Did you mean "Mill Ln"?`},
		{"", `fault "cable_cut" "c" { line = "Back Ln" }`, `changes nothing`},
		{"", `fault "noise" "n" { target = [] }`, `names no device`},
	} {
		if _, messages := onHamlet(t, c.attributes, c.blocks); !strings.Contains(messages, c.want) {
			t.Errorf("%s %s: want %q, got:\n%s", c.attributes, c.blocks, c.want, messages)
		}
	}
}

func TestADeviceStandsAtItsBus(t *testing.T) {
	topology, messages := onHamlet(t, "", `repeater "r" {;grid = "g";bus = "bend";phase = 2;}`)
	if topology == nil {
		t.Fatal(messages)
	}
	// At 50 dB/km, with 1.5 dB for each station passed.
	for station, want := range []float64{0, 5, 33, 16.5} {
		if got := topology.Plan.Segments[0].Medium.Cable.LossFrom(0)[station]; math.Abs(got-want) > 1e-9 {
			t.Errorf("station %d is at %g dB, want %g", station, got, want)
		}
	}
	same(t, "phase", topology.Plan.Devices[3].Phase, 2)
}

func TestTheFilesNamesWorkLikeIdentifiers(t *testing.T) {
	topology, messages := onHamlet(t, "", `node "n" { segment = "g-segment-Village" };fault "power_off" "f" { target = ["g-node-Mühle", "g-ap-V*", "Green"] }`)
	if topology == nil {
		t.Fatal(messages)
	}
	same(t, "targets", fmt.Sprint(topology.Plan.Faults[0].Targets), "[{2 -1 } {0 -1 } {1 -1 }]")
	live, err := topology.Fault("noise", "n", map[string]any{"segment": []any{"Mühle"}})
	if err != nil {
		t.Fatal(err)
	}
	same(t, "noise", live.A, []int{2})
}

func TestMeasuredLinksHoldUntilTheirCableIsCut(t *testing.T) {
	topology, messages := onHamlet(t, `link {;between = ["g-ap-*", "g-node-*"];per = 0.25;};link {;between = ["Mühle", "g-ap-0"];per = 1;one_way = true;}`, "")
	if topology == nil {
		t.Fatal(messages)
	}
	row := func(m *plan.Medium, from int) []float64 {
		per := make([]float64, 3)
		m.Model().Row(from, per)
		return per
	}
	m := &topology.Plan.Segments[0].Medium
	same(t, "down", row(m, 0), []float64{0, 0.25, 0.25})
	same(t, "up", row(m, 2), []float64{1, 0, 0})
	same(t, "cut", row(m.Without(topology.Plan.Grids[0].Severed(0, []int{2})), 0), []float64{0, 0.25, 1})
}

func TestTheBudgetThatIsAdvisedReachesEveryDevice(t *testing.T) {
	_, messages := onHamlet(t, "budget_db = 20", "")
	advice := regexp.MustCompile(`reach: g-node-4 \(Mühle\)\. With (budget_db = \d+)`).FindStringSubmatch(messages)
	if advice == nil {
		t.Fatal(messages)
	}
	// The longest hop loses 25 dB, and errors fall to 1% within 3.5 dB.
	same(t, "advice", advice[1], "budget_db = 29")
	for _, cure := range [][2]string{{advice[1], ""}, {"budget_db = 20", `repeater "r" { bus = 3 }`}, {`budget_db = 20;close = "Tie"`, ""}} {
		if _, messages := onHamlet(t, cure[0], cure[1]); strings.Contains(messages, "reach") {
			t.Errorf("%s: %s", cure, messages)
		}
	}
}

func TestGridFaultsAreWrittenAsTheyAreRead(t *testing.T) {
	const faults = `fault "cable_cut" "c" {;line = ["High St", "M*"];at = "1m";};fault "noise" "n" { target = "Mühle" }`
	first, _ := onHamlet(t, "", faults)
	var written string
	for i := range first.Plan.Faults {
		written += string(renderFault(first.Plan, &first.Plan.Faults[i]))
	}
	second, messages := onHamlet(t, "", written)
	if second == nil {
		t.Fatal(messages)
	}
	same(t, "lines", first.Plan.Faults[0].Lines, []int{0, 2})
	same(t, "faults", second.Plan.Faults, first.Plan.Faults)
}

func TestTheSummaryCountsTheFileBeforeAnyWhatIf(t *testing.T) {
	topology, _ := onHamlet(t, `close = "Old spur";skip_loads = "HP"`, "")
	same(t, "summary", topology.Plan.Grids[0].Summary, plan.GridSummary{
		Format: "pandapower", Unit: "km", LineKM: 0.7, Transformers: 1, Loads: 5, LoadBuses: 4,
		Meters: 3, MetersByBus: 3, MetersByLoad: 3, LVNetworks: 1, LVMeters: 3, LoadTypes: map[string]int{"HH": 3, "HP": 1, "MV": 1},
		LeftOut: map[string]int{"out of service": 1, "loads filtered out": 1, "loads above 1 kV": 1},
	})
}
