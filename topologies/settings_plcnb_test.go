package topologies

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/plcnb"
)

func parsePLCNB(settings string, centres int) (*Topology, error) {
	return Parse(fmt.Appendf(nil, `segment "s" {
  protocol = "plcnb-interrogation"
  plcnb {
    %s
  }
}
access_point "tc" {
  count   = %d
  segment = "s"
}
`, strings.ReplaceAll(settings, ";", "\n"), centres), "t.hcl", ".", Options{})
}

func TestPLCNBSettingsReachTheirFields(t *testing.T) {
	topology, err := parsePLCNB(`k = 9; bit_rate = 4800; payload_bytes = 64; slot_bits = 4; sifs = 5; rifs = 10; cwr = 20; cifs = 30
		max_retries = 2; interrogation_period = "7s"; contention_period = "8s"; keep_alive = "1m"; propagation = "20us"
		check_share = 0.25; bit_error_rate = 0.001; header_correction = 3; body_correction = 6`, 1)
	if err != nil {
		t.Fatal(err)
	}
	want := plcnb.Config{
		Interrogation: true, K: 9, BitsPerSecond: 4800, PayloadBytes: 64, SlotBits: 4, SIFSSlots: 5, RIFSSlots: 10, CWrSlots: 20, CIFSSlots: 30,
		MaxRetries: 2, InterrogationPeriod: 7 * time.Second, ContentionPeriod: 8 * time.Second, KeepAlive: time.Minute, CheckShare: 0.25,
		Propagation: 20 * time.Microsecond, BitErrorRate: 0.001, HeaderCorrectionBits: 3, BodyCorrectionBits: 6,
	}
	if got := *topology.Plan.Segments[0].PLCNB; got != want {
		t.Errorf("got %+v", got)
	}
}

func TestPLCNBBitRateCanBeSetAlone(t *testing.T) {
	for _, rate := range []int{100, 300, 9600, 1_000_000} {
		if _, err := parsePLCNB(fmt.Sprint("bit_rate = ", rate), 1); err != nil {
			t.Error(err)
		}
	}
}

func TestPLCNBMistakes(t *testing.T) {
	for settings, want := range map[string]string{
		"k = 19":                     "from 0 to 18",
		"cifs = 55":                  "RIFS + CWr <= CIFS must hold; give at least 56",
		"cwr = 33":                   "give at least 57",
		"sifs = 24":                  "more than sifs",
		`propagation = "1ms"`:        "quarter of the slot",
		`contention_period = "0.5s"`: "contention_period is 500ms; give at least",
		`keep_alive = "1s"`:          "keep_alive is 1s; give at least",
		`bit_rate = 1000000; interrogation_period = "1h"`: "more slots than a frame can state",
	} {
		if _, err := parsePLCNB(settings, 1); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "t.hcl") {
			t.Errorf("%s: got %v", settings, err)
		}
	}
	if _, err := parsePLCNB("", 2); err == nil || !strings.Contains(err.Error(), "allows one") {
		t.Errorf("two centres: got %v", err)
	}
}
