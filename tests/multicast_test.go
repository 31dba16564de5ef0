package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/remplictl/rempli"
)

func TestARepairedTableReachesEveryMeter(t *testing.T) {
	expectAllDelivered(t, runStress(t, "multicast"), "table", 30)
}

// tableTo sends three tables through a bridge to a lossy street.
func tableTo(protocol string, meters, reach int, per float64, kind, more string) string {
	return fmt.Sprintf(`
simulation { duration = "3h" }
segment "mv" {
  rempli { keep_alive = "10m" }
}
segment "lv" {
  protocol = %q
  medium "ring" {
    open  = true
    reach = %d
    per   = %g
  }
}
access_point "ap" { segment = "mv" }
bridge "bridge" {
  upstream   = "mv"
  downstream = "lv"
}
node "meter" {
  count   = %d
  segment = "lv"
}
traffic %q "table" {
  size    = 3000
  start   = "1h"
  every   = "20m"
  count   = 3
  timeout = "1h"
  %s
}`, protocol, reach, per, meters, kind, more)
}

func TestRepairFillsTheGapsOnEveryLinkLayerForLessThanSendingToEach(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every link layer three times")
	}
	// On G3 the table is only three pieces, so asking each meter weighs more.
	for protocol, share := range map[string]float64{"rempli": 0.5, "basic": 0.5, contentionMAC: 0.5, interrogationMAC: 0.5, "trle": 0.5, "g3": 0.8} {
		run := func(kind, more string) *rempli.Result {
			return runSource(t, tableTo(protocol, 10, 10, 0.05, kind, more))
		}
		repaired, each := run("multicast", "repair = true"), run("send", "")
		expectAllDelivered(t, repaired, "table", 30)
		idle := run("send", "to = []").Segments["lv"].Frames
		if cost, full := repaired.Segments["lv"].Frames-idle, each.Segments["lv"].Frames-idle; float64(cost) > share*float64(full) {
			t.Errorf("%s: repair takes %d frames, and sending to each %d", protocol, cost, full)
		}
	}
}

func TestTheWarningOfGapsAgreesWithTheRun(t *testing.T) {
	for _, c := range []struct {
		protocol      string
		meters, reach int
		per           float64
	}{
		{"rempli", 6, 1, 0.02}, {"rempli", 6, 6, 0.05}, {"rempli", 6, 1, 0},
		{"basic", 6, 6, 0.05}, {"trle", 6, 6, 0.05},
		{contentionMAC, 6, 6, 0.05}, {contentionMAC, 3, 1, 0.01},
	} {
		if testing.Short() && c.protocol != "rempli" {
			continue
		}
		network, err := rempli.Parse(tableTo(c.protocol, c.meters, c.reach, c.per, "multicast", ""))
		table := runSound(t, network, err).Traffic["table"]
		warned := strings.Contains(strings.Join(network.Warnings(), ""), "Set repair = true")
		if warned != (10*table.Delivered < 9*table.Offered) {
			t.Errorf("%+v: %d of %d arrive, and the warnings are %q", c, table.Delivered, table.Offered, network.Warnings())
		}
		if network, _ = rempli.Parse(tableTo(c.protocol, c.meters, c.reach, c.per, "multicast", "repair = true")); len(network.Warnings()) > 0 {
			t.Errorf("%+v with repair: %q", c, network.Warnings())
		}
	}
}
