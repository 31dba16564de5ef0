package pandapowerxlsx

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table/tabletest"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

func sheets(version int) []tabletest.Sheet {
	rating, parameters := [][]any{{"sn_mva", "vk_percent"}, {0.25, 4}}, [][]any{{nil, "version", "f_hz"}, {0, "2.14", 60}}
	if version == 1 {
		rating, parameters = [][]any{{"sn_kva", "vsc_percent"}, {250, 4}}, [][]any{{nil, "parameter"}, {"version", 1.6}, {"f_hz", 60}}
	}
	return []tabletest.Sheet{
		{Name: "bus", Rows: [][]any{{nil, "name", "vn_kv", "in_service"}, {0, "MV", 20, true}, {5, nil, 0.4, true}, {6, nil, 0.4, true}, {7, nil, 0.4, true}}},
		{Name: "line", Rows: [][]any{
			{nil, "std_type", "from_bus", "to_bus", "length_km", "parallel", "in_service"},
			{0, "NAYY 4x150 SE", 5, 6, 0.125, 2, true}, {1, nil, 6, 7, 0.05, 1, true}, {2, nil, 5, 7, 0.3, 1, false},
		}},
		{Name: "switch", Rows: [][]any{{nil, "bus", "element", "et", "closed"}, {0, 6, 1, "l", false}}},
		{Name: "trafo", Rows: [][]any{append([]any{nil, "hv_bus", "lv_bus"}, rating[0]...), append([]any{3, 0, 5}, rating[1]...)}},
		{Name: "load", Rows: [][]any{{"bus", "p_kw"}, {6, 0}, {6, 0}}},
		{Name: "ext_grid", Rows: [][]any{{nil, "bus"}, {0, 0}}},
		{Name: "bus_geodata", Rows: [][]any{{nil, "x", "y"}, {5, 11.5, 48}}},
		{Name: "parameters", Rows: parameters},
	}
}

func book(t testing.TB, sheets []tabletest.Sheet) gridtest.Files {
	return gridtest.Files{"net.xlsx": string(tabletest.Workbook(t, sheets...))}
}

func TestReadsBothVersions(t *testing.T) {
	for version := 1; version <= 2; version++ {
		n := book(t, sheets(version)).Want(t, Format, grid.ReadOptions{}, "0@20> 5-6:125 3(0@20 5@0.4) 6*2")
		if tr, line := n.Transformers[0], n.Lines[0]; tr.KVA != 250 || tr.UKPercent != 4 || n.MainsHz != 60 || line.MM2 != 150 || line.Parallel != 2 ||
			n.Buses[0].Name != "MV" || n.Buses[1].Place.X != 11.5 || n.Summary().LineKM != 0.175 {
			t.Errorf("version %d: %+v", version, n)
		}
	}
}

func TestReadsASheetThatWasEditedByHand(t *testing.T) {
	changed := sheets(2)
	changed[0].Rows = [][]any{{"Buses"}, {}, {nil, nil, "Vn kV"}, {nil, 0, 20}, {nil, 5, "0,4"}, {nil, 6, 0.4}, {nil, 7, 0.4}}
	book(t, changed).Want(t, Format, grid.ReadOptions{}, "0@20> 5-6:125 3(0@20 5@0.4) 6*2")
}

func TestAMistakeNamesItsSheetAndIndex(t *testing.T) {
	changed := sheets(2)
	changed[1].Rows[2][3] = 99
	_, err := book(t, changed).Read(t, Format, grid.ReadOptions{})
	gridtest.WantError(t, "99", err, "net.xlsx: sheet line 1: to_bus is 99, and there is no such bus")
}

// The workbook's own layers have their target in the table package, so this one changes cells.
func FuzzRead(f *testing.F) {
	f.Add(uint8(1), uint8(1), "0;x;5;6;1e3")
	f.Fuzz(func(t *testing.T, sheet, row uint8, cells string) {
		changed := sheets(1 + int(row)%2)
		rows := changed[int(sheet)%len(changed)].Rows
		var values []any
		for _, cell := range strings.SplitN(cells, ";", 20) {
			values = append(values, cell)
		}
		rows[int(row)%len(rows)] = values
		gridtest.CheckRead(t, Format, grid.Memory("fuzzed", tabletest.Workbook(t, changed...)))
	})
}
