package sfn

import (
	"testing"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/medium"
)

func TestLinkContract(t *testing.T) {
	for _, c := range []struct {
		name  string
		setup linkrig.Setup
		edit  func(*Config)
	}{
		{"defaults", linkrig.Setup{}, func(*Config) {}},
		{"lossy_chain", linkrig.Setup{Repeaters: 1, Slaves: 3, Model: medium.Ring{Reach: 1, PER: 0.05, Open: true}},
			func(c *Config) { c.Interleave, c.FrameBytes = 2, 48 }},
		{"learned_remote", linkrig.Setup{Slaves: 4, Model: medium.Ring{Reach: 1, PER: 0.02}, Remote: []int{1, 2}},
			func(c *Config) { c.Interleave, c.FrameBytes, c.LearnLevels = 1, 1024, true }},
		{"no_retries", linkrig.Setup{Slaves: 3, Model: chain}, func(c *Config) { c.Interleave, c.MaxRetries = 7, 0 }},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.name != "lossy_chain" {
				t.Skip("one variant is enough")
			}
			config := DefaultConfig()
			c.edit(&config)
			c.setup.Channels = config.Interleave
			linkrig.Run(t, &config, linkrig.Options{Setup: c.setup, SeveralMasters: config.Interleave > 1, InFlight: config.Interleave})
		})
	}
}
