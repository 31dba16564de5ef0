package basic

import (
	"fmt"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// MinFrameBytes is the smallest frame that leaves the transport layer enough room.
const MinFrameBytes = overheadBytes + link.MinPayloadBytes

// maxDelay is the most slots of its channel that a frame takes, and so the most hops.
const maxDelay = 3

// Config holds the settings of one emulated segment. It implements link.Layer.
type Config struct {
	Channels   int       // logical channels, disabled ones included
	Disabled   []int     // channels that take their turn but carry nothing
	ErrorRates []float64 // by channel, the share of receptions lost; nil means none
	Slot       time.Duration
	FrameBytes int           // header and checksum included
	PollEvery  time.Duration // between polls of an idle slave, and between invitations
}

// DefaultConfig returns the settings of a segment that states none.
func DefaultConfig() Config {
	return Config{Channels: 4, Slot: 9792 * time.Microsecond, FrameBytes: 128, PollEvery: 5 * time.Second}
}

// Lookahead implements link.Layer. A frame reaches its slot actor in the middle
// of its first slot, which leaves as long again to reach a station.
func (c *Config) Lookahead() kernel.Time { return (c.Slot - guard) / 2 }

// BitRate implements link.Layer.
func (c *Config) BitRate() float64 { return float64(8*c.FrameBytes) / c.Slot.Seconds() }

// Slots implements link.Layer.
func (c *Config) Slots() []string {
	names := make([]string, c.Channels)
	for i := range names {
		names[i] = fmt.Sprintf("channel-%d", i)
	}
	return names
}

// guard puts an arrival before the decisions that are due as its slot ends.
const guard = time.Nanosecond

// round is the time from one slot of a channel to its next.
func (c *Config) round() kernel.Time { return c.Slot * kernel.Time(c.Channels) }

func (c *Config) channelAt(at kernel.Time) int { return int(at/c.Slot) % c.Channels }

// nextSlot is when the channel's first slot begins that is not before from.
func (c *Config) nextSlot(channel int, from kernel.Time) kernel.Time {
	round := c.round()
	wait := kernel.Time(channel)*c.Slot - from%round
	if wait < 0 {
		wait += round
	}
	return from + wait
}

// arrival is when a frame that began at start has crossed.
func (c *Config) arrival(start kernel.Time, delay int) kernel.Time {
	return start + kernel.Time(delay-1)*c.round() + c.Slot - guard
}

// transit is the mean time from a Send to its arrival, over the wait for a slot and the random delay.
func (c *Config) transit(hops int) kernel.Time {
	return c.round()*kernel.Time(hops+maxDelay-1)/2 + c.Slot
}

func (c *Config) active(channel int) bool { return !slices.Contains(c.Disabled, channel) }

func (c *Config) errorRate(channel int) float64 {
	if channel < len(c.ErrorRates) {
		return c.ErrorRates[channel]
	}
	return 0
}
