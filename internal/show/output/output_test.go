package output

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// troubled is a run of one-meter segments in which everything went wrong.
func troubled(meters int) (*plan.Plan, *result.Result) {
	p := &plan.Plan{Name: "t.hcl", Traffic: []plan.Traffic{{Name: "reads"}}, Expectations: []plan.Expectation{{Name: "all", Where: "t.hcl:9"}}}
	r := &result.Result{
		Traffic:  map[string]*result.Traffic{"reads": {Offered: 100_000, Delivered: 99_999, Failed: 1, Failures: map[string]int64{"timeout": 1}}},
		Segments: map[string]*result.Segment{}, Devices: map[string]*result.Device{}, Expectations: map[string]bool{"all": false},
	}
	for i := range meters {
		segment, meter := fmt.Sprint("lv-", i), fmt.Sprint("meter-", i)
		p.Segments = append(p.Segments, plan.Segment{Name: segment, Stations: []int{i}})
		p.Devices = append(p.Devices, plan.Device{Name: meter, Upstream: i})
		r.Segments[segment] = &result.Segment{Slaves: 1}
		r.Devices[meter] = &result.Device{Failed: 1, Logins: i % 2, Why: &result.Why{Cause: result.DeadRelay, Culprit: fmt.Sprint("relay-", i), Text: "Its relay is dead."}}
		if i%2 == 0 {
			r.Devices[meter].Why = &result.Why{Cause: result.NoMaster, Text: "Its segment has no master."}
		}
		r.Violations = append(r.Violations, result.Violation{Kind: "panic", Where: meter, Stack: "first frame\nsecond frame"})
	}
	return p, r
}

func TestSummaryStaysShort(t *testing.T) {
	var text strings.Builder
	p, r := troubled(20_000)
	if err := WriteSummary(&text, p, r); err != nil {
		t.Fatal(err)
	}
	if lines := strings.Count(text.String(), "\n"); lines > 70 {
		t.Errorf("%d lines", lines)
	}
	for _, want := range []string{
		"FAILED: 20,000 violations, 1 of 1 expectation failed, 99,999 of 100,000 operations delivered (99.99%)",
		"10,000 devices, no master: meter-0, meter-2, meter-4, meter-6 and 9,996 more\n    Its segment has no master.",
		"reads: 1 timeout", "19,990 more in segments.csv", "all (t.hcl:9)", "second frame",
	} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("no %q in:\n%s", want, &text)
		}
	}
}

func TestStreamedJSONIsTheResult(t *testing.T) {
	for _, meters := range []int{0, 1, 12} {
		_, want := troubled(meters)
		want.Fingerprint = "\n  \"devices\": null"
		var text bytes.Buffer
		if err := WriteJSON(&text, want); err != nil {
			t.Fatal(err)
		}
		var got result.Result
		if err := json.Unmarshal(text.Bytes(), &got); err != nil || !reflect.DeepEqual(&got, want) {
			t.Errorf("%d meters: %v\n%s", meters, err, &text)
		}
	}
}

func TestCSVTextIsNeverAFormula(t *testing.T) {
	var text strings.Builder
	c := NewCSV(&text, "=h")
	c.Row("=1+1", " @x", "-a", "a-1", `a,"b"`, -1.5, (*float64)(nil))
	if err := c.Flush(); err != nil {
		t.Fatal(err)
	}
	if want := "'=h\n'=1+1,' @x,'-a,a-1,\"a,\"\"b\"\"\",-1.5,\n"; text.String() != want {
		t.Errorf("got %q, want %q", &text, want)
	}
}

func TestFullDiskLeavesNoHalfFile(t *testing.T) {
	folder, err := OpenFolder(t.TempDir(), false)
	if err != nil {
		t.Fatal(err)
	}
	err = folder.Write(ResultFile, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<17))
		return &fs.PathError{Op: "write", Err: syscall.ENOSPC}
	})
	if err == nil || !strings.Contains(err.Error(), "result.json: the disk is full") {
		t.Errorf("got %v", err)
	}
	if left, _ := os.ReadDir(folder.Path); len(left) != 1 {
		t.Errorf("left %v, want only the claim", left)
	}
}

func TestTextForms(t *testing.T) {
	for _, c := range [][2]string{
		{Seconds(0.000_25), "250us"}, {Seconds(0.2814), "281ms"}, {Seconds(0.9999), "1s"}, {Seconds(59.7), "1m"}, {Seconds(3900), "1h5m"}, {Seconds(604800), "7d"},
		{Count(-123456), "-123,456"}, {Count(1000), "1,000"}, {percent(999_999, 1_000_000), "99.99%"},
		{FileName("../<b>/é"), "____b__é"}, {FileName(""), "_"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
