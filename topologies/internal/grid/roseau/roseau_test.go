package roseau

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

const latest = `{"version": 5, "is_multiphase": true,
"buses": [{"id": "mv"}, {"id": 1, "geometry": {"type": "Point", "coordinates": [2.5, 48]}}, {"id": 2}, {"id": 3}],
"lines": [{"id": "l", "bus1": 1, "bus2": 2, "length": 0.12, "params_id": "U", "phases": "abcn", "results": {"x": NaN}}],
"switches": [{"id": "s", "bus1": 2, "bus2": 3, "closed": false}],
"transformers": [{"id": "t", "bus_hv": "mv", "bus_lv": 1, "params_id": "T"}],
"loads": [{"id": "x_consumption", "bus": 2, "phases": "bn"}, {"id": "x_production", "bus": 2, "phases": "bn"}],
"sources": [{"id": "v", "bus": "mv"}],
"lines_params": [{"id": "U", "line_type": "UNDERGROUND", "sections": [150, 70], "z_line": [[[0.2, 0], [0, 0.2]], [[0.33, 0.25], [0.25, 0.33]]]}],
"transformers_params": [{"id": "T", "uhv": 20000, "ulv": 400, "sn": 160000, "vsc": 0.04}]}`

const first = `{"buses": [
	{"id": 1, "type": "slack", "loads": [], "voltages": {"va": [230.94, 0]}, "geometry": "POINT (2.5 48)"},
	{"id": 2, "type": "bus_neutral", "loads": [{"id": 7, "function": "ys_neutral"}]}],
"branches": [{"id": 5, "type": "line", "bus1": 1, "bus2": 2, "length": 0.1, "type_name": "U"}], "line_types": [{"name": "U"}]}`

var unset grid.ReadOptions

func network(text string) gridtest.Files { return gridtest.Files{"n.json": text} }

func TestReadsTheLatestVersion(t *testing.T) {
	n := network(latest).Want(t, Format, unset, "mv@20> 1-2:120 t(mv@20 1@0.4) 2*2")
	if got := gridtest.Conductor(n.Lines[0]); got != "U cable 150 r=0.2 x=0.08 c=0 111" {
		t.Error(got)
	}
	if n.Loads[0].Unmetered || !n.Loads[1].Unmetered || n.Loads[0].Phases != grid.L2 || n.Transformers[0].KVA != 160 || n.Buses[1].Place.X != 2.5 || !n.Lines[1].Open {
		t.Errorf("%+v", n)
	}
}

func TestReadsOtherVersions(t *testing.T) {
	if n := network(first).Want(t, Format, unset, "1@0.4> 1-2:100 2*1"); n.Buses[0].Place.Y != 48 {
		t.Errorf("%+v", n.Buses[0].Place)
	}
	network(`{"version": 1, "buses": [{"id": "a", "phases": "abcn"}, {"id": "b"}], "loads": [{"id": 1, "bus": "b"}],
		"branches": [{"id": "s", "type": "switch", "bus1": "a", "bus2": "b"}],
		"sources": [{"id": 1, "bus": "a", "phases": "abcn", "voltages": [[0, 230.94]]}]}`).Want(t, Format, unset, "a@0.4> a-b:0 b*1")
	n := network(`{"is_multiphase": false, "buses": [{"id": "a"}, {"id": "b"}], "sources": [{"id": 1, "bus": "a", "voltage": [20000, 0]}],
		"lines": [{"id": 1, "bus1": "a", "bus2": "b", "length": 2, "params_id": "O"}],
		"lines_params": [{"id": "O", "z_line": [0.6, 0.35], "section": 54, "line_type": "overhead"}]}`).Want(t, Format, unset, "a@20> a-b:2000")
	if got := gridtest.Conductor(n.Lines[0]); got != "O overhead 54 r=0.6 x=0.35 c=0 000" {
		t.Error(got)
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range [][3]string{
		{`"bus2": 2`, `"bus2": 9`, `n.json:3: "l" is at the bus "9", and there is none such`},
		{`0.12`, `-1`, `n.json:3: the line "l" needs a length`},
		{`0.12`, `"far"`, `n.json:3: the value Length must not be a JSON string`},
		{`{"id": 3}`, `{"id": 2}`, `n.json:2: two buses have the id "2"`},
		{`"uhv": 20000, `, ``, `n.json:5: the transformer "t" has no voltages`},
		{`"closed": false`, "\n\nclosed", `n.json:6: this is not whole, valid JSON`},
		{`0.04}]}`, ``, `n.json:9: this is not whole, valid JSON`},
	} {
		_, err := network(strings.Replace(latest, c[0], c[1], 1)).Read(t, Format, unset)
		gridtest.WantError(t, c[1], err, c[2])
	}
}

func FuzzRead(f *testing.F) { gridtest.Fuzz(f, Format, latest, first) }
