package loadng

import (
	"math"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

// Weights are the terms of a link's cost: adpKr, adpKm, adpKc, adpKq and adpKh.
type Weights struct{ ROBO, Mode, Tones, Quality, Hop int }

// LinkCost is that of the worse direction. reverse is nil if it is not known.
func (w Weights) LinkCost(band *phy.Band, forward mac.ToneMap, reverse *mac.ToneMap) uint16 {
	cost := w.directed(band, forward)
	if reverse != nil {
		cost = max(cost, w.directed(band, *reverse))
	}
	return uint16(cost + w.Hop)
}

func (w Weights) directed(band *phy.Band, t mac.ToneMap) int {
	all := band.Carriers(band.AllTones())
	whole := w.Mode * [phy.Modes]int{3, 3, 2, 1}[t.Scheme.Mode]
	if t.Scheme.Mode == phy.ROBO {
		whole += w.ROBO
	}
	parts := float64(w.Tones*(all-band.Carriers(t.Scheme.Tones)))/float64(all) + float64(w.Quality*(255-int(t.LQI)))/255
	return whole + int(math.Ceil(parts-0.5))
}
