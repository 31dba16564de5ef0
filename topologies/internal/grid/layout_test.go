package grid_test

import (
	"flag"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/medium"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
	"github.com/remplictl/rempli/topologies/internal/grid/opendss"
)

var shorthand = strings.NewReplacer(";", "\n", "T ", "new transformer.", "L ", "new line.", "H ", "new load.", "S ", "new vsource.")

// network has a 110 kV source at the bus hv.
func network(t *testing.T, script string) *grid.Network {
	t.Helper()
	n, err := opendss.Format.Read(grid.Memory("t.dss", []byte("new circuit.c hv 110\n"+shorthand.Replace(script))), grid.ReadOptions{LengthUnit: "m"})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

const substation = "T sub buses=[hv mv] kvs=[110 20];"

func TestImportRule(t *testing.T) {
	for _, c := range []struct{ name, script, want, warning string }{
		{"two levels", substation + "T k buses=[mv lv] kvs=[20 .4];H 1 bus=lv;H 2 bus=lv;H 3 bus=mv", "ap-sub bridge-k<sub node-mv<sub node-lv<k", ""},
		{"reversed", "T sub buses=[mv hv] kvs=[20 110];T k buses=[lv mv] kvs=[.4 20];H 1 bus=lv", "ap-sub bridge-k<sub node-lv<k", ""},
		{"parallel", substation + "T twin buses=[hv mv] kvs=[110 20];T a buses=[mv x] kvs=[20 .4];T b buses=[mv y] kvs=[20 .4];L l x y", "ap-sub bridge-a<sub", ""},
		{"regulator", substation + "T r buses=[mv far] kvs=[20 20];H 1 bus=far", "ap-sub node-far<sub", ""},
		{"boosting regulator", substation + "T r buses=[mv far] kvs=[20 22];new regcontrol.r r;H 1 bus=far", "ap-sub node-far<sub", ""},
		{"tap changer", substation + "new regcontrol.r sub;H 1 bus=mv", "ap-sub node-mv<sub", ""},
		{"no substation", "L l hv a length=90;H 1 bus=a;T k buses=[a lv] kvs=[110 .4]", "ap-source bridge-k<source node-a<source", ""},
		{"load beside the source", substation + "H 1 bus=hv;H 2 bus=mv", "ap-source ap-sub node-hv<source node-mv<sub", ""},
		{"two substations", substation + "S s2 hv2 60;T sub2 buses=[hv2 mv] kvs=[60 20];H 1 bus=mv", "ap-sub ap-sub2 node-mv<sub", ""},
		{"small source below", substation + "T k buses=[mv lv] kvs=[20 .4];S s2 lv .4;H 1 bus=lv", "ap-sub bridge-k<sub node-lv<k", ""},
		{"step up", substation + "T up buses=[mv far] kvs=[20 30];H 1 bus=far", "ap-sub bridge-up<sub node-far<up", ""},
		{"idle tertiary", "T t windings=3 buses=[hv d mv] kvs=[110 10 20];H 1 bus=mv", "ap-t node-mv<t", ""},
		{"used tertiary", "T t windings=3 buses=[hv a b] kvs=[110 20 20];H 1 bus=a;H 2 bus=b", "ap-t ap-2-t node-a<t node-b<2-t", ""},
		{"split phase", substation + "T k windings=3 buses=[mv.1 h.1.0 h.0.2] kvs=[11 .12 .12];H 1 bus=h", "ap-sub bridge-k<sub node-h<k", ""},
		{"island", substation + "T k buses=[x y] kvs=[20 .4];H 1 bus=y;H 2 bus=y", "ap-sub", "2 load(s) have no path to a source and get no node; their buses: y"},
	} {
		layout := gridtest.CheckImport(t, network(t, c.script), gridtest.Options)
		warnings := strings.Join(layout.Warnings, "\n")
		if got := gridtest.Devices(layout); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s:\n got %s %q\nwant %s %q", c.name, got, warnings, c.want, c.warning)
		}
	}
}

func TestOptionsMoveAndLimitMasters(t *testing.T) {
	const script = substation + "S s2 hv2 110;T sub2 buses=[hv2 mv] kvs=[110 20]"
	one, atSource := gridtest.Options, gridtest.Options
	one.MaxMasters, atSource.AccessPoints = 1, grid.AtSource
	if l := gridtest.CheckImport(t, network(t, script), one); gridtest.Devices(l) != "ap-sub" || !strings.HasSuffix(l.Warnings[0], "sub2") {
		t.Errorf("one master: %s %q", gridtest.Devices(l), l.Warnings)
	}
	if got := gridtest.Devices(gridtest.CheckImport(t, network(t, script), atSource)); got != "ap-source ap-s2 bridge-sub<source bridge-sub2<s2" {
		t.Errorf("at the source: %s", got)
	}
}

func TestGridsWithNothingToServeAreRefused(t *testing.T) {
	for script, want := range map[string]string{"disable vsource.source": "no source", "L l hv a": "feeds no load"} {
		_, err := grid.Import(network(t, script), gridtest.Options)
		gridtest.WantError(t, script, err, want)
	}
}

func TestPlaces(t *testing.T) {
	const street = "T k buses=[hv a] kvs=[110 .4];L 1 a b length=111;L 2 b c length=1;H 1 bus=c;"
	for script, want := range map[string]string{
		"setbusxy a 8 48;setbusxy b 8 48.001":                "8 48.001 degrees",
		"setbusxy a 8 48;setbusxy b 8 49":                    "8 49",
		"setbusxy a 8 48;setbusxy b 8 48.001;setbusxy c 0 0": "8 48.001 degrees",
		"setbusxy a 0 9;setbusxy b 0 1;setbusxy c 0 0":       "0 0",
	} {
		place := gridtest.CheckImport(t, network(t, street+script), gridtest.Options).Devices[1].Place
		got := strconv.FormatFloat(place.X, 'g', -1, 64) + " " + strconv.FormatFloat(place.Y, 'g', -1, 64)
		if place.Geographic {
			got += " degrees"
		}
		if got != want {
			t.Errorf("%s: the house is at %s, want %s", script, got, want)
		}
	}
}

func check(t *testing.T, property func(*rapid.T)) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		_ = seed.Value.Set("1")
	}
	rapid.Check(t, property)
}

func TestAnyNetworkGivesASoundLayout(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := &grid.Network{Buses: make([]grid.Bus, 10)}
		bus, kv := rapid.IntRange(0, 9), rapid.SampledFrom([]float64{0.4, 20, 110})
		for range rapid.IntRange(5, 25).Draw(t, "elements") {
			a, b := bus.Draw(t, "a"), bus.Draw(t, "b")
			switch kind := rapid.IntRange(0, 6).Draw(t, "kind"); kind {
			case 0:
				n.Sources = append(n.Sources, grid.Source{Bus: a, KV: kv.Draw(t, "kv")})
			case 1:
				n.Lines = append(n.Lines, grid.Line{A: a, B: b})
			case 2:
				n.Loads = append(n.Loads, grid.Load{Bus: a})
			case 3:
				n.Buses[a].Place = grid.PlaceAt(float64(a), float64(b))
			default:
				windings := []grid.Winding{{Bus: a, KV: kv.Draw(t, "kv")}, {Bus: b, KV: kv.Draw(t, "kv")}, {Bus: bus.Draw(t, "c"), KV: kv.Draw(t, "kv")}}
				n.Transformers = append(n.Transformers, grid.Transformer{Windings: windings[:2+kind%2]})
			}
		}
		options := gridtest.Options
		options.MaxMasters, options.PerLoad = rapid.IntRange(1, 3).Draw(t, "masters"), rapid.Bool().Draw(t, "per load")
		options.AccessPoints = rapid.SampledFrom([]grid.Siting{grid.AtTransformer, grid.AtSource, grid.AtSecondary}).Draw(t, "siting")
		gridtest.CheckImport(t, n, options)
	})
}

// The reference is a cable with a junction at every bus.
func TestContractingChainsChangesNoErrorRate(t *testing.T) {
	check(t, func(t *rapid.T) {
		const buses = 25
		n := &grid.Network{Buses: make([]grid.Bus, buses), Sources: []grid.Source{{KV: 0.4}}}
		whole := medium.Cable{Junctions: buses, StationAt: []int{0}, TapDB: 1.5, BudgetDB: 50}
		join := func(a, b int) {
			metres := rapid.Float64Range(0, 20).Draw(t, "metres")
			n.Lines, whole.Spans = append(n.Lines, grid.Line{A: a, B: b, KM: metres / 1000}), append(whole.Spans, medium.Span{A: a, B: b, LossDB: metres})
		}
		for bus := 1; bus < buses; bus++ {
			parent := max(0, bus-rapid.IntRange(1, 3).Draw(t, "back"))
			if join(parent, bus); parent > 2 && rapid.IntRange(0, 9).Draw(t, "loop") == 9 {
				join(rapid.IntRange(0, parent-1).Draw(t, "to"), bus)
			}
			if bus == buses-1 || rapid.IntRange(0, 3).Draw(t, "load") == 3 {
				n.Loads, whole.StationAt = append(n.Loads, grid.Load{Bus: bus}), append(whole.StationAt, bus)
			}
		}
		layout := gridtest.CheckImport(t, n, gridtest.Options)
		short := layout.Segments[0].Cable
		// Cutting a line of either must come to the same, too.
		if cut := rapid.IntRange(-len(n.Lines), len(n.Lines)-1).Draw(t, "cut"); cut >= 0 {
			whole.Spans[cut].LossDB = math.Inf(1)
			for _, span := range layout.Grid.Severed(0, []int{cut}) {
				short.Spans[span].LossDB = math.Inf(1)
			}
		}
		got, want := make([]float64, len(short.StationAt)), make([]float64, len(whole.StationAt))
		for from := range want {
			short.Row(from, got)
			whole.Row(from, want)
			for to := range want {
				if math.Abs(got[to]-want[to]) > 1e-9 {
					t.Fatalf("from %d to %d: %g, want %g", from, to, got[to], want[to])
				}
			}
		}
	})
}
