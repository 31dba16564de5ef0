package diff_test

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/study/diff"
	"github.com/remplictl/rempli/topologies"
)

// folder is what a made-up run has stored.
type folder struct {
	topology string
	result   result.Result
	files    map[string]string
}

func (f folder) write(t testing.TB) string {
	t.Helper()
	path, r := t.TempDir(), f.result
	r.Format, r.Fingerprint = 1, path
	if r.Segments = map[string]*result.Segment{}; r.Devices == nil {
		r.Devices = map[string]*result.Device{}
	}
	stored, _ := json.Marshal(r)
	files := map[string]string{"result.json": string(stored), "resolved.hcl": fmt.Sprintf("simulation { seed = %d }\n%s", r.Seed, f.topology)}
	for name, text := range f.files {
		files[name] = text
	}
	for name, text := range files {
		_ = os.MkdirAll(filepath.Dir(filepath.Join(path, name)), 0o777)
		if err := os.WriteFile(filepath.Join(path, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return path
}

func open(path string) (*diff.Run, error) {
	return diff.Open(path, topologies.Outline, "recording.jsonl")
}

func compare(t *testing.T, a, b folder) *diff.Diff {
	t.Helper()
	var runs []*diff.Run
	for _, f := range []folder{a, b} {
		run, err := open(f.write(t))
		if err != nil {
			t.Fatal(err)
		}
		runs = append(runs, run)
	}
	return diff.Compare(runs[0], runs[1])
}

func given(d *diff.Diff) string {
	var lines []string
	for _, row := range d.Given() {
		lines = append(lines, row.What+" | "+row.A+" | "+row.B)
	}
	return strings.Join(lines, "\n")
}

func TestTopologiesAreComparedByWhatTheyState(t *testing.T) {
	const spans = "medium \"cable\" {\nspan {\nfrom = \"a\"\nto = \"b\"\nlength_m = %d\n}\nspan {\nfrom = \"b\"\nto = \"c\"\n}\n%s}"
	for name, c := range map[string][3]string{
		"layout": {
			"traffic \"request\" \"r\" {\nevery = \"60m\"\nto = [\"m\"]\nsize = 16\n}\nsegment \"s\" {}\nexpect \"e\" { condition = a.b>=1 && c[0] - 1 }",
			"# a comment\nsegment \"s\" {\n}\nlocals { n = 8 }\ntraffic \"request\" \"r\" {\nsize=local.n*2.0 # why\nto = \"m\"\nevery = \"1h\"\n}\nexpect \"e\" { condition = a.b >= /* x */ 1&&c[0]  - 1 }",
			"",
		},
		"variable": {
			"variable \"n\" { default = 1 }\nnode \"m\" { segment = \"s-${count.index % var.n}\" }",
			"variable \"n\" { default = 2 }\nnode \"m\" { segment = \"s-${count.index % var.n}\" }",
			"variable \"n\": default | 1 | 2\n" + `node "m": segment | "s-${count.index % 1}" | "s-${count.index % 2}"`,
		},
		"blocks": {
			"segment \"s\" {\nrempli { slot = \"5ms\" }\n}\nnode \"old\" {}", "segment \"s\" {\nrempli {}\n}\nrepeater \"new\" { bus = \"p8\" }",
			`segment "s" > rempli: slot | "5ms" | not set` + "\n" + `node "old" | {} | -` + "\n" + `repeater "new" | - | { bus = "p8" }`,
		},
		"nameless": {
			fmt.Sprintf(spans, 10, ""), fmt.Sprintf(spans, 20, "span { from = \"x\" }\n"),
			`medium "cable" > span { from = "a", to = "b" }: length_m | 10 | 20` + "\n" + `medium "cable" > span | - | { from = "x" }`,
		},
		"order": {"node \"a\" {}\nrepeater \"b\" {}", "repeater \"b\" {}\nnode \"a\" {}", `repeater "b" | after node "a" | before it`},
		"key":   {`dlms "d" { encryption_key = "00000000000000000000000000000001" }`, `dlms "d" { encryption_key = "00000000000000000000000000000002" }`, `dlms "d": encryption_key | (hidden) | (hidden)`},
		"secret variable": {
			"variable \"pw\" { default = \"one\" }\ndlms \"d\" { password = var.pw }", "variable \"pw\" { default = \"two\" }\ndlms \"d\" { password = var.pw }",
			`variable "pw": default | (hidden) | (hidden)` + "\n" + `dlms "d": password | (hidden) | (hidden)`,
		},
		"password": {`dlms "d" { password = "one" }`, `dlms "d" { password = "two" }`, `dlms "d": password | (hidden) | (hidden)`},
	} {
		if got := given(compare(t, folder{topology: c[0]}, folder{topology: c[1]})); got != c[2] {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, c[2])
		}
	}
}

func TestInputsAreComparedByContent(t *testing.T) {
	grid := func(path, text string) folder {
		return folder{topology: `grid "g" { file = "` + path + `" }`, files: map[string]string{path: text}}
	}
	a := grid("inputs/0000000a/g.dss", "one\ntwo\n")
	if got := given(compare(t, a, grid("inputs/0000000b/renamed.dss", "one\r\ntwo\r\n"))); got != "" {
		t.Errorf("a copy from elsewhere gives %q", got)
	}
	d := compare(t, a, grid("inputs/0000000a/g.dss", "one\n2\n3\n"))
	if got := given(d); got != "input file g.dss |  | 1 line only in A, 2 only in B" || !slices.Equal(d.DiffersIn, []string{"inputs"}) {
		t.Errorf("an edited file gives %q, and %q", got, d.DiffersIn)
	}
	if d := compare(t, a, folder{topology: a.topology}); !slices.Equal(d.DiffersIn, []string{"unknown"}) {
		t.Errorf("a missing file gives %q", d.DiffersIn)
	}
}

func TestItSaysWhatADifferenceMayBeDueTo(t *testing.T) {
	for want, b := range map[string]folder{
		"Only the seed differs":             {result: result.Result{Seed: 2}},
		"Only the model's revision differs": {result: result.Result{ModelRevision: 2}},
		"may be only the seed's":            {result: result.Result{Seed: 2}, topology: `node "m" {}`},
		"may be only the simulator's":       {result: result.Result{Seed: 2, ModelRevision: 2}},
		"may be chance":                     {topology: `node "m" {}`},
		"B was a live run":                  {files: map[string]string{"recording.jsonl": ""}},
		"Nothing that was stored differs":   {result: result.Result{ModelRevision: 1}},
	} {
		if notes := strings.Join(compare(t, folder{}, b).Notes, " "); !strings.Contains(notes, want) || strings.HasPrefix(notes, "Only") != strings.HasPrefix(want, "Only") {
			t.Errorf("the notes are %q, want %q", notes, want)
		}
	}
}

func TestMetersAreSorted(t *testing.T) {
	meter := func(delivered, failed, pending int64, latencyS float64) *result.Device {
		return &result.Device{Kind: "node", LoggedIn: true, Offered: delivered + failed + pending, Delivered: delivered, Failed: failed, LatencyMeanS: latencyS}
	}
	var a, b folder
	a.result.Devices, b.result.Devices = map[string]*result.Device{"gone": meter(1, 0, 0, 1)}, map[string]*result.Device{"new": {Kind: "repeater"}}
	for name, fates := range map[string][2]*result.Device{
		"a-little": {meter(8, 2, 0, 1), meter(9, 1, 0, 9)}, "much": {meter(0, 10, 0, 0), meter(10, 0, 0, 1)},
		"backlog": {meter(10, 0, 0, 1), meter(5, 0, 5, 1)}, "out": {meter(0, 0, 0, 0), {Kind: "node"}},
		"once": {meter(1, 0, 0, 1), meter(1, 0, 0, 2)}, "slow": {meter(3, 0, 0, 1), meter(3, 0, 0, 2)}, "quick": {meter(3, 0, 0, 2), meter(3, 0, 0, 1)},
		"longer": {meter(1, 2, 0, 1), meter(3, 6, 0, 1.2)}, "cut-off": {meter(3, 0, 0, 1), meter(3, 0, 1, 1)}, "unasked": {meter(3, 0, 0, 1), meter(0, 0, 0, 0)},
	} {
		a.result.Devices[name], b.result.Devices[name] = fates[0], fates[1]
	}
	d := compare(t, a, b)
	got := fmt.Sprint(d.Meters.Same, d.Only(d.A), d.Devices.OnlyB)
	for _, group := range d.Meters.Groups() {
		got += " " + group.Word + ":"
		for _, m := range group.Meters {
			got += " " + m.Device
		}
	}
	if want := "4 [gone] [new] worse: out backlog better: much a-little slower: slow faster: quick"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestLosingTheSlowMetersIsNoGain(t *testing.T) {
	reads := func(delivered int64, p95 float64) *result.Traffic {
		return &result.Traffic{Offered: 100, Delivered: delivered, Failed: 100 - delivered, LatencyS: result.Distribution{Count: delivered, P95: p95}}
	}
	d := compare(t, folder{result: result.Result{Traffic: map[string]*result.Traffic{"lossy": reads(100, 9), "quick": reads(100, 9), "dead": reads(100, 9)}}},
		folder{result: result.Result{Traffic: map[string]*result.Traffic{"lossy": reads(50, 1), "quick": reads(100, 1), "dead": reads(0, 0), "new": reads(1, 1)}}})
	got := map[string]diff.Change{}
	for _, f := range d.Figures {
		got[strings.TrimPrefix(f.Name, "traffic.")] = f.Change
	}
	for name, want := range map[string]diff.Change{
		"lossy.delivered_percent": diff.Worse, "lossy.latency_s.p95": diff.Changed, "dead.latency_s.p95": diff.Changed,
		"quick.delivered_percent": diff.Same, "quick.latency_s.p95": diff.Better, "new.offered": diff.OnlyB,
	} {
		if got[name] != want {
			t.Errorf("%s is %q, want %q", name, got[name], want)
		}
	}
}

func TestABrokenFolderIsRefused(t *testing.T) {
	const head = `{"format": 1, "fingerprint": "f", "segments": {}, "devices": `
	for want, files := range map[string]map[string]string{
		"result.json:2: this is not whole":  {"result.json": "{\n\"format\""},
		"is not the result of a run":        {"result.json": `{"format": "xml", "tests": 3}`},
		"Install a newer one":               {"result.json": `{"format": 2, "fingerprint": "f", "devices": []}`},
		`device "m" is null`:                {"result.json": head + `{"m": null}}`},
		"must not be a JSON string":         {"result.json": head + `{"m": {"offered": "3"}}}`},
		"do not add up":                     {"result.json": head + `{"m": {"delivered": 3}}}`},
		"resolved.hcl:1":                    {"resolved.hcl": "simulation {"},
		"not the topology that gave result": {"resolved.hcl": "simulation { seed = 7 }"},
	} {
		if _, err := open(folder{files: files}.write(t)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzFolder(f *testing.F) {
	f.Add(`{"format":1,"fingerprint":"f","segments":{"s":{}},"devices":{"m":{"kind":"node"}},"traffic":{"t":{"collection":{}}},"faults":{"f":{}}}`,
		"simulation { seed = 0 }\nvariable \"v\" { default = [1] }\nnode \"m\" { a = \"${var.v[0]}${count.index}\" }")
	sound, err := open(folder{topology: `node "m" { a = 1 }`}.write(f))
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, stored, topology string) {
		run, err := open(folder{files: map[string]string{"result.json": stored, "resolved.hcl": topology}}.write(t))
		if err != nil {
			return
		}
		if d := diff.Compare(run, run); !d.Identical || len(d.Given()) > 0 {
			t.Errorf("it differs from itself: %v", d.Given())
		}
		d := diff.Compare(sound, run)
		if _, err := json.Marshal(d); err != nil || d.WriteText(io.Discard, false) != nil {
			t.Errorf("it cannot be written: %v", err)
		}
	})
}
