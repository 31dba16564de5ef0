package trle

import (
	"math"
	"testing"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

func solvePAN(devices int, model medium.Model, change func(*Config)) *closedForms {
	config := DefaultConfig()
	change(&config)
	return config.closedForms(&link.Site{Masters: 1, Stations: make([]medium.Station, 1+devices), Model: model})
}

// The draft's example: 64 superframes of 10 bidirectional slots, 20% and 70% of them occupied.
func TestInterferenceInTheDraft(t *testing.T) {
	tenSlots := func(c *Config) { c.PrioritizedSlots, c.CoordinatorSlots = 3, 2 }
	for devices, want := range map[int]float64{64: 0.00087, 224: 0.0031} {
		if got := solvePAN(devices, medium.Perfect{}, tenSlots).Interference; !(math.Abs(got-want) <= 0.02*want) {
			t.Errorf("the probability is %v, want %v", got, want)
		}
	}
}

func TestOnlyRepeatersRelay(t *testing.T) {
	got := solvePAN(3, medium.Ring{Reach: 1, Open: true}, func(*Config) {})
	if len(got.Tiers) != 1 || len(got.Unreachable) != 2 {
		t.Errorf("a chain of endpoints gives %+v", got)
	}
}
