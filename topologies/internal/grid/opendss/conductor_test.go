package opendss

import (
	"fmt"
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

func TestConductors(t *testing.T) {
	const wires = "new wiredata.al rac=.3048 runits=kft;new cndata.cn rdc=2 runits=km;"
	for script, want := range map[string]string{
		"new linecode.c r1=.2 x1=.08 c1=260 units=km;new line.l a b c 5 units=m":                             "c  0 0.2 0.08 260",
		"new linecode.NAYY4x150 r1=.2 units=km;new line.l a b NAYY4x150 5":                                   "NAYY4x150 cable 150 0.2 0 0",
		"new line.l a b r1=.001 length=5 units=m linetype=ug_cn":                                             " cable 0 1 0 0",
		"new linecode.c rmatrix=[.3|.1 .3|.1 .1 .3] cmatrix=(9 -1|-1 9) units=km;new line.l a b c":           "c  0 0.2 0 10",
		"set defaultbasefrequency=50;new linecode.c x1=.12 basefreq=60 units=km;new line.l a b c":            "c  0 0 0.1 0",
		wires + "new linegeometry.g nconds=2;~ cond=1 wire=al;~ cond=2 cncable=cn;new line.l a b geometry=g": "g overhead 0 1 0 0",
		wires + "new line.l a b spacing=s cncables=[cn cn]":                                                  " cable 0 2 0 0",
		"new line.l a b r1=nonsense units=m":                                                                 "  0 0 0 0",
	} {
		n, err := parseIn(t, script)
		if err != nil {
			t.Fatalf("%s: %v", script, err)
		}
		c := n.Lines[0].Conductor
		if got := fmt.Sprintf("%s %s %.4g %.4g %.4g %.4g", c.Type, c.Laying, c.MM2, c.ROhmPerKM, c.XOhmPerKM, c.CNFPerKM); got != want {
			t.Errorf("%s:\n got %q\nwant %q", script, got, want)
		}
	}
}

func TestLoadsRatingsAndOpenLinesAreKept(t *testing.T) {
	n, err := parseIn(t, "new line.tie x y k 9;new swtcontrol.s line.tie state=open;new line.old y z k 4 enabled=no;"+
		"new transformer.t buses=[sourcebus a] kvs=[11 .4] kvas=[400 300] xhl=4;"+
		"new load.one phases=1 bus1=a.2.4 numcust=6 yearly=homes;new load.three bus1=a")
	if err != nil {
		t.Fatal(err)
	}
	if n.Loads[0] != (grid.Load{ID: "one", Type: "homes", Bus: 1, Phases: grid.L2, Customers: 6}) || n.Loads[1].Phases != grid.AllPhases {
		t.Errorf("loads: %+v", n.Loads)
	}
	if got := n.Transformers[0]; got.KVA != 400 || got.UKPercent != 4 {
		t.Errorf("transformer: %+v", got)
	}
	if n.Lines[0].Switches[0] != (grid.Switch{ID: "s", Open: true}) || !n.Lines[1].OutOfService || n.Unit != "m" || n.UnitAssumed {
		t.Errorf("lines, in %s: %+v", n.Unit, n.Lines)
	}
}

func TestAMissingFileIsRefusedOnlyIfTheLayoutSeemsToNeedIt(t *testing.T) {
	const fed, unfed = ";new line.l sourcebus a k 5;new load.a bus1=a", ";new load.a bus1=a"
	for script, refused := range map[string]bool{
		"redirect LoadShapes.dss" + fed: false, "redirect LoadShapes.dss" + unfed: false, "redirect extra.dss" + fed: false,
		"redirect extra.dss" + unfed: true, "redirect MoreLoads.dss" + fed: true, "redirect extra.dss;new line.l like=x": true,
	} {
		n, err := parseIn(t, script)
		if name := strings.Split(script[len("redirect "):], ";")[0]; refused {
			gridtest.WantError(t, script, err, `master.dss:3: there is no file "`+name)
		} else if err != nil || len(n.Notes) != 1 || !strings.Contains(n.Notes[0], name) {
			t.Errorf("%s: got %+v, %v", script, n, err)
		}
	}
}

func TestASourceIsEnoughWithoutACircuit(t *testing.T) {
	n, err := parseIn(t, "clear;edit vsource.source basekv=11;new load.a bus1=sourcebus")
	if err != nil || n.Sources[0].KV != 11 || !n.FeedsAllLoads() {
		t.Errorf("got %+v, %v", n, err)
	}
}

func TestLoadsThatEndSwitchedOffSayWhere(t *testing.T) {
	n, err := parseIn(t, "new load.a bus1=sourcebus;batchedit load..* enabled=false")
	if err != nil || !strings.HasSuffix(n.LoadsOff, "master.dss:4") {
		t.Errorf("got %+v, %v", n, err)
	}
}
