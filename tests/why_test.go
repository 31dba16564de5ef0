package tests

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// onEachLayer keeps to one quick layer in a short run.
func onEachLayer(t *testing.T, test func(t *testing.T, protocol string)) {
	for _, protocol := range (plan.Parts{}).Protocols() {
		if !testing.Short() || protocol.Name == contentionMAC {
			t.Run(protocol.Name, func(t *testing.T) { test(t, protocol.Name) })
		}
	}
}

// askFar reads every node three times, once all link layers have formed.
const askFar = `
simulation { duration = "2h" }
traffic "request" "reads" {
  start   = "60m"
  every   = "10m"
  count   = 3
  timeout = "8m"
}
`

// relayedStreet has "far" behind a repeater. Each of the two hops loses 35 dB of the 50 that it may.
func relayedStreet(protocol, cable, more string) string {
	return fmt.Sprintf(`
segment "lv" {
  protocol = %q
  medium "cable" {
    %s
    span {
      path     = ["ap", "relay", "far"]
      length_m = 700
    }
    span {
      between  = ["ap", "near"]
      length_m = 500
    }
  }
}
access_point "ap" {}
repeater "relay" {}
node "far" {}
node "near" {}
`, protocol, cable) + askFar + more
}

func faultBlock(kind, name string, attributes ...string) string {
	return fmt.Sprintf("fault %q %q {\n%s\n}\n", kind, name, strings.Join(attributes, "\n"))
}

// expectCause also holds the cause against the counts: a device is fine only if none of its operations failed.
func expectCause(t *testing.T, r *rempli.Result, device string, cause result.Cause, culprit string, words ...string) *result.Explanation {
	t.Helper()
	e, d := result.Explain(r, device), r.Devices[device]
	if e.Cause != cause || e.Culprit != culprit || cause.Fine() != (d.Failed == 0 && d.LoggedIn) {
		t.Errorf("%s, with %d of %d failed: %s (%s), want %s (%s): %s", device, d.Failed, d.Offered, e.Cause, e.Culprit, cause, culprit, e.Text)
	}
	for _, word := range words {
		if !strings.Contains(e.Text, word) {
			t.Errorf("%s: no %q in: %s", device, word, e.Text)
		}
	}
	return e
}

// decoys strike elsewhere, or are over long before the reads.
var decoys = faultBlock("power_off", "decoy_elsewhere", `target = "near"`, `at = "50m"`) +
	faultBlock("link_down", "decoy_unused", `between = ["ap", "far"]`) +
	faultBlock("noise", "decoy_faint", `per = 0.01`) +
	faultBlock("power_off", "decoy_over", `target = "far"`, `at = "1s"`, `duration = "1s"`)

func TestWhyNamesThePlantedFaultAndNoDecoy(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		cured := runSource(t, relayedStreet(protocol, "", decoys))
		e := expectCause(t, cured, "far", result.Read, "", "It was read, with 15.0 dB to spare.")
		if path := result.Stations(e.Path); path != "ap > relay > far" || *e.CableM != 1400 || e.Master != "ap" {
			t.Errorf("the path is %s, over %v m from %s", path, *e.CableM, e.Master)
		}
		expectCause(t, cured, "near", result.NoPower, "decoy_elsewhere")
		for _, c := range []struct {
			kind, attributes string
			cause            result.Cause
			culprit          string
		}{
			{"power_off", `target = "far"`, result.NoPower, "planted"},
			{"power_off", `target = "relay"`, result.DeadRelay, "relay"},
			{"power_off", `target = "ap"`, result.AccessPointDown, "ap"},
			{"crash", "target = \"far/qm\"\nduration = \"1h\"", result.Crashed, "planted"},
			{"link_down", `between = ["relay", "far"]`, result.LinkDown, "planted"},
			{"link_down", "between = [\"far\", \"relay\"]\none_way = true", result.LinkDown, "planted"},
			{"noise", "target = \"relay\"\nper = 0.99", result.Noise, "planted"},
		} {
			r := runSource(t, relayedStreet(protocol, "", decoys+faultBlock(c.kind, "planted", c.attributes, `at = "55m"`)))
			if e := expectCause(t, r, "far", c.cause, c.culprit, `"planted"`); strings.Contains(e.Text, "decoy") {
				t.Errorf("a decoy is blamed: %s", e.Text)
			}
		}
	})
}

func TestWhyGivesTheDecibelsThatCureALink(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		r := runSource(t, relayedStreet(protocol, "budget_db = 28", decoys))
		e := expectCause(t, r, "far", result.TooFar, "", "is missing 7.0 dB (11 dB for 99%", "700 m")
		if *e.Weakest.MarginDB != -7 {
			t.Errorf("the margin is %v", *e.Weakest.MarginDB)
		}
		expectCause(t, runSource(t, relayedStreet(protocol, "budget_db = 28 + 11", "")), "far", result.Read, "", "4.0 dB to spare")
	})
}

func linkedNodes(protocol, links, devices string) string {
	return fmt.Sprintf("segment \"lv\" {\nprotocol = %q\nmedium \"links\" {\n%s\n}\n}\naccess_point \"ap\" {}\nnode \"far\" {}\n%s\n", protocol, links, devices) + askFar
}

func TestWhyOnErrorRatesGivesNoDecibels(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		link := func(attribute string) string { return "link {\nbetween = [\"ap\", \"far\"]\n" + attribute + "\n}" }
		for _, e := range []*result.Explanation{
			expectCause(t, runSource(t, linkedNodes(protocol, link("one_way = true"), "")), "far", result.OneWay, "", "far hears ap, but 100%"),
			expectCause(t, runSource(t, linkedNodes(protocol, link("per = 0.97"), "")), "far", result.TooFar, "", "loses 97% of its frames"),
			expectCause(t, runSource(t, linkedNodes(protocol, link("per = 0.02"), "")), "far", result.Read, "", "loses 2%"),
		} {
			if strings.Contains(e.Text, "dB") || e.Weakest.MarginDB != nil || e.CableM != nil {
				t.Errorf("invented: %+v", e)
			}
		}
	})
}

func TestWhyCountsHopsAgainstTheLayersLimit(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		limit := plan.DefaultSegment(plan.Parts{}.Protocol(protocol)).Profile().Hops
		chain := func(hops int) *rempli.Result {
			return runSource(t, linkedNodes(protocol, `link { path = ["ap", "r-*", "far"] }`, fmt.Sprintf(`repeater "r" { count = %d }`, hops-1)))
		}
		expectCause(t, chain(limit+1), "far", result.TooManyHops, "", fmt.Sprintf("a chain of %d would reach it, and this link layer allows %d", limit+1, limit))
		if limit <= 16 { // a longer one takes more hours to form than the run has
			if e := expectCause(t, chain(limit), "far", result.Read, ""); len(e.Path) != limit {
				t.Errorf("the path is %s", result.Stations(e.Path))
			}
		}
	})
}

func TestWhyTellsABusyLineAndAnEarlyQuestion(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		street := relayedStreet(protocol, "", decoys)
		overloaded := strings.Replace(street, `timeout = "8m"`, "timeout = \"20s\"\nresponse_size = 1000000", 1)
		expectCause(t, runSource(t, overloaded), "far", result.Busy, "lv", "too slow")
		// Twenty reads at once, of which each alone would take a tenth of its timeout on the line.
		layer := plan.DefaultSegment(plan.Parts{}.Protocol(protocol)).Layer()
		rival := fmt.Sprintf("traffic \"request\" \"rival\" {\ncount = 1\nstart = \"55m\"\nevery = \"1s\"\ntimeout = \"1m\"\nresponse_size = %.0f\n}\n", layer.BitRate()/8*6)
		crowd := linkedNodes(protocol, `link { between = ["*", "*"] }`, `node "m" { count = 19 }`) + faultBlock("noise", "decoy_faint", `per = 0.01`)
		expectCause(t, runSource(t, crowd), "far", result.Read, "")
		busy := 0
		for name, d := range runSource(t, crowd+rival).Devices {
			if d.Failed > 0 {
				if busy++; d.Why.Cause != result.Busy {
					t.Errorf("%s: %+v", name, d.Why)
				}
			}
		}
		if busy < 10 {
			t.Errorf("only %d devices had a failure", busy)
		}
		early := strings.Replace(relayedStreet(protocol, "", ""), `every   = "10m"`+"\n  count   = 3", "", 1)
		expectCause(t, runSource(t, strings.Replace(early, `"60m"`, `"10ms"`, 1)), "far", result.NotJoined, "", "first logged in at")
	})
}

func TestWhyLooksAboveABridge(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		town := func(lengthM int, more string) *rempli.Result {
			return runSource(t, fmt.Sprintf(`
segment "mv" {
  medium "cable" { spacing_m = %d }
}
segment "lv" {
  protocol = %q
  medium "cable" { spacing_m = 100 }
}
access_point "ap" { segment = "mv" }
bridge "b" {
  upstream   = "mv"
  downstream = "lv"
}
node "far" { segment = "lv" }
`, lengthM, protocol)+askFar+more)
		}
		e := expectCause(t, town(800, ""), "far", result.Read, "", "10.0 dB to spare")
		if result.Stations(e.Path) != "ap > b > far" || e.Weakest.To != "b" || e.Master != "b" || *e.CableM != 100 {
			t.Errorf("got %+v", e)
		}
		expectCause(t, town(1200, ""), "far", result.TooFar, "", "Its bridge b is too far", "missing 10.0 dB")
		e = expectCause(t, town(800, faultBlock("power_off", "off", `target = "b"`, `at = "55m"`)), "far", result.BridgeDown, "b")
		if want := `Its bridge b had no power (fault "off").`; e.Text != want {
			t.Errorf("got %s, want %s", e.Text, want)
		}
		expectCause(t, town(800, faultBlock("power_off", "off", `target = "ap"`, `at = "55m"`)), "far", result.AccessPointDown, "ap")
	})
}

func TestWhyNamesTheDisturberThatMattered(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		street := func(txDBuV float64, disturber string) *rempli.Result {
			return runSource(t, fmt.Sprintf(`
segment "lv" {
  protocol = %q
  medium "circuit" {
    spacing_m = 150
    modem { tx_dbuv = %v }
    disturber "decoy_faint" {
      at         = "far"
      level_dbuv = 40
    }
    disturber "decoy_over" {
      at         = "far"
      level_dbuv = 150
      start      = "1s"
      duration   = "1s"
    }
    %s
  }
}
access_point "ap" {}
node "far" { phase = 2 }
`, protocol, txDBuV, disturber)+askFar)
		}
		const charger = "disturber \"charger\" {\nat = \"far\"\nlevel_dbuv = 115\nstart = \"55m\"\n}"
		expectCause(t, street(120, ""), "far", result.Read, "", "dB to spare")
		e := expectCause(t, street(120, charger), "far", result.Disturber, "charger", `"charger" at far`, "is missing")
		if strings.Contains(e.Text, "decoy") || e.Phase != 2 || *e.CableM != 150 {
			t.Errorf("got %+v", e)
		}
		// The stated shortfall is neither too little nor much too much.
		missingDB := math.Ceil(-*e.Weakest.MarginDB)
		expectCause(t, street(120+missingDB+2, charger), "far", result.Read, "")
		expectCause(t, street(120+missingDB-5, charger), "far", result.Disturber, "charger")
		// Where it is too far as well, the shortfall still includes the disturber.
		both := expectCause(t, street(60, charger), "far", result.TooFar, "", "at the background noise alone", `Also in the way: the disturber "charger"`)
		if extraDB := *e.Weakest.MarginDB - *both.Weakest.MarginDB; math.Abs(extraDB-60) > 0.2 || strings.Contains(both.Text, "decoy") {
			t.Errorf("60 dB less signal leaves %v dB less margin: %s", extraDB, both.Text)
		}
	})
}

func TestWhyNamesASecondCause(t *testing.T) {
	short := func(more string) *rempli.Result { return runSource(t, relayedStreet("rempli", "budget_db = 28", more)) }
	off := func(target string) string { return faultBlock("power_off", "off", `target = "`+target+`"`) }
	expectCause(t, short(off("far")), "far", result.NoPower, "off", "Even without that, it is out of reach.")
	// Without the relay, 1.4 km and a tap lose 71.5 dB.
	e := expectCause(t, short(off("relay")), "far", result.TooFar, "", "missing 7.0 dB", "Also in the way: relay, which had no power", "missing 43.5 dB")
	if *e.Weakest.MarginDB != -43.5 {
		t.Errorf("the margin is %v", *e.Weakest.MarginDB)
	}
	if e = expectCause(t, runSource(t, relayedStreet("rempli", "", off("far"))), "far", result.NoPower, "off"); strings.Contains(e.Text, "reach") {
		t.Errorf("got %s", e.Text)
	}
	twoWays := linkedNodes("rempli", "link { path = [\"ap\", \"r-0\", \"far\"] }\nlink { path = [\"ap\", \"r-1\", \"far\"] }", `repeater "r" { count = 2 }`)
	r := runSource(t, twoWays+off("r-0")+faultBlock("link_down", "cut", `between = ["r-1", "far"]`)+faultBlock("noise", "decoy", `per = 0.01`))
	expectCause(t, r, "far", result.DeadRelay, "r-0", `it also took the fault "cut".`)
}

func TestWhyShowsTheLinkThatFailedAboveBridges(t *testing.T) {
	r := runSource(t, `
segment "hv" {}
segment "mv" {}
segment "lv" {}
access_point "ap" { segment = "hv" }
bridge "upper" {
  upstream   = "hv"
  downstream = "mv"
}
bridge "lower" {
  upstream   = "mv"
  downstream = "lv"
}
node "far" { segment = "lv" }
`+askFar+faultBlock("noise", "welder", `segment = "hv"`, `per = 0.97`, `at = "55m"`, `duration = "40m"`))
	e := expectCause(t, r, "far", result.Noise, "welder")
	if result.Stations(e.Path) != "ap > upper > lower > far" || e.Weakest.To != "upper" || e.Weakest.PER != 0.97 || e.Master != "lower" {
		t.Errorf("got %+v, with the weakest link %+v", e, e.Weakest)
	}
}

func TestWhyDoesNotCallALineBusyWithOneOperationOnIt(t *testing.T) {
	hasty := strings.Replace(linkedNodes("g3", `link { between = ["ap", "far"] }`, ""), `"8m"`, `"100ms"`, 1)
	expectCause(t, runSource(t, hasty), "far", result.Undecided, "", "The timeout of 100ms may be too short")
}
