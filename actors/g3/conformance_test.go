package g3

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/medium"
)

func TestConformanceOverOneHop(t *testing.T) {
	linkrig.Run(t, defaultConfig(), linkrig.Options{Login: 5 * time.Minute, Silence: 25 * time.Minute})
}

func TestConformanceOverFourLossyHops(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	for _, band := range []string{"cenelec-a", "fcc"} {
		c := defaultConfig()
		c.Band, c.KeepMembership, c.PayloadBytes = band, band == "fcc", 200 // no long broadcast survives such a chain
		t.Run(band, func(t *testing.T) {
			linkrig.Run(t, c, linkrig.Options{
				Setup: linkrig.Setup{Repeaters: 1, Slaves: 3, Model: medium.Ring{Reach: 1, PER: 0.05, Open: true}},
				Login: 20 * time.Minute, Frame: 3 * time.Minute, Silence: 25 * time.Minute,
			})
		})
	}
}
