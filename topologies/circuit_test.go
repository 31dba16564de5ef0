package topologies

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
)

func circuitStreet(body string) string {
	return lines(`segment "lv" {;medium "circuit" {;` + body + `;};};access_point "ap" {};node "m" { count = 4 };`)
}

func parseIn(t *testing.T, source, folder string) *Topology {
	t.Helper()
	topology, err := Parse([]byte(source), "t.hcl", folder, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return topology
}

func TestCircuitMistakes(t *testing.T) {
	for body, want := range map[string]string{
		`houses = "hevy"`:                                             `Did you mean "heavy"?`,
		`phases = 2`:                                                  `must be 1 or 3`,
		`band = "fcc";frequency_hz = 63000`:                           `not both`,
		`default_cable = "nayy15"`:                                    `Did you mean`,
		`cable "c" {;r_ohm_per_km = 1;l_uh_per_km = 1;}`:              `needs the attribute "c_nf_per_km"`,
		`load { at = "m-1" }`:                                         `at least one of r_ohm`,
		`phases = 1;load {;at = "ap";r_ohm = 1;phase = 2;}`:           `from 1 to 1`,
		`load {;at = "n-1";r_ohm = 1;}`:                               `Did you mean "m-1"?`,
		`noise { worst_at = "7pm" }`:                                  `must be a time of day`,
		`noise { level = 3 }`:                                         `unknown attribute "level"`,
		`filters = ["x"]`:                                             `"x"`,
		`disturber "d" {}`:                                            `needs the attribute "at"`,
		`disturber "d" {;at = "m-1";from = "09:00";}`:                 `needs the attribute "until"`,
		`disturber "d" {;at = "m-1";every = "1h";}`:                   `needs the attribute "duration"`,
		`house {;at = "ap";r_ohm = 1;}`:                               `no meter named "ap"`,
		`site {;at = "j";noise_db = 1;}`:                              `no junction or bus named "j"`,
		`fitted {;links = 9;error_db = 1;seed = 1;measured = [[1]];}`: `measured takes a list of links`,
	} {
		if found := diagnose(circuitStreet(body), nil); len(found) != 1 || !strings.Contains(found[0].Message, want) {
			t.Errorf("%s: got %v, want %s", body, found, want)
		}
	}
	for source, want := range map[string]string{
		strings.Replace(circuitStreet(""), "medium", "rempli { frame_bytes = 1024 }\nmedium", 1): "needs an SNR of 45 dB",
		lines(`segment "lv" {};access_point "ap" {};node "m" { filter = true }`):                 "filter has no effect",
	} {
		if found := diagnose(source, nil); len(found) != 1 || !strings.Contains(found[0].Message, want) {
			t.Errorf("got %v, want %s", found, want)
		}
	}
}

func TestCircuitDealsPhasesAndPlacesParts(t *testing.T) {
	source := circuitStreet(`filters = "m-3";disturber "pv" {;at = ["m-3", "x"];from = "22:00";until = "06:00";}`) +
		lines(`node "x" {;phase = 3;filter = true;};node "y" {};repeater "r" {}`)
	n := parseIn(t, source, ".").Plan.Segments[0].Medium.Circuit
	var phases []int
	for _, s := range n.Stations {
		phases = append(phases, s.Phase)
	}
	if !reflect.DeepEqual(phases, []int{0, 1, 2, 3, 1, 3, 2, 0}) || len(n.Houses) != 6 || !n.Houses[3].Filtered || !n.Houses[4].Filtered || n.Houses[5].Filtered {
		t.Errorf("phases %v, houses %+v", phases, n.Houses)
	}
	for at, want := range map[time.Duration]bool{0: true, 6 * time.Hour: false, 22 * time.Hour: true, 53 * time.Hour: true, 55 * time.Hour: false} {
		if d := n.Disturbers[1]; d.On(at) != want || !d.Filtered || d.Phase != 3 {
			t.Errorf("at %v: %+v", at, d)
		}
	}
}

const circuitGrid = `Set DefaultBaseFrequency=50
New Circuit.c basekv=20 bus1=mv
New Transformer.t windings=2 buses=[mv a] kvs=[20 0.4] kvas=[400 400] xhl=4
New Linecode.nayy nphases=3 r1=0.208 x1=0.08 c1=261 units=km
New Line.ab bus1=a bus2=b linecode=nayy length=100 units=m
New Line.bc bus1=b bus2=c linecode=nayy length=200 units=m
New Load.b bus1=b.2 phases=1 kv=0.23 kw=2
New Load.c bus1=c.3 phases=1 kv=0.23 kw=2
`

func gridFolder(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "g.dss"), []byte(circuitGrid), 0o666); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestAGridIsTheCircuitThatItDescribes(t *testing.T) {
	const parts = `houses = "none";cable "nayy" {;r_ohm_per_km = 6;r_at_hz = 63000;l_uh_per_km = 250;c_nf_per_km = 180;};load {;at = "b";r_ohm = 3;};`
	imported := parseIn(t, lines(`grid "g" {;file = "g.dss";channel = "circuit";circuit {;`+parts+`};}`), gridFolder(t)).Plan.Segments[0].Medium.Solve(1)
	written := parseIn(t, lines(`segment "s" {;medium "circuit" {;default_cable = "nayy";`+parts+
		`span {;between = ["a", "b"];length_m = 100;};span {;between = ["b", "c"];length_m = 200;};};}
		access_point "a" {};node "b" { phase = 2 };node "c" { phase = 3 }`), ".").Plan.Segments[0].Medium.Solve(1)
	for _, link := range [][2]int{{0, 1}, {2, 0}, {1, 2}} {
		if got, want := imported.LossDB(link[0], link[1]), written.LossDB(link[0], link[1]); math.Abs(got-want) > 1e-3 {
			t.Errorf("%v: %v dB, and %v by hand", link, got, want)
		}
	}
}

func TestGridDataGiveTheCableAndTheTransformer(t *testing.T) {
	source := lines(`grid "g" {;file = "g.dss";channel = "circuit";link {;between = ["g-ap-t", "g-node-c"];lqi = 52;one_way = true;};}`)
	m := parseIn(t, source, gridFolder(t)).Plan.Segments[0].Medium
	if cable, leakage := m.Circuit.Spans[0].Cable, m.Circuit.Loads[0].L; math.Abs(cable.L-0.255e-6) > 1e-9 || math.Abs(cable.SkinR-24.6e-6) > 0.3e-6 || math.Abs(leakage-51e-6) > 1e-6 {
		t.Errorf("cable %+v, leakage %v", cable, leakage)
	}
	if s := m.Solve(1); math.Abs(s.SNRdB(0, 2)-3) > 1e-4 || s.SNRdB(2, 0) < 20 {
		t.Errorf("the measured link has %v dB, and its reverse %v", s.SNRdB(0, 2), s.SNRdB(2, 0))
	}
	if cut := m.Without([]int{1}).Solve(1); cut.LossDB(0, 2) < 299 || cut.LossDB(0, 1) > 30 {
		t.Errorf("after the cut: %v and %v dB", cut.LossDB(0, 2), cut.LossDB(0, 1))
	}
	var travelled plan.Medium
	if packed, err := msgpack.Marshal(m); err != nil || msgpack.Unmarshal(packed, &travelled) != nil || !reflect.DeepEqual(travelled.Circuit, m.Circuit) {
		t.Errorf("the circuit changes on its way to a worker: %v", err)
	}
}

func TestAFitIsWrittenIntoAnyShapeOfBlock(t *testing.T) {
	folder := gridFolder(t)
	for _, source := range []string{
		lines(`grid "g" {;file = "g.dss";channel = "circuit";}`),
		lines(`grid "g" {;file = "g.dss";channel = "circuit";circuit { houses = "light" };}`),
		circuitStreet(`noise { spread_db = 3 } # kept;site {;at = "m-0";noise_db = 4;}`),
	} {
		topology := parseIn(t, source, folder)
		for range 2 { // the second fit replaces the first
			n := *topology.Plan.Segments[0].Medium.Circuit
			n.Class, n.HouseScale, n.Noise.DBuV, n.Noise.WorstAt, n.Fit = circuit.Heavy, 1.25, 71.5, 5*time.Hour, &circuit.Fit{Links: 9, ErrorDB: 2.5, Seed: 1}
			n.Houses[1].Stated, n.Houses[1].Known, n.Junctions[2].NoiseDB = &circuit.Impedance{R: 2}, 0.25, -3
			n.Seen = []circuit.Seen{{From: 0, To: 1, SNRdB: 12.5}}
			path := filepath.Join(t.TempDir(), "new.hcl")
			err := topology.Save(path, Changes{Fitted: []*circuit.Network{&n}})
			if err == nil {
				topology, err = Load(path, Options{})
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := topology.Plan.Segments[0].Medium.Circuit; !reflect.DeepEqual(got, &n) || len(topology.Warnings) > 0 {
				t.Errorf("wrote %+v\nread %+v\n%v", n, *got, topology.Warnings)
			}
		}
	}
}

func TestAGridWarnsOfWhatItsCircuitCannotReach(t *testing.T) {
	folder := gridFolder(t)
	for level, want := range map[string]string{"65": "", "125": "2 device(s) are out of their master's reach with median houses and noise: g-node-b, g-node-c."} {
		warnings := parseIn(t, lines(`grid "g" {;file = "g.dss";channel = "circuit";circuit {;noise { level_dbuv = `+level+` };};}`), folder).Warnings
		if len(warnings) != min(len(want), 1) || want != "" && !strings.HasPrefix(warnings[0].Message, want) {
			t.Errorf("at %s dBµV: %v", level, warnings)
		}
	}
}
