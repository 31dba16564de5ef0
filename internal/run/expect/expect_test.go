package expect

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

func sample(devices int, condition string) (*plan.Plan, *result.Result) {
	p := &plan.Plan{
		Name: "a&b.hcl", Traffic: []plan.Traffic{{Name: "reads"}}, Segments: []plan.Segment{{Name: "lv"}}, Faults: []plan.Fault{{Name: "outage"}},
		Expectations: []plan.Expectation{{Name: "e", Condition: condition, Where: "a&b.hcl:7"}},
	}
	r := &result.Result{
		Seed: 3, Counts: result.Counts{Nodes: devices}, Expectations: map[string]bool{}, Devices: map[string]*result.Device{},
		Traffic:  map[string]*result.Traffic{"reads": {Offered: 10, Delivered: 7, Failed: 3, Failures: map[string]int64{"timeout": 3}, LatencyS: result.Distribution{P99: 0.1}}},
		Segments: map[string]*result.Segment{"lv": {Protocol: "rempli"}},
		Faults:   map[string]*result.Fault{"outage": {DetectionS: new(2.5), Affected: []string{"meter-1"}}},
		Timeline: []result.Event{{Kind: "crash"}},
	}
	for i := range devices {
		name := fmt.Sprint("meter-", i)
		p.Devices, r.Devices[name] = append(p.Devices, plan.Device{Name: name}), &result.Device{LoggedIn: i != 1, Logins: i}
	}
	return p, r
}

var verdicts = map[string]bool{
	`traffic.reads.delivered == 7`:                                      true,
	"traffic.reads.failed == 0 # a comment":                             false,
	"traffic.reads.failed > 0 &&\n seed == 3":                           true,
	`traffic.reads.latency_s.p99 <= 0.1`:                                true,
	`traffic.reads.failures.no_route == 0`:                              true,
	`traffic.reads.failures["timeout"] == 0`:                            false,
	`length(traffic.reads.failures) == 1`:                               true,
	`alltrue([for t in traffic : t.failures.lost == 0])`:                true,
	`segments.lv.counters.missed_hard_polls == 0`:                       true,
	`segments.lv.samples.absent.p99 < 1`:                                false,
	`segments.lv.protocol == "rempli"`:                                  true,
	`devices.meter-1.logged_in`:                                         false,
	`devices["meter-2"].actor_restarts.qm == 0`:                         true,
	`alltrue([for i in [0, 2] : devices["meter-${i}"].logged_in])`:      true,
	`length([for d in devices : d if d.logged_in]) == counts.nodes - 1`: true,
	`faults.outage.detection_s < 3`:                                     true,
	`faults.outage.recovery_s < 3`:                                      false,
	`!(faults.outage.recovery_s < 3)`:                                   false,
	`faults.outage.recovery_s == null`:                                  true,
	`contains(faults.outage.affected, "meter-1")`:                       true,
	`try(faults.switched_off.recovery_s, 0) == 0`:                       true,
	`length(violations) == 0 && timeline[0].kind == "crash"`:            true,
	`traffic.reads.pending / traffic.reads.pending == 1`:                false,
}

func TestVerdicts(t *testing.T) {
	for _, devices := range []int{3, manyEntries + 1} {
		for condition, want := range verdicts {
			p, r := sample(devices, condition)
			if mistakes := NewChecker(p).Check(condition); mistakes != nil {
				t.Errorf("%s: %+v", condition, mistakes)
			}
			if Judge(p, r); r.Expectations["e"] != want {
				t.Errorf("%s with %d devices is %v: %q", condition, devices, !want, Saw(&p.Expectations[0], r))
			}
		}
	}
}

func TestMistakes(t *testing.T) {
	for condition, want := range map[string]struct{ text, marked, known string }{
		`traffik.reads.failed == 0`:                {"no field", "traffik", "traffic"},
		`traffic.read.failed == 0`:                 {"no traffic named", ".read", "reads"},
		`traffic.reads.latency_s.p90 < 1`:          {"no field", ".p90", "p99"},
		`traffic.reads.failed.count == 0`:          {"has no fields", ".count", ""},
		`traffic.reads.failures.timeouts == 0`:     {"no reason", ".timeouts", "timeout"},
		`segments.mv.depth > 1`:                    {"no segment named", ".mv", "lv"},
		`devices["meter-9"].logged_in`:             {"no device named", `["meter-9"]`, "meter-1"},
		`faults.outrage.strikes > 0`:               {"no fault named", ".outrage", "outage"},
		`try(faults.outage.recovery, 0) > 0`:       {"no field", ".recovery", "recovery_s"},
		`alltrue([for d in devices : d.loggedin])`: {"Unsupported attribute", ".loggedin", "logged_in"},
		`engine.wall_s < 1`:                        {"differs", "engine.wall_s", ""},
		`traffic.reads.failed`:                     {"this is a number", "traffic.reads.failed", ""},
		`"seed == 1"`:                              {"this is a string", `"seed == 1"`, ""},
		`[for d in devices : d.logged_in]`:         {"this is a collection", "[for d in devices : d.logged_in]", ""},
		`traffic.reads.latency_s < 1`:              {"Invalid operand", "traffic.reads.latency_s", ""},
		`lengthh(violations) == 0`:                 {"unknown function", "lengthh", ""},
	} {
		p, _ := sample(3, condition)
		mistakes := NewChecker(p).Check(condition)
		if len(mistakes) != 1 {
			t.Errorf("%s: %+v", condition, mistakes)
			continue
		}
		if m := mistakes[0]; !strings.Contains(m.Text, want.text) || condition[m.From:m.To] != want.marked || want.known != "" && !slices.Contains(m.Known, want.known) {
			t.Errorf("%s: got %+v at %q, want %+v", condition, m, condition[m.From:m.To], want)
		}
	}
}

func TestSaw(t *testing.T) {
	for condition, want := range map[string]string{
		`traffic.reads.failed == 0 || traffic.reads.failed > seed`: "traffic.reads.failed = 3; seed = 3",
		`faults.outage.recovery_s < 3`:                             "faults.outage.recovery_s = null (it never came)",
		`length(faults.outage.affected) == 0`:                      `faults.outage.affected = ["meter-1"]`,
		`alltrue([for d in devices : d.logged_in])`:                `devices = 3 entries; not for "meter-1": d.logged_in = false`,
	} {
		p, r := sample(3, condition)
		if got := strings.Join(Saw(&p.Expectations[0], r), "; "); got != want {
			t.Errorf("%s saw %s, want %s", condition, got, want)
		}
	}
}

func TestOnlyWhatIsNamedIsConverted(t *testing.T) {
	allocations := func(devices int) float64 {
		p, r := sample(devices, `devices.meter-0.logged_in && traffic.reads.failed == 3`)
		return testing.AllocsPerRun(3, func() { Judge(p, r) })
	}
	if few, many := allocations(2), allocations(20_000); many > few+100 {
		t.Errorf("%v allocations with 2 devices, %v with 20,000", few, many)
	}
}

func TestEveryFailureOfTheTransportLayerIsAReason(t *testing.T) {
	for f := transport.Failure(1); f < 32; f++ {
		if !slices.Contains(reasons, f.String()) {
			t.Errorf("%s is missing", f)
		}
	}
}

func TestJUnit(t *testing.T) {
	type suite struct {
		Tests    int      `xml:"tests,attr"`
		Failures int      `xml:"failures,attr"`
		Errors   int      `xml:"errors,attr"`
		Texts    []string `xml:"testsuite>testcase>failure"`
		Skipped  []string `xml:"testsuite>testcase>skipped"`
	}
	write := func(partial bool) (s suite) {
		p, r := sample(3, `traffic.reads.failed < 1 && "]]>" != ""`)
		r.Partial = partial
		Judge(p, r)
		var text strings.Builder
		if err := WriteJUnit(&text, p, r, false); err != nil || xml.Unmarshal([]byte(text.String()), &s) != nil {
			t.Fatalf("%v\n%s", err, &text)
		}
		return s
	}
	if s := write(false); s.Tests != 2 || s.Failures != 1 || !slices.Equal(s.Texts, []string{"a&b.hcl:7\ntraffic.reads.failed = 3"}) {
		t.Errorf("%+v", s)
	}
	if s := write(true); s.Failures != 0 || s.Errors != 1 || len(s.Skipped) != 1 {
		t.Errorf("partial: %+v", s)
	}
}

func FuzzCondition(f *testing.F) {
	for condition := range verdicts {
		f.Add(condition)
	}
	f.Fuzz(func(t *testing.T, condition string) {
		if len(condition) > 200 {
			t.Skip("the loader limits nesting")
		}
		p, r := sample(3, condition)
		if NewChecker(p).Check(condition) != nil {
			return
		}
		Judge(p, r)
		if _, judged := r.Expectations["e"]; !judged {
			t.Error("not judged")
		}
		Saw(&p.Expectations[0], r)
	})
}
