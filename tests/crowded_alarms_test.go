package tests

import (
	"strconv"
	"testing"

	"github.com/remplictl/rempli"
)

// Each case has a load just below the link layer's capacity, then two above it.
func TestAlarmsHoldUpPastCapacity(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, c := range []struct {
		protocol, reach, per string
		everyS               []float64
	}{
		{contentionMAC, "3", "0.1", []float64{75, 50, 20}},
		{interrogationMAC, "3", "0.1", []float64{130, 80, 35}},
		{"trle", "20", "0", []float64{5, 4, 2}},
	} {
		var best int64
		for i, everyS := range c.everyS {
			alarms := runOnProtocol(t, "testdata/crowded_alarms.hcl", c.protocol, rempli.Var("reach", c.reach), rempli.Var("per", c.per),
				rempli.Var("every_s", strconv.FormatFloat(everyS, 'f', -1, 64))).Traffic["alarms"]
			if best = max(best, alarms.Delivered); i == 0 && alarms.Delivered < alarms.Offered || 10*alarms.Delivered < 9*best {
				t.Errorf("%s, every %v s: %d of %d, and at best %d", c.protocol, everyS, alarms.Delivered, alarms.Offered, best)
			}
		}
	}
}
