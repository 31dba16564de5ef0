package geojson

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

func layerOf(crs string, features ...string) string {
	if crs != "" {
		crs = `"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::` + crs + `"}}, `
	}
	return `{"type": "FeatureCollection", ` + crs + `"features": [` + "\n" + strings.Join(features, ",\n") + "]}"
}

func shape(kind, coordinates, properties string) string {
	return `{"type": "Feature", "properties": {` + properties + `}, "geometry": {"type": "` + kind + `", "coordinates": ` + coordinates + `}}`
}

func line(coordinates, properties string) string {
	return shape("LineString", "["+coordinates+"]", properties)
}

func point(coordinates, properties string) string {
	return shape("Point", "["+coordinates+"]", properties)
}

func one(features ...string) gridtest.Files {
	return gridtest.Files{"g.json": layerOf("", features...)}
}

var unset grid.ReadOptions

var (
	edges = layerOf("2056",
		line("[2600100, 1200000], [2600000, 1200000]", `"u": 1, "v": 2, "length": 0.11, "OHL": "True", "x": 0.01, "load": 3`),
		line("[2600100, 1200000], [2600100, 1200040]", `"u": 2.0, "v": "3", "length": 0.04, "OHL": "False"`))
	nodes = layerOf("2056",
		point("2600100, 1200040", `"osmid": 3, "source": "False", "el_dmd": 0.01, "voltage": 0.98`),
		point("2600100, 1200000", `"osmid": 2, "source": "False", "el_dmd": 0.0, "voltage": NaN`),
		point("2600000, 1200000", `"osmid": 1, "source": "True", "el_dmd": 0.0, "voltage": 1.0`))
)

func TestJoinsByIdentifiers(t *testing.T) {
	n := gridtest.Files{"7_edges": edges, "7_nodes": nodes}.Want(t, Format, unset, "1@0.4> 1-2:110 2-3:40 3*1", "in km, which fits the drawn lines")
	if n.Lines[0].Laying != grid.Overhead || n.Lines[1].Laying != grid.Cable {
		t.Errorf("%+v", n.Lines)
	}
	n = gridtest.Files{"e": edges}.Want(t, Format, grid.ReadOptions{Source: "3", LengthUnit: "km"}, "3@0.4> 1-2:110 2-3:40 1*1", "dead ends")
	if n.Buses[0].Place.X != 2600000 {
		t.Error("the first line is drawn backwards, and its start is at its last point")
	}
}

func TestJoinsByPlace(t *testing.T) {
	files := one(
		line("[1000, 0], [1100, 0]", `"id": "main"`),
		line("[1100.5, 0], [1100.5, 50]", `"id": "near"`),
		line("[1025, 20], [1025, 0.2]", `"id": "tap"`),
		line("[1100.5, 53], [1100.5, 90]", `"id": "far"`),
		point("1000, 0", `"name": "T", "type": "Transformer"`),
		point("1025, 20", `"name": "H1", "type": "house"`),
		point("1075, 0", `"name": "H2", "customers": 3`),
		shape("Polygon", "[[[1098, 49], [1104, 49], [1104, 51], [1098, 51], [1098, 49]]]", `"name": "H3", "type": "Building"`),
		point("1050, 30", `"name": "lost", "type": "house"`),
		point("1050, 0", `"name": "pole"`))
	files.Want(t, Format, unset, "T@0.4> T-tap-end:25 tap-end-pole:25 pole-H2:25 H2-main-end:25 main-end-H3:50 H1-tap-end:19.8 far-start-far-end:37 H3*1 H1*1 H2*1",
		"1 points with customers are left out", "that they miss by less than 1 m")
	if n, err := files.Read(t, Format, grid.ReadOptions{ToleranceM: 4}); err != nil || !strings.Contains(gridtest.Fed(n), "H3-far-end") {
		t.Errorf("a wider tolerance gives %v", err)
	}
}

func TestAStationJoinsTheCablesAtItsWalls(t *testing.T) {
	one(
		line("[1004, 2], [1050, 2]", `"id": "east"`), line("[1000, 2], [960, 2]", `"id": "west"`), line("[900, 9], [1100, 9]", `"type": "Road"`),
		shape("Polygon", "[[[1000, 0], [1004, 0], [1004, 4], [1000, 4], [1000, 0]]]", `"name": "S", "type": "Substation"`),
	).Want(t, Format, unset, "S@0.4> S-east-end:46 S-west-end:40 east-end*1 west-end*1", "dead ends")
}

func TestShortLinesKeepTheirLength(t *testing.T) {
	one(line("[500, 0], [500.6, 0]", `"id": "a"`), line("[500.6, 0], [501.2, 0]", `"id": "b"`), line("[501.2, 0], [501.8, 0]", `"id": "c"`)).
		Want(t, Format, unset, "a-start@0.4> a-start-a-end:0.6 a-end-b-end:0.6 b-end-c-end:0.6 c-end*1", "no point on a line is marked as the source")
}

// A thousandth of a degree of longitude at 60° north is half of one at the equator, 55.66 m.
func TestDegreesAndWebMercatorGiveMetres(t *testing.T) {
	const want = "a-start@0.4> a-start-a-end:55.6597 a-end*1"
	one(line("[0, 60, 12], [0.001, 60, 14]", `"id": "a"`)).Want(t, Format, unset, want, "dead ends")
	gridtest.Files{"g": layerOf("3857", line("[0, 8399737.89], [111.31949, 8399737.89]", `"id": "a"`))}.Want(t, Format, unset, want, "dead ends")
	gridtest.Files{"g": "\x1e" + shape("MultiLineString", "[[[0, 60], [0.001, 60]]]", `"id": "a"`) + "\n"}.Want(t, Format, unset, want, "dead ends")
}

func TestColumnsAndVoltages(t *testing.T) {
	options := grid.ReadOptions{Columns: map[string]string{"from": "K1", "to": "K2", "length": "L_m", "customers": "WE", "node": "K"}}
	one(
		line("[8, 50], [8.01, 50]", `"K1": "a", "K2": "b", "L_m": "700,5", "voltage": "20000"`),
		line("[8.01, 50], [8.011, 50]", `"K1": "B", "K2": "c", "L_m": 70, "voltage": 400`),
		point("8, 50", `"K": "a", "is_source": true`), point("8.02, 50", `"K": "c", "WE": 6`),
	).Want(t, Format, options, "a@20> a-b@20kV:700.5 b-c:70 b(b@20kV@20 b@0.4) c*1", "taken for a transformer")
}

func district() []string {
	const outline = "[[[0, 0], [0, 0.001], [0.001, 0], [0, 0]]]"
	wire := func(from, to string) string {
		return line("[0, 0], [0, 0.00027]", `"type": "ElectricalConnector", "startJunctionId": "`+from+`", "endJunctionId": "`+to+`", "total_length": 100`)
	}
	junction := func(id, link string) string {
		return point("0, 0", `"type": "ElectricalJunction", "id": "`+id+`", `+link)
	}
	return []string{
		shape("Polygon", outline, `"id": "s", "type": "District System", "district_system_type": "Electrical Substation"`),
		shape("Polygon", outline, `"id": "t", "district_system_type": "Transformer", "electrical_catalog_name": "PM_13_8_0_208"`),
		shape("Polygon", outline, `"id": "u", "district_system_type": "Transformer"`),
		shape("Polygon", outline, `"id": "1", "type": "Building"`), shape("Polygon", outline, `"id": "2", "type": "Building"`),
		junction("a", `"DSId": "s"`), junction("low", `"DSId": "t"`), junction("high", `"DSId": "t"`), junction("both", `"DSId": "u"`),
		junction("b1", `"buildingId": "1"`), junction("b2", `"buildingId": "2"`),
		wire("b1", "low"), wire("a", "high"), wire("b2", "both"), wire("both", "high"),
	}
}

func TestURBANoptJunctionsNameTheirOutlines(t *testing.T) {
	one(district()...).Want(t, Format, unset,
		"a@13.8> b1-low:30.48 a-high:30.48 b2-both-lv:30.48 both-high:30.48 t(high@13.8 low@0.208) u(both@12.47 both-lv@0.48) b1*1 b2*1",
		"1 transformers have no voltages")
}

func TestMistakes(t *testing.T) {
	drawn := line("[0, 0], [0, 0.001]", "")
	for want, files := range map[string]gridtest.Files{
		"has no LineString features":                       {"n": nodes},
		"g.json:3: the coordinates of this LineString":     one(drawn, line(`"here"`, "")),
		"g.json:2: the coordinates of this LineString":     one(line("[1, 2], [NaN, 2]", "")),
		`g.json:3: length is "far"`:                        one(drawn, line("[0, 0], [1, 1]", `"length": "far"`)),
		"g.json:2: the line \"line-1\" has no coordinates": one(line("", "")),
		"g.json:3: this is not whole, valid JSON":          one(drawn, "{"),
		"EPSG:4326 and another in EPSG:2056":               {"a": edges, "b": layerOf("4326")},
	} {
		_, err := files.Read(t, Format, unset)
		gridtest.WantError(t, want, err, want)
	}
	_, err := one(drawn).Read(t, Format, grid.ReadOptions{Columns: map[string]string{"length": "L"}})
	gridtest.WantError(t, "columns", err, `columns names "L" for length, and no feature has that attribute`)
	_, err = one(drawn).Read(t, Format, grid.ReadOptions{Source: "x"})
	gridtest.WantError(t, "source", err, `name one such as "line-1-start"`)
}

func FuzzRead(f *testing.F) {
	gridtest.Fuzz(f, Format, edges+nodes, layerOf("", district()...),
		layerOf("", line("[0, 0], [9, 0]", `"kv": 20`), line("[4, 0], [4, 5]", `"kv": 0.4`), line("[9, 0.5], [9, 7]", ""), point("4, 5", `"customers": 2`)))
}

func TestALinesCustomersAreAtItsFarEndHoweverItIsDrawn(t *testing.T) {
	for _, drawn := range []string{"[1100, 0], [1100, 400]", "[1100, 400], [1100, 0]"} {
		n, err := one(line("[1000, 0], [1100, 0]", `"customers": 0`), line(drawn, `"customers": 1`), point("1000, 0", `"type": "Substation"`)).Read(t, Format, unset)
		if err != nil || len(n.Loads) != 1 || n.Buses[n.Loads[0].Bus].Place.Y != 400 {
			t.Errorf("%s: %v, %+v", drawn, err, n)
		}
	}
}

func TestGearIsNoCustomer(t *testing.T) {
	for kind, want := range map[string]int{"Load break": 1, "Earth connection": 1, "Cable connection": 1, "House connection": 2, "Underground service point": 2} {
		n, err := one(line("[1000, 0], [1100, 0]", ""), point("1100, 0", `"type": "Customer"`), point("1050, 0", `"type": "`+kind+`"`)).Read(t, Format, unset)
		if err != nil || len(n.Loads) != want {
			t.Errorf("%s: %v, %+v", kind, err, n)
		}
	}
}
