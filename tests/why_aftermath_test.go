package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/remplictl/rempli/internal/result"
)

// askOnce reads "far" at one moment.
func askOnce(source, at string) string {
	return strings.Replace(source, askFar, fmt.Sprintf("simulation { duration = \"2h\" }\ntraffic \"request\" \"reads\" {\nto = \"far\"\nstart = %q\ntimeout = \"1m\"\n}\n", at), 1)
}

func TestWhyBlamesAnOutageThatIsJustOver(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		street := relayedStreet(protocol, "", decoys+faultBlock("power_off", "planted", `target = "ap"`, `at = "55m"`, `duration = "5m"`))
		expectCause(t, runSource(t, askOnce(street, "60m10ms")), "far", result.AccessPointDown, "ap", "That was over")
		expectCause(t, runSource(t, askOnce(street, "110m")), "far", result.Read, "")
	})
}

func TestWhyBlamesOnlyTheRelayThatWasInUse(t *testing.T) {
	for _, protocol := range []string{contentionMAC, "trle"} {
		diamond := askOnce(linkedNodes(protocol, `link { path = ["ap", "r-0", "far", "r-1", "ap"] }`, `repeater "r" { count = 2 }`), "60m1s")
		used := expectCause(t, runSource(t, diamond), "far", result.Read, "")
		relay := used.Path[0].To
		if !used.Routed {
			t.Errorf("%s: the path is not the link layer's own", protocol)
		}
		off := func(target string) string {
			return diamond + faultBlock("power_off", "off", fmt.Sprintf("target = %q", target), `at = "60m"`)
		}
		expectCause(t, runSource(t, off(relay)), "far", result.DeadRelay, relay, "Another way was left")
		expectCause(t, runSource(t, off(map[string]string{"r-0": "r-1", "r-1": "r-0"}[relay])), "far", result.Read, "")
	}
}

func TestWhyPassesOverADeadRelayThatCanBeGoneAround(t *testing.T) {
	onEachLayer(t, func(t *testing.T, protocol string) {
		links := `link { path = ["ap", "a", "needed", "far"] }` + "\n" + `link { path = ["ap", "b", "needed"] }`
		source := linkedNodes(protocol, links, "repeater \"a\" {}\nrepeater \"b\" {}\nrepeater \"needed\" {}")
		e := expectCause(t, runSource(t, source+faultBlock("power_off", "off", `target = ["a", "needed"]`)), "far", result.DeadRelay, "needed")
		if strings.Contains(e.Text, "Also") {
			t.Error(e.Text)
		}
		expectCause(t, runSource(t, source+faultBlock("power_off", "off", `target = "a"`)), "far", result.Read, "")
	})
}

func TestWhyLeavesOpenWhatTheRunDoesNotDecide(t *testing.T) {
	// Sound links and an idle line, but no link layer answers so soon through a repeater.
	hasty := strings.Replace(askOnce(relayedStreet(interrogationMAC, "", ""), "60m"), `"1m"`, `"400ms"`+"\nsize = 1\nresponse_size = 1", 1)
	expectCause(t, runSource(t, hasty), "far", result.Undecided, "", "does not show the cause", "may be too short")
}

func TestWhyDoesNotTakeAMeshOfOneWayLinksForBroken(t *testing.T) {
	ring := "link {\npath = [\"ap\", \"r\", \"far\", \"ap\"]\none_way = true\n}"
	e := expectCause(t, runSource(t, linkedNodes("rempli", ring, `repeater "r" {}`)), "far", result.Read, "")
	if e.Weakest.PER != 0 {
		t.Errorf("its path loses %v", e.Weakest.PER)
	}
	expectCause(t, runSource(t, linkedNodes(contentionMAC, ring, `repeater "r" {}`)), "far", result.OneWay, "")
}
