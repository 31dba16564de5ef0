package topologies

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/remplictl/rempli/internal/result"
)

func TestPublicGridsGiveTheirCounts(t *testing.T) {
	for file, want := range map[string]result.Counts{
		"lv_schutterwald.json":          {Segments: 14, AccessPoints: 14, Nodes: 1506},
		"mv_oberrhein_substations.json": {Segments: 143, AccessPoints: 2, Bridges: 141, Nodes: 147},
		"ieee_european_lv/Master.dss":   {Segments: 1, AccessPoints: 1, Nodes: 55},
		"epri_ckt5/Master_ckt5.dss":     {Segments: 585, AccessPoints: 1, Bridges: 584, Nodes: 1372},
	} {
		path, _ := filepath.Abs(filepath.Join("../../shared/grids", file))
		if _, err := os.Stat(path); err != nil {
			t.Skip("the public grids are absent")
		}
		topology, err := Load("../tests/testdata/scenarios/town.hcl", Options{Vars: map[string]string{"grid": path}})
		if err != nil {
			t.Fatal(err)
		}
		same(t, file, topology.Plan.Counts(), want)
		if place := topology.Plan.Devices[0].Place; place == nil || place.Geographic != (filepath.Ext(file) == ".json") {
			t.Errorf("%s: the access point is at %v", file, place)
		}
	}
}

func TestGridsMixWithOtherBlocks(t *testing.T) {
	topology, err := Parse([]byte(lines(`segment "own" {};access_point "own" { segment = "own" };`+
		`grid "a" { file = "valley.dss" };grid "b" {;file = "valley.dss";lv_loss_db_per_km = 100;protocol = "basic";};`+
		`access_point "spare" { segment = "b-segment-mill" }`)), "t.hcl", "examples", Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := topology.Plan
	same(t, "counts", p.Counts(), result.Counts{Segments: 13, AccessPoints: 4, Bridges: 10, Nodes: 290})
	a, b := p.Segments[2], p.Segments[8]
	same(t, "names", []string{a.Name, b.Name, p.Devices[b.Stations[0]].Name}, []string{"a-segment-mill", "b-segment-mill", "b-bridge-mill"})
	same(t, "loss", b.Medium.Cable.Spans[0].LossDB, 2*a.Medium.Cable.Spans[0].LossDB)
	// The spare stands beside the bridge, and the nodes keep their junctions.
	same(t, "junctions", b.Medium.Cable.StationAt, append(a.Medium.Cable.StationAt[:1:1], a.Medium.Cable.StationAt...))
	same(t, "place", p.Devices[b.Stations[1]].Place, p.Devices[b.Stations[0]].Place)
}
