package formats_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table/tabletest"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/formats"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

const shared = "../../../../../shared/grids"

// The counts were taken from the files by a script that shares nothing with the readers.
func TestPublicGridsHaveTheirCounts(t *testing.T) {
	if _, err := os.Stat(shared); err != nil || testing.Short() {
		t.Skip("the public grids are not in ../shared, or time is short")
	}
	for _, want := range []struct {
		file, format               string
		loads, buses, transformers int
		km                         float64
	}{
		{"cim/example_multivoltage.zip", "cim", 25, 25, 3, 193.12},
		{"cim/SimBench_1-HVMV-mixed-1.105-0-sw_modified.zip", "cim", 154, 150, 4, 1199.55},
		{"simbench/1-LV-rural1--0-no_sw", "simbench", 13, 13, 1, 0.5597},
		{"glm/R1-12.47-4.glm", "gridlabd", 50, 50, 50, 10.1431},
		{"glm/IEEE_13_Node_With_Houses.glm", "gridlabd", 15, 15, 16, 2.4994},
		{"roseau/LVFeeder18498_Winter.json", "roseau", 32, 16, 1, 1.2038},
		{"roseau/MVFeeder251_Winter.json", "roseau", 106, 53, 0, 38.3041},
		{"pandapower-excel/grid1_landnetz.xlsx", "pandapower-excel", 100, 30, 1, 8.7508},
		{"pandapower-excel/net_dorfnetz.xlsx", "pandapower-excel", 57, 57, 1, 3.412},
		{"geojson/urbanopt_electric_network.json", "geojson", 13, 13, 3, 4.1779},
		{"../field/cables.csv", "cable-list", 12, 4, 0, 0.348},
	} {
		n, err := grid.Read(filepath.Join(shared, want.file), formats.All, "", grid.ReadOptions{})
		if err != nil {
			t.Error(err)
			continue
		}
		got := n.Summary()
		if got.Format != want.format || got.Loads != want.loads || got.LoadBuses != want.buses || got.Transformers != want.transformers || math.Abs(got.LineKM/want.km-1) > 1e-4 {
			t.Errorf("got %+v, want %+v", got, want)
		}
		if gridtest.CheckImport(t, n, gridtest.Options) == nil {
			t.Errorf("%s gives no network", want.file)
		}
	}
}

func TestKnownFormatsAreRefusedByName(t *testing.T) {
	dgsBook := tabletest.Workbook(t, tabletest.Sheet{Name: "General"}, tabletest.Sheet{Name: "ElmTerm"})
	for content, want := range map[string]string{
		`{"version": "1.0", "type": "input", "is_batch": false, "data": {}}`:  "power-grid-model data set, which cannot be read; it has ohms but no lengths",
		`{"node": [{"id": 1, "u_rated": 400}], "line": []}`:                   "power-grid-model",
		"[GENERAL]\nCYME_VERSION=8.02\n[SI]\n":                                "CYME export, which cannot be read; convert it",
		"[SECTION]\nFORMAT_SECTION=ID,From,To\ns,a,b\nt,b,c\nu,c,d\nv,d,e\n":  "CYME",
		"$$General;ID(a:40);Descr(a:40);Val(a:40)\n1;Version;5.0\n":           "PowerFactory DGS export, which cannot be read; export the project",
		`{"General": {"Attributes": ["FID"], "Values": []}}`:                  "PowerFactory DGS",
		`{"bus": {"name": {"0": "a"}, "vn_kv": {"0": 0.4}}, "std_types": {}}`: "pandapower JSON from before version 2",
		`{"bus": "{\"vn_kv\":{\"0\":0.4}}"}`:                                  "save it again with pandapower.to_json",
		string(dgsBook):                                                       "PowerFactory DGS",
	} {
		_, err := grid.Read(gridtest.Files{"grid": content}.Write(t), formats.All, "", grid.ReadOptions{})
		gridtest.WantError(t, content, err, want)
	}
}

func TestLookalikesGoToTheirOwnReaders(t *testing.T) {
	const script = "Clear\nNew Circuit.c bus1=a\nNew Line.l bus1=a bus2=b length=1 units=m\nNew Load.x bus1=b\n"
	for want, inputs := range map[string][]gridtest.Files{
		"cable-list": {{"a": "from;to;length\nNew St.;b;10\n"}, {"a.csv": "from;to;length\na;b;10\n", "README": "Cables, as built"}},
		"opendss":    {{"a": script}, {"m.dss": script, "Lines.csv": "Bus1,Bus2,Length\na,b,1\n"}, {"a": "! from, to, length\n" + script}},
	} {
		for _, files := range inputs {
			if n, err := grid.Read(files.Write(t), formats.All, "", grid.ReadOptions{}); err != nil || n.Format != want {
				t.Errorf("%q: got %+v, %v; want %s", files, n, err, want)
			}
		}
	}
}

func TestAZipBombIsRefusedUnread(t *testing.T) {
	bomb := tabletest.Zip(t, map[string]string{"eq.xml": `<rdf:RDF xmlns:cim="cim">` + strings.Repeat("<a/>", 3<<20)})
	_, err := grid.Read(gridtest.Files{"grid.zip": string(bomb)}.Write(t), formats.All, "", grid.ReadOptions{})
	gridtest.WantError(t, "a bomb", err, "200 times its size")
}
