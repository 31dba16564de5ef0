package tests

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
)

const meteringFile = "testdata/fingerprints/metering.hcl"

// meteredStreet has six meters, and begins a quarter of an hour before midnight.
func meteredStreet(protocol, duration, more string) string {
	medium := `medium "ring" { per = 0.02 }`
	if protocol == "trle" { // whose nodes do not relay
		medium = ""
	}
	return strings.ReplaceAll(fmt.Sprintf(`
simulation {;begins = "2026-01-14T23:45:00+01:00";duration = %q;}
segment "lv" {;protocol = %q;%s;}
access_point "ap" {}
node "m" { count = 6 }
`, duration, protocol, medium)+more, ";", "\n")
}

// twoLevelStreet is the same behind two bridges and two access points.
func twoLevelStreet(duration, more string) string {
	return strings.ReplaceAll(fmt.Sprintf(`
simulation {;begins = "2026-01-14T23:45:00+01:00";duration = %q;}
segment "mv" {}
segment "lv" {;count = 2;medium "ring" { per = 0.05 };}
access_point "ap" {;count = 2;segment = "mv";}
bridge "b" {;count = 2;upstream = "mv";downstream = "lv-${count.index}";}
node "m" {;count = 6;segment = "lv-${count.index %% 2}";}
`, duration)+more, ";", "\n")
}

func missedBy(r *rempli.Result, traffic string) (missed []string) {
	for _, m := range r.Traffic[traffic].Collection.Missed {
		missed = append(missed, fmt.Sprintf("%s %d/%d", m.Device, m.InARow, m.Rounds))
	}
	return missed
}

func expectOnTime(t *testing.T, r *rempli.Result, traffic string, onTime, offered int64, missed ...string) {
	t.Helper()
	got := r.Traffic[traffic]
	if got.OnTime != onTime || got.Offered != offered || got.Failed != offered-onTime || !slices.Equal(missedBy(r, traffic), missed) {
		t.Errorf("%s: %d of %d on time, want %d of %d; %d pending; failures %v; missed %v", traffic, got.OnTime, got.Offered, onTime, offered, got.Pending, got.Failures, missedBy(r, traffic))
	}
}

var allKinds = []string{"request", "send", "multicast", "status", "alarm", "profile", "disconnect", "firmware"}

func everyKind(schedule string) (text string) {
	for _, kind := range allKinds {
		size := map[string]string{"firmware": "size = 4000", "multicast": "size = 300"}[kind]
		text += fmt.Sprintf("traffic %q %[1]q {;%s;%s;};", kind, schedule, size)
	}
	return text
}

func TestADarkMeterIsOnTimeAndADeadOneIsTheOnlyOneMissed(t *testing.T) {
	protocols := []string{"plcnb-contention", "g3"}
	if !testing.Short() {
		protocols = append(protocols, "rempli", "basic", "plcnb-interrogation", "trle")
	}
	for _, protocol := range protocols {
		t.Run(protocol, func(t *testing.T) {
			r := runSource(t, meteredStreet(protocol, "3h15m", everyKind(`start = "00:30";deadline = "03:00"`)+`
fault "power_off" "dark" {;target = "m-2";at = "00:25";duration = "65m";}
fault "power_off" "dead" {;target = "m-3";at = "00:00";}`))
			for _, kind := range allKinds {
				expectOnTime(t, r, kind, 5, 6, "m-3 1/1")
			}
			if c := r.Traffic["profile"].Collection; c.Rows != 5*96 || c.TimeToS.P50 == nil || c.TimeToS.P90 != nil || c.Curve[len(c.Curve)-1].AtS < 3600 {
				t.Errorf("%+v", c)
			}
			alarms := slices.DeleteFunc(r.Timeline, func(e rempli.Event) bool { return e.Kind != "power_alarm" })
			if len(alarms) != 1 || alarms[0].Device != "m-2" || alarms[0].AtS < 105*60 {
				t.Errorf("alarms: %+v", alarms)
			}
		})
	}
}

func TestTheKeptStatusOfADeadMeterIsNotOnTime(t *testing.T) {
	r := runSource(t, meteredStreet("g3", "40m", `
traffic "status" "s" {;start = "20m";deadline = "20m";}
fault "power_off" "dead" {;target = "m-3";at = "19m59s";}`))
	expectOnTime(t, r, "s", 5, 6, "m-3 1/1")
}

func TestTheListOfWhatIsOwedSurvivesItsAccessPoint(t *testing.T) {
	r := runSource(t, twoLevelStreet("25m", everyKind(`start = "2m";deadline = "23m"`)+`
fault "crash" "client" {;target = "ap-0/dlms";at = "2m1s";}
fault "crash" "meters" {;target = "m-*/dlms";at = "2m3s";}
fault "power_off" "both" {;target = "ap-*";at = "2m4s";duration = "5m";}
fault "power_off" "first" {;target = "ap-0";at = "7m20s";}
dlms "secure" {;nodes = ["m-0", "m-1"];security = "gmac";max_apdu = 256;}
dlms "ciphered" {;nodes = "m-2";security = "ciphered";encryption_key = "FF0102030405060708090A0B0C0D0E0F";}`))
	for _, kind := range allKinds {
		expectOnTime(t, r, kind, 6, 6)
	}
	if tries := r.Traffic["profile"].Collection.Tries; tries <= 6 {
		t.Errorf("%d tries: the faults have missed the job", tries)
	}
}

func TestMissedDaysAreCountedAndReadLater(t *testing.T) {
	if testing.Short() {
		t.Skip("runs for four nights")
	}
	r := runSource(t, meteredStreet("plcnb-interrogation", "78h15m", `
traffic "profile" "daily" {;start = "01:00";deadline = "06:00";every = "1d";}
traffic "profile" "rare" {;start = "02:00";deadline = "4h";every = "3d";to = "m-0";}
fault "link_down" "deaf" {;between = ["m-3", "*"];at = "00:00";duration = "40h";}
fault "power_off" "nightly" {;target = "m-4";at = "00:05";duration = "7h";every = "2d";}`))
	expectOnTime(t, r, "daily", 20, 24, "m-3 2/2", "m-4 1/2")
	c := r.Traffic["daily"].Collection
	var byRound []int64
	for _, round := range c.Rounds {
		byRound = append(byRound, round.OnTime)
	}
	// Each of the two outages swallows the 28 rows from 00:15 to 07:00.
	if c.DaysRecovered != 4 || c.DaysOwed != 0 || c.Rows != 24*96-2*28 || !slices.Equal(byRound, []int64{4, 5, 5, 6}) {
		t.Errorf("%+v", c)
	}
	if rare := r.Traffic["rare"].Collection; rare.Rows != 4*96 {
		t.Errorf("a read every third day collects %d rows", rare.Rows)
	}
}

func TestABroadcastSparesMostOfTheAirTime(t *testing.T) {
	frames := map[int]int64{}
	for _, broadcasts := range []int{0, 1} {
		r := runSource(t, meteredStreet("rempli", "10m", fmt.Sprintf(`traffic "firmware" "new" {;size = 19200;broadcasts = %d;}`, broadcasts)))
		expectOnTime(t, r, "new", 6, 6)
		c := r.Traffic["new"].Collection
		if frames[broadcasts] = c.BlocksBroadcast + c.BlocksFilled; c.BlocksBroadcast != 100*int64(broadcasts) || *c.TimeToS.P94 != r.Traffic["new"].LatencyS.Max {
			t.Errorf("%d broadcasts: %+v", broadcasts, c)
		}
	}
	if frames[0] != 600 || frames[1] <= 100 || frames[1] > 400 {
		t.Errorf("blocks sent without a broadcast and with one: %v", frames)
	}
}

func TestRoundsMayOverlapAndEndWithTheRun(t *testing.T) {
	r := runSource(t, meteredStreet("rempli", "9m", `
traffic "request" "r" {;start = "2m";every = "1m";count = 4;deadline = "4m";}
traffic "request" "hopeless" {;start = "8m";deadline = "1m";response_size = 1000000;}
fault "power_off" "dark" {;target = "m-1";at = "1m";duration = "5m10s";}`))
	expectOnTime(t, r, "r", 23, 24, "m-1 1/1")
	if got := r.Traffic["hopeless"]; got.Failures["deadline"] != 6 || got.OnTime != 0 || got.Pending != 0 {
		t.Errorf("%+v", got)
	}
}

func TestJobsGiveOneResultWhenTheirIslandIsSplit(t *testing.T) {
	if testing.Short() {
		t.Skip("starts workers")
	}
	r := newRig(t)
	placement := r.up(meteringFile, "--cluster "+r.workers(2)[0].address).wantSame(r.up(meteringFile, "--threads 1")).Placement
	if len(placement) != 2 || placement[0].SplitShards == 0 {
		t.Errorf("%+v", placement)
	}
}

func TestATownIsReadBySixInTheMorning(t *testing.T) {
	const scenario = "../../shared/scenarios/daily.hcl"
	if _, err := os.Stat(scenario); err != nil || testing.Short() {
		t.Skip("the town is not in ../shared, or time is short")
	}
	network, err := rempli.Load(scenario)
	if err != nil {
		t.Fatal(err)
	}
	r, err := network.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	steady, missed := 0, 0
	for _, d := range r.Devices {
		if d.LoggedIn && d.Logins == 1 {
			steady, missed = steady+1, missed+int(d.Failed)
		}
	}
	if daily := r.Traffic["daily"]; daily.Offered != 1506 || daily.Pending > 0 || steady == 0 || missed*100 > steady || len(r.Violations) > 0 {
		t.Errorf("%d offered, %d pending; %d of %d steady meters missed; %v", daily.Offered, daily.Pending, missed, steady, r.Violations)
	}
}

func TestTheReportOpensWithTheAnswer(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	b := newBrowser(t)
	b.openReport(t, resultsOf(t, "up", meteredStreet("rempli", "30m", `
traffic "profile" "daily" {;start = "00:05";deadline = "00:15";}
fault "power_off" "dead" { target = "m-3" }
expect "level" { condition = traffic.daily.on_time >= 0.8 * traffic.daily.offered }`)))
	for _, text := range []string{"83.33% on time", "meets the target of 80%", "5 of 6 by 00:15", "1 meter missed", "m-3"} {
		b.awaitText(".verdict + .answer", text)
	}
	b.await(`document.querySelector(".answer .uplot canvas") !== null`)
}

func TestABroadcastWaitsForSlowStreets(t *testing.T) {
	source := twoLevelStreet("40m", `traffic "firmware" "new" {;start = "5m";size = 38400;}`)
	r := runSource(t, strings.Replace(source, `medium "ring" { per = 0.05 }`, `protocol = "plcnb-contention"`, 1))
	if expectOnTime(t, r, "new", 6, 6); r.Traffic["new"].Collection.BlocksFilled > 60 {
		t.Errorf("%d of 1,200 blocks were lost in the bridges", r.Traffic["new"].Collection.BlocksFilled)
	}
}

func TestAMulticastWithRepairKeepsItsDeadlineToo(t *testing.T) {
	r := runSource(t, twoLevelStreet("30m", `
traffic "multicast" "big" {;start = "2m";size = 20000;repair = true;deadline = "28m";}
fault "power_off" "dark" {;target = "m-1";at = "2m2s";duration = "12m";}`))
	expectOnTime(t, r, "big", 6, 6)
}
