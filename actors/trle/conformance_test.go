package trle_test

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/medium"
)

func TestConformance(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the whole suite in many settings")
	}
	relayed := linkrig.Setup{Repeaters: 2, Slaves: 1, Model: chain}
	for _, c := range []struct {
		name  string
		setup linkrig.Setup
		tune  func(*trle.Config)
	}{
		{"star", linkrig.Setup{}, func(*trle.Config) {}},
		{"chain", relayed, func(*trle.Config) {}},
		{"seven_tiers", linkrig.Setup{Repeaters: 6, Slaves: 1, Model: chain}, func(*trle.Config) {}},
		{"lossy_mesh", linkrig.Setup{Repeaters: 4, Slaves: 2, Model: medium.Ring{Reach: 2, PER: 0.05, Open: true}}, func(*trle.Config) {}},
		{"end_to_end_acks", relayed, func(c *trle.Config) { c.Acknowledgement = trle.EndToEndAcks }},
		{"group_acks", relayed, func(c *trle.Config) { c.Acknowledgement = trle.GroupAcks }},
		{"plain_endpoint", relayed, func(c *trle.Config) { c.WithoutTRLE = []int{3} }},
		{"plain_coordinator", linkrig.Setup{Repeaters: 1, Slaves: 1, Model: chain}, func(c *trle.Config) { c.WithoutTRLE = []int{0} }},
		{"short_slots", relayed, func(c *trle.Config) { c.BeaconOrder, c.SuperframeOrder, c.MultiSuperframeOrder = 8, 3, 8 }},
	} {
		t.Run(c.name, func(t *testing.T) {
			config := trle.DefaultConfig()
			c.tune(&config)
			linkrig.Run(t, &config, linkrig.Options{Setup: c.setup, Login: 30 * time.Minute, Frame: 10 * time.Minute, Silence: 25 * time.Minute})
		})
	}
}
