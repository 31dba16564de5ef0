package topologies

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/trle"
)

const panWithSettings = `
segment "pan" {
  protocol = "trle"
  trle {
    %s
  }
}
access_point "ap" { segment = "pan" }
repeater "mast" { segment = "pan" }
node "sensor" {
  count   = 2
  segment = "pan"
}`

func parsePAN(settings string) (*Topology, error) {
	return Parse(fmt.Appendf(nil, panWithSettings, strings.ReplaceAll(settings, ";", "\n")), "pan.hcl", ".", Options{})
}

func TestTRLESettingsReachThePlan(t *testing.T) {
	topology, err := parsePAN(`beacon_order = 8; coordinator_slots = 3; acknowledgement = "group"; without_trle = "sensor-1"
		management "power_control" "quiet" {; to = "*"; at = "1h"; every = "2h"; count = 3; grade = 0; power_dbm = -4; }`)
	if err != nil {
		t.Fatal(err)
	}
	want := trle.DefaultConfig()
	want.BeaconOrder, want.MultiSuperframeOrder, want.CoordinatorSlots, want.Acknowledgement, want.WithoutTRLE = 8, 8, 3, trle.GroupAcks, []int{3}
	want.Management = []trle.Operation{
		{Name: "quiet", Type: trle.PowerControl, Devices: []int{1, 2, 3}, PowerDBm: -4, At: time.Hour, Every: 2 * time.Hour, Count: 3},
	}
	if got := *topology.Plan.Segments[0].TRLE; !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if want.PrioritizedSlots != 1 || trle.DefaultConfig().CoordinatorSlots != 1 || want.BidirectionalSlots != 2 {
		t.Error("the defaults are not those of table 52o")
	}
}

func TestTRLEMistakes(t *testing.T) {
	for settings, want := range map[string]string{
		`beacon_order = 3`:                        "must not exceed beacon_order",
		`beacon_order = 14`:                       "at most 9 above",
		`multisuperframe_order = 3`:               "from 4 to 10",
		`superframe_order = 2; bit_rate = 250000`: "below 500000 bit/s",
		`prioritized_slots = 0`:                   "from 1 to 3",
		`coordinator_slots = 4`:                   "from 1 to 3",
		`bidirectional_slots = 8`:                 "from 1 to 7",
		`without_trle = "mast"`:                   "is a repeater",
		`without_trle = "sensor-7"`:               "sensor-7",

		`management "helo" "m" {; to = "mast"; at = "1h"; }`:                                  `"hello"`,
		`management "hello" "m" {; at = "1h"; }`:                                              "either to",
		`management "hello" "m" {; to = "mast"; }`:                                            `needs the attribute "at"`,
		`management "hello" "m" {; to = "ap"; at = "1h"; }`:                                   "is the PAN coordinator",
		`management "hello" "m" {; to = "mast"; at = "1h"; count = 2; }`:                      "needs every",
		`management "power_control" "m" {; to = "mast"; at = "1h"; }`:                         `needs the attribute "power_dbm"`,
		`without_trle = "ap"; management "time" "m" {; to = "mast"; at = "1h"; }`:             "needs a PAN coordinator with TRLE",
		`without_trle = "sensor-*"; management "time" "m" {; from = "sensor-0"; at = "1h"; }`: "cannot issue",
	} {
		if _, err := parsePAN(settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}

func TestShortTRLESlotsGetAFasterRadio(t *testing.T) {
	topology, err := parsePAN(`beacon_order = 6; superframe_order = 1`)
	if err != nil {
		t.Fatal(err)
	}
	if rate := topology.Plan.Segments[0].TRLE.BitsPerSecond; rate != 1_000_000 || !strings.Contains(fmt.Sprint(topology.Warnings), "runs at 1000000") {
		t.Errorf("%d bit/s, and the warnings %v", rate, topology.Warnings)
	}
}
