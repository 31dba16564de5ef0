package cablelist

import (
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/text/table/tabletest"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

const street = `Cables of the street;;;;;

From;To;Length (m);Type;Customers;Phase
Station;Box 1;100,5;NAYY 4x150;0;
 BOX  1 ;House 1;18;NAYY 4x35;1;L2
box 1;Flats;22;;8;L1 L2 L3
`

const streetGrid = "Station@0.4> Station-Box 1:100.5 Box 1-House 1:18 Box 1-Flats:22 House 1*1 Flats*1"

var unset grid.ReadOptions

func list(text string) gridtest.Files { return gridtest.Files{"c.csv": text} }

func TestReadsAPlannersList(t *testing.T) {
	n := list(street).Want(t, Format, unset, streetGrid)
	if got := gridtest.Conductor(n.Lines[0]); got != "NAYY 4x150 cable 150 r=0 x=0 c=0 000" {
		t.Error(got)
	}
	if house, flats := n.Loads[0], n.Loads[1]; house.Phases != grid.L2 || flats.Phases != grid.AllPhases || flats.Customers != 8 || n.Summary().Loads != 9 {
		t.Errorf("%+v", n.Loads)
	}
}

func TestReadsAWorkbook(t *testing.T) {
	book := tabletest.Workbook(t, tabletest.Sheet{Name: "Kabel", Rows: [][]any{
		{"Von Knoten", "Nach Knoten", "Länge [km]", "Kunden"}, {"Station", "Box 1", 0.1005}, {"Box 1", "House 1", "18 m", 1}, {"Box 1", "Flats", "0,022", 8},
	}})
	list(string(book)).Want(t, Format, unset, streetGrid)
}

func TestUnits(t *testing.T) {
	for text, want := range map[string]string{
		"from,to,customers,length_km\na,b,1,1.250":       "1250",
		"from;to;customers;Length in km\na;b;1;0,5":      "500",
		"from;to;customers;length/ft\na;b;1;100":         "30.48",
		"from;to;customers;length;unit\na;b;1;0,5;km":    "500",
		"from;to;customers;length\n;;;[km]\na;b;1;0.25":  "250",
		"from;to;customers;Length (metres)\na;b;1;1 000": "1000",
		"from;to;customers;km\na;b;1;0,5":                "500",
	} {
		list(text).Want(t, Format, grid.ReadOptions{KV: 0.4}, "a@0.4> a-b:"+want+" b*1")
	}
	list("from,to,length,customers\na,b,30,1").Want(t, Format, unset, "a@0.4> a-b:30 b*1", "taken to be in m")
	list("from,to,length,customers\na,b,0.3,1").Want(t, Format, unset, "a@0.4> a-b:300 b*1", "taken to be in km")
	list("from,to,length,customers\na,b,30,1").Want(t, Format, grid.ReadOptions{LengthUnit: "ft"}, "a@0.4> a-b:9.144 b*1")
}

func TestColumnsAndSource(t *testing.T) {
	options := grid.ReadOptions{Source: " B ", KV: 11, Columns: map[string]string{"from": "P", "to": "Q", "length": "Run", "customers": "N"}}
	list("P,Q,Run (m),N\na,b,5,0\nb,c,7,2\n").Want(t, Format, options, "b@11> a-b:5 b-c:7 c*1")
}

func TestWhatIsAssumedIsSaid(t *testing.T) {
	const head = "from;to;length (m);customers\n"
	list("from;to;length (m)\na;b;5\nb;c;6\nb;d;7").Want(t, Format, unset, "a@0.4> a-b:5 b-c:6 b-d:7 c*1 d*1", "each of its 2 dead ends")
	list(head+"a;b;5;").Want(t, Format, unset, "a@0.4> a-b:5 b*1", "says nothing of customers")
	list(head+"a;b;5;0\nhouse;b;6;1").Want(t, Format, unset, "a@0.4> a-b:5 house-b:6 house*1", "put at their start")
	list(head+"a;Box 1;5;0\nBox1;c;6;1").Want(t, Format, unset, "a@0.4> a-Box 1:5 Box1-c:6 c*1", `c.csv:3: no cable joins "Box1" to the source "a"; did you mean "Box 1"?`)
	list(head+"a;b;5;1\nTotal;;5;1").Want(t, Format, unset, "a@0.4> a-b:5 b*1", `c.csv:3: "Total  5 1" is taken for a remark`)
}

func TestStatesVoltagesAndPlaces(t *testing.T) {
	n := list("from,to,length_m,customers,status,voltage,lon,lat\ns,t,900,0,,20 kV,8.1,50\nt,u,50,1,closed,400,8.2,50\nu,v,9,1,open,,,\n").
		Want(t, Format, unset, "s@20> s-t@20kV:900 t-u:50 t(t@20kV@20 t@0.4) u*1 v*1", "taken for a transformer")
	if place := n.Buses[2].Place; place == nil || place.X != 8.2 || !n.Lines[2].Open {
		t.Errorf("%+v %+v", place, n.Lines[2])
	}
}

func TestPhases(t *testing.T) {
	for column, want := range map[string]grid.Phases{
		"Phase\n3": grid.L3, "Phases\n3": grid.AllPhases, "Phases\n1": 0, "Phase\nb": grid.L2, "Phase\nL1-N": grid.L1, "Phase\nRST": grid.AllPhases,
		"Phase\n3ph": grid.AllPhases, "Phase\nL1, L3": grid.L1 | grid.L3, "Phase\nblue": grid.L3, "Phase\nmixed": 0,
	} {
		heading, cell, _ := strings.Cut(column, "\n")
		if n, err := list("from;to;length;customers;"+heading+"\na;b;5;1;"+cell).Read(t, Format, unset); err != nil || n.Loads[0].Phases != want {
			t.Errorf("%q: got %+v, %v", column, n, err)
		}
	}
}

func TestMistakes(t *testing.T) {
	for _, c := range [][3]string{
		{"Length (m)", "Run", "c.csv:3: no row has the headings that are needed"},
		{"(m)", "(rods)", `c.csv:3: the heading "Length (rods)" names no known unit`},
		{";18;", ";-18;", "c.csv:5: Length (m) is \"-18\"; write a length from 0"},
		{";18;", ";18+2;", "c.csv:5: Length (m)"},
		{";18;", ";18 or so;", "c.csv:5: Length (m)"},
		{";18;", ";;", "c.csv:5: Length (m) is empty"},
		{";8;", ";1,5;", "c.csv:6: Customers is \"1,5\"; write a whole number"},
		{"box 1;", ";", "c.csv:6: From is empty"},
		{"Flats", "Box 1", "c.csv:6: this cable starts and ends at"},
	} {
		_, err := list(strings.Replace(street, c[0], c[1], 1)).Read(t, Format, unset)
		gridtest.WantError(t, c[1], err, c[2])
	}
	_, err := list("from,to\na,b").Read(t, Format, unset)
	gridtest.WantError(t, "no length", err, "but nothing for length")
	_, err = list(street).Read(t, Format, grid.ReadOptions{Source: "Staton"})
	gridtest.WantError(t, "source", err, `did you mean "Station"?`)
	_, err = list(street).Read(t, Format, grid.ReadOptions{Columns: map[string]string{"Start": "from"}})
	gridtest.WantError(t, "columns", err, `columns has "Start", which is no purpose`)
}

func FuzzRead(f *testing.F) {
	gridtest.Fuzz(f, Format, street, "from,to,length,kv,x,y,status\na,b,1,20,1,2,open\nb,c,2 km,0.4,3,4,\n")
}

func TestAListTypedFromTheCustomersUpwards(t *testing.T) {
	const cables = "h1-box:5 h2-h3:6 h3-box:7 box-sub:9"
	files := list("from;to;length (m);customers\nh1;box;5;1\nh2;h3;6;1\nh3;box;7;1\nbox;sub;9;0")
	files.Want(t, Format, grid.ReadOptions{Source: "sub"}, "sub@0.4> "+cables+" h1*1 h2*1 h3*1", "all rows lead towards the source")
	files.Want(t, Format, unset, "h1@0.4> "+cables+" box*2 h2*1", `all rows lead towards "sub"`)
}

func TestDoubtfulRowsAreNamed(t *testing.T) {
	const head = "from;to;length (m);customers;phase\n"
	list(head+"a;b;5;2;\nA;B;5;2;").Want(t, Format, unset, "a@0.4> a-b:5 a-b:5 b*2", "c.csv:3: this row repeats line 2")
	list(head+"a;b;5;1;1\na;c;6;1;3").Want(t, Format, unset, "a@0.4> a-b:5 a-c:6 b*1 c*1", "taken for L1 and L3")
}

func TestATypoThatCutsOffEveryCustomerIsStillPointedOut(t *testing.T) {
	n, err := list("from;to;length (m);customers\na;Box 1;5;0\nBox1;c;6;1").Read(t, Format, unset)
	if err == nil {
		_, err = grid.Import(n, gridtest.Options)
	}
	gridtest.WantError(t, "a typo", err, `c.csv:3: no cable joins "Box1" to the source "a"; did you mean "Box 1"?`)
}
