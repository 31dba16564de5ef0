package basic

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/medium"
)

func TestConformance(t *testing.T) {
	for name, variant := range map[string]struct {
		change func(*Config)
		setup  linkrig.Setup
	}{
		"default":     {func(*Config) {}, linkrig.Setup{}},
		"one_channel": {func(c *Config) { c.Channels, c.FrameBytes = 1, MinFrameBytes }, linkrig.Setup{}},
		"disabled":    {func(c *Config) { c.Channels, c.Disabled = 6, []int{0, 3} }, linkrig.Setup{}},
		"lossy_chain": {
			func(c *Config) { c.ErrorRates = []float64{0.05, 0, 0.1, 0} },
			linkrig.Setup{Repeaters: 1, Slaves: 2, Model: medium.Ring{Reach: 1, PER: 0.01, Open: true}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "lossy_chain" {
				t.Skip("one variant is enough")
			}
			config := DefaultConfig()
			variant.change(&config)
			variant.setup.Channels = config.Channels
			linkrig.Run(t, &config, linkrig.Options{
				Setup: variant.setup, SeveralMasters: config.Channels > 1, InFlight: config.Channels,
				Login: 30 * time.Second, Frame: 15 * time.Second, Silence: 40 * time.Second,
			})
		})
	}
}
