package opendss

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/gridtest"
)

// In these scripts a semicolon is a line break.
const preamble = "New Circuit.c;New LineCode.k nphases=1 units=m;"

// parseIn writes files, given as name and text in turn, beside the script.
func parseIn(t *testing.T, script string, files ...string) (*grid.Network, error) {
	t.Helper()
	folder := t.TempDir()
	files = append(files, "master.dss", strings.ReplaceAll(preamble+script, ";", "\n"))
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(folder, files[i])
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return grid.Read(filepath.Join(folder, "master.dss"), []grid.Format{Format}, "", grid.ReadOptions{})
}

var readings = map[string]string{
	"new line.l a b;new fuse.f line.l action=open":                                                         "",
	"new line.l a b;new fuse.f line.l state=[open open open]":                                              "",
	"new line.l a b;new fuse.f line.l state=[open closed open]":                                            "a-b:0",
	"new line.l a b;new line.n b c;new relay.r line.l 1 line.n state=trip":                                 "a-b:0",
	"new line.l a b;new recloser.r monitoredobj=Line.L shots=1 state=open":                                 "",
	"new line.l a b;new relay.r line.l type=doc doc_x=1 normal=close":                                      "a-b:0",
	"new line.l a b;new swtcontrol.s line.l state=open;close line.l 1":                                     "a-b:0",
	"new line.l a b;new swtcontrol.s line.l;open line.l;~ len=0":                                           "",
	"new line.l a b;open line.l;new swtcontrol.s line.l action=close":                                      "a-b:0",
	"new line.l a b;new line.n b c;new swtcontrol.s line.l 1 o;new swtcontrol.t like=s switchedobj=line.n": "",
	"new transformer.t bus=a kv=9 conns=[d y] bus=b kv=1":                                                  "t(a@9 b@1)",
	"totalpowers;zsc012;allpceatbus a;exportoverloads":                                                     "",
	"New Line.l Bus1=a.1.2 Bus2=B Length=2 Units=km":                                                       "a-B:2000",
	"n object=LINE.l, a, b, k, 5 ! length=9":                                                               "a-b:5",
	"new line.l bus2 = b k le= 5 bus1 =a// length=9":                                                       "a-b:5",
	"new line.l a b;! note;;~ length=1;more un=mi":                                                         "a-b:1609.34",
	"new line.l a b;~length=100;m units=ft":                                                                "a-b:30.48",
	"new line.l a b k (3 sqr 4 2 ^ + sqrt)":                                                                "a-b:5",
	`new line.l a b k "2 8 swap / 30 sin *"`:                                                               "a-b:2",
	"new line.l a b geometry=g length=7":                                                                   "a-b:7",
	"new line.l a b k 5;/* old;new line.x c d;*/;/* new line.y c d */":                                     "a-b:5",
	"new line.l a b k 5;new line.n like=L bus1=b bus2=c":                                                   "a-b:5 b-c:5",
	"new line.l a b k 5;new load.x bus=b;Line.L.length=6 units=km":                                         "a-b:6000 b*1",
	"new line.l a b k 5;l.length=6;length=7":                                                               "a-b:7",
	"new line.l a b k 5;new line.n b c k 1;select line.l;~ len=8":                                          "a-b:8 b-c:1",
	"new line.l a b k 5;new monitor.m;~ length=8":                                                          "a-b:5",
	"new line.l a b k 500 switch=yes":                                                                      "a-b:0",
	"new line.l a b r1=1e-3 length=0.001":                                                                  "a-b:0",
	"new line.l a b k 5 enabled=no;new line.n b c k 1;disable line.n":                                      "",
	"new line.l a b k 5 en=false;enable line.*":                                                            "a-b:5",
	"new line.l a b k 5;open line.l term=2":                                                                "",
	"new line.l a b k 5;open line.l 2;close line.l 2":                                                      "a-b:5",
	"new line.l a b k 5;open line.l 1 1":                                                                   "",
	"new line.l a b k 5 phases=3;open line.l 1 1":                                                          "a-b:5",
	"new line.l a b;new swtcontrol.s switchedobj=line.L normal=open":                                       "",
	"new line.l a b;new swtcontrol.s line.l state=close normal=open":                                       "a-b:0",
	"new line.tie1 a b;new line.l b c;batchedit line.^TIE enabled=n":                                       "b-c:0",
	"new reactor.r a b;new reactor.shunt b;new reactor.n a.4 c.4 phases=1":                                 "a-b:0",
	"new capacitor.series a b;new capacitor.y b.1 b.0":                                                     "a-b:0",
	"var @bus=a @l=(2 3 *);new line.l @bus.1 b k @L":                                                       "a-b:6",
	"new load.a 1 x.1;new load.b bus=X.2;new load.c bus=x enabled=no":                                      "x*2",
	"set allowduplicates=yes;new load.a bus=x;new load.a bus=y":                                            "x*1 y*1",
	"new load.a bus=x;clear;new circuit.d;new load.a bus=y":                                                "y*1",
	"new transformer.t buses=[a.1, b.1] kvs='11 .4'":                                                       "t(a@11 b@0.4)",
	"new transformer.t;~ wdg=1 a delta 11;~ wdg=2 bus=b kv=.4":                                             "t(a@11 b@0.4)",
	"new autotrans.t buses=(a,b) kvs={(12.47 3 sqrt /),2.4}":                                               "t(a@7.2 b@2.4)",
	"new xfmrcode.c windings=3 kvs=[7 1 2];new transformer.t xfmr=c buses=[a b c]":                         "t(a@7 b@1 c@2)",
	"new transformer.t buses=[a b] kvs=[9 1];new transformer.u like=t buses=[c d]":                         "t(a@9 b@1) u(c@9 d@1)",
	"new loadshape.s mult=(file=absent.csv);doscmd del *;export v;calcv;solve":                             "",
}

func TestSpellings(t *testing.T) {
	for script, want := range readings {
		n, err := parseIn(t, script)
		if err != nil {
			t.Errorf("%s: %v", script, err)
		} else if got := gridtest.Network(n); got != want || len(n.Notes) > 0 || len(n.Files) != 1 {
			t.Errorf("%s:\n got %s %q %q\nwant %s", script, got, n.Notes, n.Files, want)
		}
	}
}

func TestDoubtsAreNoted(t *testing.T) {
	for script, want := range map[string]string{
		"new line.l a b length=2":                              "without a unit",
		"new line.l a b span_m=2":                              `unknown properties: 1, the first being "line.span_m" at `,
		"nwe line.l;nwe line.n":                                "unknown commands: 2",
		"new line.l;batchedit line..* switch=y WHERE length<1": "with a where clause",
		"new transformer.t kvs=[12,47 4,16]":                   "more values than windings",
		"new swtcontrol.s line.tie state=open":                 "controls on undefined elements",
		"open line.tie":                                        "undefined elements",
		"new load.a;new load.A":                                "second definitions",
		"new line.l a b nocode":                                "undefined line codes",
		"buscoords absent.csv":                                 "coordinate files",
		"/* new line.l;new line.n a b;":                        "master.dss:3",
	} {
		if n, err := parseIn(t, script); err != nil || !strings.Contains(strings.Join(n.Notes, "\n"), want) {
			t.Errorf("%s: got %+v, %v; want %q", script, n, err, want)
		}
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for script, want := range map[string]string{
		"new line.l a b length=far":      "master.dss:3: length of line.l: expected a number",
		"new line.l a b length=1,5":      "write decimals with a point",
		"new line.l a b length=(1 0 /)":  "expected a number",
		"new line.l a b length=(1 2)":    "expected a number",
		"new line.l a b units=yd":        "no unit",
		"new line.l a b k 1e9":           "check its units",
		"new line.l like=x":              "line.x is not defined",
		"new transformer.t windings=1e9": "from 2 to 32",
		"new transformer.t wdg=3":        "from 1 to 2",
		"new circuit.d":                  "second circuit",
		"clear":                          "master script",
		"redirect absent.dss":            `master.dss:3: there is no file "absent.dss"`,
	} {
		_, err := parseIn(t, script)
		gridtest.WantError(t, script, err, want)
	}
}

func TestFilesAreFoundAsOnWindows(t *testing.T) {
	n, err := parseIn(t, `Redirect SUB\LINES;Redirect "C:\Users\x\model\my loads.dss";Compile (sub/empty.dss);Redirect more.dss;BusCoords ..\XY.csv`,
		"Sub/lines.DSS", "\ufeffnew line.l a b k 5\r\nredirect More.dss", "Sub/more.dss", "line.l.length=6", "Sub/empty.dss", "",
		"My Loads.dss", "new load.x bus=b", "xy.csv", "Bus;X;Y\nB;1,5;2\n")
	if err != nil {
		t.Fatal(err)
	}
	if got := gridtest.Network(n); got != "a-b:6 b*1" || len(n.Notes) > 0 || *n.Buses[2].Place != *grid.PlaceAt(1.5, 2) {
		t.Errorf("got %s %q at %v", got, n.Notes, n.Buses[2].Place)
	}
}

func TestLatitudeComesFirst(t *testing.T) {
	n, err := parseIn(t, "latlongcoords xy", "xy", "sourcebus 48 8")
	if err != nil || n.Buses[0].Place.X != 8 || !n.Buses[0].Place.Geographic {
		t.Errorf("got %+v, %v", n, err)
	}
}

func TestBadCoordinatesAreNoted(t *testing.T) {
	for _, row := range []string{"sourcebus,8,5,48,25", "sourcebus,#DIV/0!,2", "sourcebus,,2"} {
		n, err := parseIn(t, "buscoords xy", "xy", row+"\na,1,2")
		if err != nil || n.Buses[0].Place != nil || len(n.Notes) != 1 {
			t.Errorf("%s: got %+v, %v", row, n, err)
		}
	}
}

func TestCoordinateSpellings(t *testing.T) {
	for _, text := range []string{"bä,1000.5,2", "Bä\t1000,5\t2", "bä,\t1000.5,\t2", "bä\t\t1000.5 2", "bus x y\nba\u0308 1000.5 2 ! a; b", "bä;1 000,5;2"} {
		n, err := parseIn(t, "vsource.source.bus1=bä;buscoords xy", "xy", text)
		if err != nil || len(n.Notes) > 0 || !reflect.DeepEqual(n.Buses[0].Place, grid.PlaceAt(1000.5, 2)) {
			t.Errorf("%q: got %+v, %v", text, n, err)
		}
	}
}

func TestRunawayRedirectsAreRefused(t *testing.T) {
	chain := func(length, fanOut int) (files []string) {
		for i := range length {
			files = append(files, fmt.Sprint(i), strings.Repeat(fmt.Sprintln("redirect", i+1), fanOut))
		}
		return append(files, fmt.Sprint(length), "")
	}
	for want, files := range map[string][]string{
		"1:1: ":             {"0", "redirect 1", "1", "redirect ./0"},
		"makes a loop":      {"0", "redirect 0"},
		"limit of 32 files": chain(40, 1),
		"limit of 10000":    chain(25, 2),
	} {
		_, err := parseIn(t, "redirect 0", files...)
		gridtest.WantError(t, files[1], err, want)
	}
}

func FuzzParse(f *testing.F) {
	for script := range readings {
		f.Add(strings.ReplaceAll(preamble+script, ";", "\n"))
	}
	path := filepath.Join(f.TempDir(), "master.dss")
	f.Fuzz(func(t *testing.T, script string) {
		if strings.ContainsAny(script, `\/`) || strings.Contains(script, "..") {
			t.Skip("it could name a file outside the folder")
		}
		if n, err := read(grid.Memory(path, []byte(script)), grid.ReadOptions{}); err == nil {
			gridtest.CheckImport(t, n, gridtest.Options)
		}
	})
}
