package formats_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table/tabletest"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/formats"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

// repeat writes a text for each of count houses, with @ for its number and ^ for the one before.
func repeat(count int, text string) string {
	var all strings.Builder
	for i := 1; i <= count; i++ {
		all.WriteString(strings.ReplaceAll(strings.ReplaceAll(text, "@", fmt.Sprint(i)), "^", fmt.Sprint(i-1)))
	}
	return all.String()
}

// street is one grid in a format: a row of houses 10 m apart.
func street(t testing.TB, format string, houses int) gridtest.Files {
	each := func(text string) string { return repeat(houses, text) }
	switch format {
	case "cable-list":
		return gridtest.Files{"c": "from;to;length (m);customers\n" + each("^;@;10;1\n")}
	case "geojson":
		return gridtest.Files{"g": `{"features": [` + each(`{"properties": {"customers": 1}, "geometry": {"type": "LineString", "coordinates": [[^e1, 0.1], [@e1, 0.3]]}},`) + `{}]}`}
	case "cim":
		terminal := func(of, node string) string {
			return `<c:Terminal><c:Terminal.ConductingEquipment r:resource="#` + of + `"/><c:Terminal.ConnectivityNode r:resource="#` + node + `"/></c:Terminal>`
		}
		return gridtest.Files{"x": `<r:RDF xmlns:c="cim"><c:EnergySource r:ID="s"><c:EnergySource.nominalVoltage>400</c:EnergySource.nominalVoltage></c:EnergySource>` + terminal("s", "0") +
			each(`<c:ACLineSegment r:ID="l@"><c:Conductor.length>10</c:Conductor.length></c:ACLineSegment><c:EnergyConsumer r:ID="h@"/>`+
				terminal("l@", "^")+terminal("l@", "@")+terminal("h@", "@")) + "</r:RDF>"}
	case "gridlabd":
		return gridtest.Files{"m": "object node:0 { name 0; bustype SWING; nominal_voltage 230; }\n" +
			each("object load { name @; }\nobject underground_line { from ^; to @; length 10 m; }\n")}
	case "roseau":
		return gridtest.Files{"r": `{"is_multiphase": true, "buses": [{"id": 0, "nominal_voltage": 400}` + each(`,{"id": @}`) + `], "sources": [{"id": 0, "bus": 0}], "loads": [` +
			each(`,{"id": @, "bus": @}`)[1:] + `], "lines": [` + each(`,{"id": @, "bus1": ^, "bus2": @, "length": 0.01}`)[1:] + "]}"}
	case "simbench":
		return gridtest.Files{
			"Node.csv": "id;vmR;coordID\n0;0.4;\n" + each("@;0.4;\n"), "Line.csv": "id;nodeA;nodeB;length\n" + each("@;^;@;0.01\n"),
			"Load.csv": "id;node\n" + each("@;@\n"), "ExternalNet.csv": "id;node\n0;0\n",
		}
	}
	bus, line, load := [][]any{{"vn_kv"}, {0.4}}, [][]any{{"from_bus", "to_bus", "length_km"}}, [][]any{{"bus"}}
	for i := 1; i <= houses; i++ {
		bus, line, load = append(bus, []any{0.4}), append(line, []any{i - 1, i, 0.01}), append(load, []any{i})
	}
	return gridtest.Files{"p": string(tabletest.Workbook(t, tabletest.Sheet{Name: "bus", Rows: bus}, tabletest.Sheet{Name: "line", Rows: line},
		tabletest.Sheet{Name: "load", Rows: load}, tabletest.Sheet{Name: "ext_grid", Rows: [][]any{{"bus"}, {0}}}))}
}

var streetFormats = strings.Fields("cable-list geojson cim gridlabd roseau simbench pandapower-excel")

func TestOneStreetIsTheSameInEveryFormat(t *testing.T) {
	for _, format := range streetFormats {
		n, err := grid.Read(street(t, format, 20).Write(t), formats.All, "", grid.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		layout := gridtest.CheckImport(t, n, gridtest.Options)
		if got := n.Summary(); got.Format != format || fmt.Sprintf("%.3f", got.LineKM) != "0.200" || layout == nil || len(layout.Devices) != 21 {
			t.Errorf("%s: got %+v", format, got)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, format := range streetFormats {
		for _, houses := range []int{2_000, 20_000} {
			b.Run(fmt.Sprint(format, "/", houses), func(b *testing.B) {
				path := street(b, format, houses).Write(b)
				b.ReportAllocs()
				for b.Loop() {
					if _, err := grid.Read(path, formats.All, "", grid.ReadOptions{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
