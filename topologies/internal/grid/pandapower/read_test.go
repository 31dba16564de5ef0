package pandapower

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

// tables gives each table as its columns and rows, parted by bars. Indices count from 0.
type tables map[string]string

var village = tables{
	"bus":         "vn_kv in_service|110,true|20,true|0.4,true|0.4,true|0.4,true|10,true|0.4,false",
	"bus_geodata": "x y|1,2|NaN,null",
	"ext_grid":    "bus|0",
	"trafo3w":     "hv_bus mv_bus lv_bus|0,1,5",
	"trafo":       "hv_bus lv_bus in_service|1,2,true|1,3,false",
	"line":        "from_bus to_bus length_km|2,3.0,0.05|3,6,0.01",
	"switch":      `bus element et closed|3,4,"b",true|2,0,"l",true`,
	"load":        "bus|3|3|6",

	"asymmetric_load": "bus|4",
	"sgen":            "bus|3|4",
	"res_bus":         "bus|0",
}

const villageText = "3-4:0 2-3:50 0(1@20 2@0.4) 3w-0(0@110 1@20 5@10) 3*2 4*1"

func (t tables) with(name, table string) tables {
	changed := maps.Clone(t)
	changed[name] = table
	return changed
}

func (t tables) bare() string {
	frames := map[string]any{"version": "2.14.0", "f_hz": 50}
	for name, table := range t {
		rows := strings.Split(table, "|")
		index := make([]int, len(rows)-1)
		for i := range index {
			index[i] = i
		}
		frames[name] = map[string]string{"_class": "DataFrame", "orient": "split", "_object": fmt.Sprintf(`{"columns":%s,"index":%s,"data":[[%s]]}`,
			quote(strings.Fields(rows[0])), quote(index), strings.Join(rows[1:], "],["))}
	}
	return string(quote(frames))
}

func (t tables) file() string { return `{"_class":"pandapowerNet","_object":` + t.bare() + "}" }

func TestEveryWrapperGivesTheSameNetwork(t *testing.T) {
	for name, text := range map[string]string{
		"current": village.file(),
		"2.0":     `{"_object":` + string(quote(village.bare())) + "}",
		"twice":   string(quote(village.file())) + "\n",
		"bare":    village.bare(),
		"NaN":     strings.Replace(village.file(), `"f_hz":50`, `"f_hz":-Infinity`, 1),
	} {
		n, err := Parse([]byte(text))
		if err != nil || !Format.Recognise(grid.Memory("net", []byte(text))) {
			t.Fatalf("%s is not read, or not recognised: %v", name, err)
		}
		if got := gridtest.Network(n); got != villageText || !reflect.DeepEqual(n.Skipped, map[string]int{"sgen": 2, outOfService: 3}) {
			t.Errorf("%s: got %s, skipping %v", name, got, n.Skipped)
		}
		if *n.Buses[0].Place != *grid.PlaceAt(1, 2) || n.Buses[1].Place != nil {
			t.Errorf("%s: places are %v and %v", name, n.Buses[0].Place, n.Buses[1].Place)
		}
	}
}

func TestOpenSwitchesOfEveryKind(t *testing.T) {
	for opened, want := range map[string]string{
		`3,4,"b"`:  "2-3:50 0(1@20 2@0.4) 3w-0(0@110 1@20 5@10) 3*2 4*1",
		`3,0,"l"`:  "0(1@20 2@0.4) 3w-0(0@110 1@20 5@10) 3*2 4*1",
		`1,0,"t"`:  "2-3:50 3w-0(0@110 1@20 5@10) 3*2 4*1",
		`5,0,"t3"`: "2-3:50 0(1@20 2@0.4) 3w-0(0@110 1@20) 3*2 4*1",
	} {
		n, err := Parse([]byte(village.with("switch", "bus element et closed|"+opened+",false").file()))
		if err != nil || gridtest.Network(n) != want {
			t.Errorf("%s: got %s, %v", opened, gridtest.Network(n), err)
		}
	}
}

func TestSlackGeneratorsImpedancesAndGeoJSON(t *testing.T) {
	point := json.RawMessage(`{"coordinates":[8,48],"type":"Point"}`)
	n, err := Parse([]byte(tables{
		"bus": fmt.Sprintf("vn_kv geo|20,%s|20,%s", quote(string(point)), point),
		"gen": "bus slack|0,true|1,false", "impedance": "from_bus to_bus|0,1", "load": "bus|1",
	}.file()))
	if err != nil {
		t.Fatal(err)
	}
	layout := gridtest.CheckImport(t, n, gridtest.Options)
	if got := gridtest.Devices(layout); got != "ap-gen-0 node-1<gen-0" || n.Buses[0].Place.Y != 48 || n.Buses[0].Place == n.Buses[1].Place {
		t.Errorf("got %s at %v", got, n.Buses[0].Place)
	}
}

func TestCoordinatesInAnyFormNeverStopTheImport(t *testing.T) {
	const features = `{"type":"FeatureCollection","features":[{"id":"0","properties":{"x":0,"y":0},"geometry":{"type":"Point","coordinates":[8,48]}}]}`
	for geodata, want := range map[string]struct {
		place *plan.Place
		notes int
	}{
		`{"_class":"GeoDataFrame","columns":{"_class":"Index"},"_object":` + string(quote(features)) + "}": {grid.PlaceAt(8, 48), 0},
		"null": {},
		"[1]":  {nil, 1},
	} {
		n, err := Parse([]byte(`{"bus":{"columns":["vn_kv"],"index":[0],"data":[[1]]},"bus_geodata":` + geodata + "}"))
		if err != nil || !reflect.DeepEqual(n.Buses[0].Place, want.place) || len(n.Notes) != want.notes {
			t.Errorf("%s: got %+v, %v", geodata, n, err)
		}
	}
}

func TestWhatTheSignalNeedsIsKept(t *testing.T) {
	text := village.
		with("line", `name from_bus to_bus length_km std_type r_ohm_per_km x_ohm_per_km c_nf_per_km parallel in_service|"High St",2,3,0.05,"own",0.2,0.08,260,2,true|7.0,3,4,1,null,1,1,1,1,false|null,3,99,null,null,1,1,1,1,false`).
		with("trafo", `name hv_bus lv_bus sn_mva vk_percent|"Mill",1,2,0.4,4`).
		with("asymmetric_load", `name type bus p_a_mw p_b_mw p_c_mw|"No. 1","HH",4,0,0.002,0`).bare()
	n, err := Parse([]byte(`{"std_types":{"line":{"own":{"type":"ol","q_mm2":70}}},` + text[1:]))
	if err != nil {
		t.Fatal(err)
	}
	street := grid.Line{ID: "0", Name: "High St", A: 2, B: 3, KM: 0.05, Switches: []grid.Switch{{ID: "1"}},
		Conductor: grid.Conductor{Type: "own", Laying: grid.Overhead, MM2: 70, ROhmPerKM: 0.2, XOhmPerKM: 0.08, CNFPerKM: 260, Parallel: 2}}
	if len(n.Lines) != 3 || !reflect.DeepEqual(n.Lines[1], street) || !n.Lines[2].OutOfService || n.Lines[2].Name != "7" {
		t.Errorf("lines: %+v", n.Lines)
	}
	if got := n.Transformers[0]; got.Name != "Mill" || got.KVA != 400 || got.UKPercent != 4 {
		t.Errorf("transformer: %+v", got)
	}
	if got := n.Loads[2]; got != (grid.Load{ID: "asymmetric-0", Name: "No. 1", Type: "HH", Bus: 4, Phases: grid.L2}) {
		t.Errorf("load: %+v", got)
	}
}

func TestTablesAsText(t *testing.T) {
	n, err := FromTables(map[string]Table{
		"bus":        {Columns: []string{"vn_kv", "in_service"}, Index: []string{"4", "5"}, Rows: [][]string{{"20", "TRUE"}, {"0.4"}}},
		"trafo":      {Columns: []string{"hv_bus", "lv_bus", "sn_kva"}, Index: []string{"0"}, Rows: [][]string{{"4", "5.0", "250"}}},
		"sgen":       {Columns: []string{"bus"}, Index: []string{"0"}, Rows: [][]string{{"5"}}},
		"parameters": {Columns: []string{"f_hz"}, Index: []string{"0"}, Rows: [][]string{{"60"}}},
	})
	if err != nil || gridtest.Network(n) != "0(4@20 5@0.4)" || n.Transformers[0].KVA != 250 || n.MainsHz != 60 || n.Skipped["sgen"] != 1 {
		t.Errorf("got %+v, %v", n, err)
	}
}

func TestTablesByColumn(t *testing.T) {
	n, err := Parse([]byte(`{"bus":{"orient":"columns","_object":{"vn_kv":{"10":1,"9":1}}},"load":{"orient":"columns","_object":{"bus":{"0":10,"1":9}}}}`))
	if err != nil || gridtest.Network(n) != "9*1 10*1" {
		t.Errorf("got %+v, %v", n, err)
	}
}

func TestMistakesNameTheirElement(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"bus\": [":                "line 2: this is not whole",
		"[1]":                          "not a pandapower network",
		`{"_object":"x"}`:              "not a pandapower network",
		`{"bus":{"name":{"0":"old"}}}`: "before pandapower 2.0",
		strings.Repeat(`{"a":`, 20000): "max depth",

		village.with("load", "bus|3|77").file():                             "load 1: bus is 77, and there is no such bus",
		village.with("load", "bus|3,4").file():                              "load 0: it does not have one value",
		village.with("load", `bus in_service|3,"perhaps"`).file():           "true or false",
		village.with("line", "from_bus to_bus|2,3").file():                  "line 0: length_km is missing",
		village.with("line", "from_bus to_bus length_km|2,3,-1").file():     "length_km must be a number",
		village.with("switch", `bus element et closed|2,3,"q",true`).file(): "et must be",
	} {
		_, err := Parse([]byte(text))
		gridtest.WantError(t, text, err, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(village.file()))
	f.Add([]byte(`{"bus":{"columns":["vn_kv"],"index":[0],"data":[[NaN]]},"load":{"orient":"columns","_object":{"bus":{"0":0}}}}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if n, err := Parse(text); err == nil {
			gridtest.CheckImport(t, n, gridtest.Options)
		}
	})
}
