package analysis

import (
	"testing"

	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

func solvePAN(devices int, m plan.Medium, change func(*trle.Config)) *PAN {
	p, config := &plan.Plan{}, trle.DefaultConfig()
	change(&config)
	addSegment(p, "s", 1, devices, m)
	p.Segments[0].Protocol, p.Segments[0].TRLE = plan.TRLE, &config
	return Analyze(p).Segments["s"].TRLE
}

// The draft's example: 64 superframes of 10 bidirectional slots, 20% and 70% of them occupied.
func TestInterferenceInTheDraft(t *testing.T) {
	tenSlots := func(c *trle.Config) { c.PrioritizedSlots, c.CoordinatorSlots = 3, 2 }
	for devices, want := range map[int]float64{64: 0.00087, 224: 0.0031} {
		near(t, "the probability", solvePAN(devices, plan.Medium{}, tenSlots).Interference, want, 0.02)
	}
}

func TestOnlyRepeatersRelay(t *testing.T) {
	got := solvePAN(3, plan.Medium{Ring: &medium.Ring{Reach: 1, Open: true}}, func(*trle.Config) {})
	if len(got.Tiers) != 1 || len(got.Unreachable) != 2 {
		t.Errorf("a chain of endpoints gives %+v", got)
	}
}
