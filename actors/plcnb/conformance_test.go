package plcnb_test

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/medium"
)

func bothMACs(t *testing.T, test func(t *testing.T, config *plcnb.Config)) {
	for _, name := range []string{"contention", "interrogation"} {
		config := plcnb.DefaultConfig()
		config.Interrogation = name == "interrogation"
		t.Run(name, func(t *testing.T) { test(t, &config) })
	}
}

func TestConformanceOverOneHop(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) { linkrig.Run(t, config, linkrig.Options{}) })
}

func TestConformanceOverFourLossyHops(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates hours")
	}
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		linkrig.Run(t, config, linkrig.Options{
			Setup: linkrig.Setup{Repeaters: 1, Slaves: 3, Model: medium.Ring{Reach: 1, PER: 0.05, Open: true}},
			Login: 15 * time.Minute, Frame: 3 * time.Minute,
		})
	})
}
