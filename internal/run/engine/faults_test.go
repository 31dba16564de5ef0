package engine_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/topologies"
)

// twoStreets has a street with two bridges and a lane with one.
const twoStreets = `
simulation { duration = "20m" }
segment "mv" {}
segment "street" {}
segment "lane" {}
access_point "ap" { segment = "mv" }
bridge "twin" {
  count      = 2
  upstream   = "mv"
  downstream = "street"
}
bridge "lone" {
  upstream   = "mv"
  downstream = "lane"
}
node "works" { segment = "mv" }
node "flat" {
  count   = 2
  segment = "street"
}
node "farm" {
  count   = 2
  segment = "lane"
}
`

// faultBlock writes a fault block from its attributes.
func faultBlock(kind, name string, attributes ...string) string {
	text := fmt.Sprintf("fault %q %q {\n", kind, name)
	for i := 0; i < len(attributes); i += 2 {
		value := attributes[i+1]
		if key := attributes[i]; !slices.Contains([]string{"count", "between", "one_way", "per", "corrupt"}, key) {
			value = fmt.Sprintf("%q", value)
		}
		text += attributes[i] + " = " + value + "\n"
	}
	return text + "}\n"
}

type fataler interface {
	Helper()
	Fatalf(string, ...any)
}

func faultyPlan(t fataler, source string) *plan.Plan {
	t.Helper()
	topology, err := topologies.Parse([]byte(source), "test.hcl", ".", topologies.Options{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return topology.Plan
}

func runFaulty(t fataler, source string) *result.Result {
	t.Helper()
	r, err := engine.Run(context.Background(), faultyPlan(t, source), engine.Options{})
	if err != nil || len(r.Violations) > 0 {
		t.Fatalf("%v %+v", err, r.Violations)
	}
	return r
}

// timesOf lists when the timeline has an event of that kind about a device, or about any if it is "".
func timesOf(r *result.Result, kind, device string) (times []float64) {
	for _, e := range r.Timeline {
		if e.Kind == kind && (device == "" || e.Device == device) {
			times = append(times, e.AtS)
		}
	}
	return times
}

func wantSeconds(t *testing.T, what string, got *float64, want float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is null, want %v", what, want)
	} else if math.Abs(*got-want) > 1e-5 {
		t.Errorf("%s = %v, want %v", what, *got, want)
	}
}

func wantList[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestOutageOfTheOnlyBridgeIsTimedAsTheTimelineShowsIt(t *testing.T) {
	r := runFaulty(t, twoStreets+faultBlock("power_off", "f", "target", "lone", "at", "100s", "duration", "400s"))
	f := r.Faults["f"]
	wantList(t, "affected", f.Affected, "lone", "farm-0", "farm-1")
	wantSeconds(t, "detection", f.DetectionS, min(timesOf(r, "logout", "lone")[0], slices.Min(timesOf(r, "master_lost", "")))-100)
	back := slices.Max(timesOf(r, "route_found", "")) - 100
	wantSeconds(t, "recovery", f.RecoveryS, back)
	wantSeconds(t, "failover", f.FailoverS, back)
	wantList(t, "strikes", timesOf(r, "fault", "lone"), 100)
	wantList(t, "ends", timesOf(r, "fault_end", "lone"), 500)
}

func TestSpareBridgeTakesOverOnceTheStaleRoutesAreGone(t *testing.T) {
	r := runFaulty(t, twoStreets+faultBlock("power_off", "f", "target", "twin-0", "at", "100s", "duration", "400s"))
	wantSeconds(t, "failover", r.Faults["f"].FailoverS, slices.Max(timesOf(r, "route_lost", ""))-100)
	wantSeconds(t, "recovery", r.Faults["f"].RecoveryS, timesOf(r, "route_found", "twin-0")[0]-100)

	r = runFaulty(t, twoStreets+faultBlock("power_off", "f", "target", "twin-0", "at", "100s"))
	wantSeconds(t, "recovery without the bridge", r.Faults["f"].RecoveryS, slices.Max(timesOf(r, "route_lost", ""))-100)
}

func TestWhatNeverComesIsNull(t *testing.T) {
	r := runFaulty(t, twoStreets+faultBlock("power_off", "bridge", "target", "lone", "at", "100s")+
		faultBlock("power_off", "node", "target", "flat-0", "at", "100s")+faultBlock("crash", "late", "target", "ap/qm", "at", "1h")+
		faultBlock("hang", "brief", "target", "flat-1/qm", "at", "100s", "duration", "2s"))
	if f := r.Faults["bridge"]; f.RecoveryS != nil || f.FailoverS != nil || f.DetectionS == nil {
		t.Errorf("the only bridge is gone, yet %+v", f)
	}
	wantList(t, "unrecovered", r.Faults["bridge"].Unrecovered, "farm-0", "farm-1")
	wantList(t, "unrecovered", r.Faults["node"].Unrecovered, "flat-0")
	if f := r.Faults["late"]; f.Strikes != 0 || f.DetectionS != nil || f.RecoveryS != nil {
		t.Errorf("it never struck, yet %+v", f)
	}
	if f := r.Faults["brief"]; f.DetectionS != nil || f.Noticed {
		t.Errorf("it ended before the watchdog came, yet %+v", f)
	}
	wantSeconds(t, "recovery", r.Faults["brief"].RecoveryS, 2)
}

func TestFaultThatBreaksNothingTakesNoTime(t *testing.T) {
	f := runFaulty(t, twoStreets+faultBlock("link_down", "f", "between", `["flat-0", "flat-1"]`, "at", "100s", "duration", "5m")).Faults["f"]
	wantList(t, "affected", f.Affected)
	wantSeconds(t, "detection", f.DetectionS, 0)
	wantSeconds(t, "recovery", f.RecoveryS, 0)
}

func TestSupervisorsFollowThePolicy(t *testing.T) {
	r := runFaulty(t, twoStreets+`
supervision {
  backoff      = "1s"
  max_restarts = 2
  reboot       = "20s"
  watchdog     = "7s"
}
`+faultBlock("crash", "once", "target", "flat-0/qm", "at", "100s")+faultBlock("hang", "hang", "target", "flat-1/driver", "at", "100s")+
		faultBlock("crash", "loop", "target", "works/rcim", "at", "100s", "duration", "10s")+faultBlock("crash", "slot", "target", "lane/*", "at", "300s"))
	wantSeconds(t, "a crash's detection", r.Faults["once"].DetectionS, 0)
	wantSeconds(t, "its recovery", r.Faults["once"].RecoveryS, 1)
	// The next ping is at 105 s, and is given up 7 s later.
	wantSeconds(t, "a hang's detection", r.Faults["hang"].DetectionS, 12)
	wantSeconds(t, "its recovery", r.Faults["hang"].RecoveryS, 13)
	wantList(t, "crashes", timesOf(r, "crash", "works"), 100, 101, 103)
	wantList(t, "reboots", timesOf(r, "reboot", "works"), 103)
	wantSeconds(t, "recovery from the loop", r.Faults["loop"].RecoveryS, timesOf(r, "login", "works")[0]-100)
	wantList(t, "crashes of slot actors", timesOf(r, "crash", "lane"), 300, 300, 300)
	if s := r.Faults["slot"].RecoveryS; s == nil || *s < 20 {
		t.Errorf("the third crash reboots the medium, which takes 20 s: %+v", r.Faults["slot"])
	}
}

func TestOverlappingStrikesEndWithTheLast(t *testing.T) {
	r := runFaulty(t, twoStreets+
		faultBlock("power_off", "a", "target", "lone", "at", "100s", "duration", "200s")+faultBlock("power_off", "b", "target", "lone", "at", "200s", "duration", "200s")+
		faultBlock("hang", "c", "target", "flat-0/qm", "at", "101s", "duration", "2s")+faultBlock("hang", "d", "target", "flat-0/qm", "at", "102s", "duration", "2s")+
		faultBlock("crash", "e", "target", "flat-1/slave", "at", "150s")+faultBlock("noise", "n", "per", "0.01"))
	wantList(t, "power on", timesOf(r, "power_on", "lone"), 400)
	back := slices.Max(timesOf(r, "route_found", ""))
	wantSeconds(t, "a", r.Faults["a"].RecoveryS, back-100)
	wantSeconds(t, "b", r.Faults["b"].RecoveryS, back-200)
	wantSeconds(t, "c", r.Faults["c"].RecoveryS, 3)
	wantSeconds(t, "d", r.Faults["d"].RecoveryS, 2)
	wantList(t, "affected by b", r.Faults["b"].Affected, "lone", "farm-0", "farm-1")
	wantList(t, "affected by e", r.Faults["e"].Affected, "flat-1")
	wantList(t, "affected by the noise", r.Faults["n"].Affected)
	if s := *r.Faults["e"].RecoveryS; s <= 0.1 || s > 60 {
		t.Errorf("the crash took %v s: it must wait for a login, and not for the other street", s)
	}
}

func TestStrikeOnADeadDeviceAnswersForNothing(t *testing.T) {
	r := runFaulty(t, twoStreets+faultBlock("power_off", "off", "target", "works", "at", "90s", "duration", "200s")+
		faultBlock("hang", "f", "target", "works/qm", "at", "101s", "every", "300s"))
	wantSeconds(t, "detection", r.Faults["f"].DetectionS, 9)
	wantSeconds(t, "recovery", r.Faults["f"].RecoveryS, 9.1)
}

func TestRepeatsKeepToCountAndStop(t *testing.T) {
	r := runFaulty(t, twoStreets+faultBlock("crash", "count", "target", "flat-*/qm", "at", "100s", "every", "100s", "count", "3")+
		faultBlock("power_off", "stop", "target", "works", "at", "100s", "every", "200s", "duration", "30s", "stop", "500s")+
		faultBlock("power_off", "cut_short", "target", "farm-1", "at", "590s", "every", "600s", "duration", "100s"))
	wantList(t, "crashes", timesOf(r, "crash", "flat-1"), 100, 200, 300)
	wantList(t, "power on", timesOf(r, "power_on", "works"), 130, 330, 530)
	wantList(t, "strikes", []int{r.Faults["count"].Strikes, r.Faults["stop"].Strikes}, 3, 3)
	var longest, sum float64
	for i, at := range timesOf(r, "login", "works") {
		took := at - float64(100+200*i)
		longest, sum = max(longest, took), sum+took
	}
	wantSeconds(t, "recovery", r.Faults["stop"].RecoveryS, longest)
	wantSeconds(t, "its mean", r.Faults["stop"].RecoveryMeanS, sum/3)
	wantSeconds(t, "the strike that ran its course", r.Faults["cut_short"].RecoveryS, timesOf(r, "route_found", "farm-1")[0]-590)
	wantList(t, "unrecovered", r.Faults["cut_short"].Unrecovered, "farm-1")
}

func TestRandomStrikesHaveTheirMeans(t *testing.T) {
	r := runFaulty(t, twoStreets+faultBlock("power_off", "f", "target", "f*", "mtbf", "3s", "mttr", "1s"))
	// Each of 4 targets goes through 1200 s / (3 s + 1 s) cycles, give or take 27 in all.
	if got := r.Faults["f"].Strikes; math.Abs(float64(got)-1200) > 110 {
		t.Errorf("%d strikes, want about 1200", got)
	}
	off, on, down := timesOf(r, "power_off", "flat-0"), timesOf(r, "power_on", "flat-0"), 0.0
	for i := range on {
		down += on[i] - off[i]
	}
	if mean := down / float64(len(on)); math.Abs(mean-1) > 0.25 {
		t.Errorf("a repair takes %v s on average, want 1", mean)
	}
	if off[0] == timesOf(r, "power_off", "flat-1")[0] {
		t.Error("two targets share a schedule")
	}
}

func TestRandomPartitionStrikesAllSegmentsAtOnce(t *testing.T) {
	r := runFaulty(t, twoStreets+faultBlock("partition", "f", "target", "lone", "mtbf", "3m", "mttr", "1m"))
	upstream := timesOf(r, "fault", "mv")
	wantList(t, "strikes downstream", timesOf(r, "fault", "lane"), upstream...)
	if f := r.Faults["f"]; f.Strikes != len(upstream) || f.Strikes == 0 {
		t.Errorf("%d strikes, and %d in the timeline", f.Strikes, len(upstream))
	}
}

const pair = `
simulation { duration = "20m" }
segment "lv" {
  rempli {
    poll "all" { every = "200ms" }
  }
}
access_point "ap" { segment = "lv" }
node "meter" { segment = "lv" }
`

func TestOneWayCutLeavesTheOtherWay(t *testing.T) {
	const send = `
traffic "send" "down" {
  start = "100s"
}
`
	for between, want := range map[string]int64{`["meter", "ap"]`: 1, `["ap", "meter"]`: 0} {
		r := runFaulty(t, pair+send+faultBlock("link_down", "f", "between", between, "one_way", "true", "at", "100s", "duration", "10m"))
		if got := r.Traffic["down"].Delivered; got != want {
			t.Errorf("cut from %s: %d delivered, want %d", between, got, want)
		}
		wantSeconds(t, "detection", r.Faults["f"].DetectionS, timesOf(r, "logout", "meter")[0]-100)
		wantSeconds(t, "recovery", r.Faults["f"].RecoveryS, timesOf(r, "login", "meter")[0]-100)
	}
}

func TestNoiseSpoilsItsShareOfFrames(t *testing.T) {
	// A poll needs two frames, so it takes 1/(1-per)^2 attempts.
	steady := 1/(0.9*0.9) - 1
	for name, c := range map[string]struct {
		attributes []string
		retries    float64
	}{
		"steady":    {nil, steady},
		"corrupted": {[]string{"corrupt", "1"}, steady},
		"bursts":    {[]string{"burst", "1s", "gap", "3s"}, steady / 4},
		"ended":     {[]string{"burst", "1s", "gap", "1s", "duration", "10m"}, steady / 4},
	} {
		s := runFaulty(t, pair+faultBlock("noise", "f", append(c.attributes, "per", "0.1")...)).Segments["lv"]
		if got := float64(s.Retries) / float64(s.Polls); math.Abs(got/c.retries-1) > 0.25 {
			t.Errorf("%s: %.3f retries a poll, want %.3f", name, got, c.retries)
		}
	}
}

func TestSlavesDetectADeadAccessPoint(t *testing.T) {
	r := runFaulty(t, pair+faultBlock("power_off", "f", "target", "ap", "at", "100s", "duration", "15m"))
	wantSeconds(t, "detection", r.Faults["f"].DetectionS, timesOf(r, "master_lost", "meter")[0]-100)
	wantSeconds(t, "recovery", r.Faults["f"].RecoveryS, timesOf(r, "login", "meter")[0]-100)
}
