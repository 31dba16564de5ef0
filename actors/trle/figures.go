package trle

import (
	"time"

	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// MaxTier is the most hops from the PAN coordinator at which a device can join.
const MaxTier = frame.MaxTier

// Figures are the sizes of a PAN's cyclic-superframe.
type Figures struct {
	Superframes        int
	BidirectionalSlots int // in each superframe
	BeaconInterval     time.Duration
	Devices            int // the most that can join, repeaters included
	PayloadBytes       int // in one frame
}

// Figures works out the sizes that follow from the settings.
func (c *Config) Figures() Figures {
	s := c.schedule()
	return Figures{s.Superframes, s.BidirectionalSlots(), s.Interval(), s.Devices(), payloadBytes(s)}
}

// InterferenceProbability is the draft's estimate that a relayed frame meets
// another, when that many bidirectional slots each carry a frame every period.
func (f Figures) InterferenceProbability(occupiedSlots int, period time.Duration) float64 {
	occupancy := float64(occupiedSlots) / float64(f.Superframes*f.BidirectionalSlots)
	return occupancy * min(f.BeaconInterval.Seconds()/period.Seconds(), 1)
}

// RelayDelay is how long the repeaters of a path hold a frame between them.
// superframes gives each one's beacon superframe, from tier 1 outward. Whatever
// these are, each repeater adds one beacon interval to a round trip.
func (c *Config) RelayDelay(superframes []int) (outward, inward time.Duration) {
	s, inner := c.schedule(), 0
	for _, own := range superframes {
		outward += s.Duration(s.Delay(cycle.Outward, inner, own))
		inward += s.Duration(s.Delay(cycle.Inward, inner, own))
		inner = own
	}
	return outward, inward
}
