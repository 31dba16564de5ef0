package sfn

import "github.com/remplictl/rempli/actors/kernel"

// slot numbers the time slots from the start of the run. A frame is received
// as its slot ends, and repeated in the next slot of the same logical channel.
type slot int64

// settle is how long after a slot boundary a station decides what to send. By
// then it has every frame of the slot before, and the transport layer's reaction.
const settle kernel.Time = 1

func (c *Config) start(s slot) kernel.Time { return kernel.Time(s) * c.Slot }

func (c *Config) slotAt(t kernel.Time) slot { return slot(t / c.Slot) }

func (c *Config) channel(s slot) int { return int(uint64(s) % uint64(c.Interleave)) }

// after is the slot that comes n slots later on the same channel.
func (c *Config) after(s slot, n int) slot { return s + slot(n*c.Interleave) }

// period is the time from one slot of a channel to its next.
func (c *Config) period() kernel.Time { return kernel.Time(c.Interleave) * c.Slot }

// commitTime is when a slave settles what it sends in s. Interleaving lets it do
// so a slot ahead, which doubles the lookahead.
func (c *Config) commitTime(s slot) kernel.Time {
	if c.Interleave > 1 {
		s--
	}
	return c.start(s) + settle
}

// resolveOffset is how far into a slot every frame sent in it has reached the home shard.
func (c *Config) resolveOffset() kernel.Time {
	if c.Interleave > 1 {
		return 2 * settle
	}
	return c.Slot / 2
}

// Lookahead implements link.Layer.
func (c *Config) Lookahead() kernel.Time {
	if c.Interleave > 1 {
		return c.Slot - c.resolveOffset()
	}
	return c.resolveOffset() - 2*settle
}

// keepAlive is the time between polls of a quiet slave, and lease how long that
// slave stays logged in without one. A master raises the exponent when it has
// more slaves than it can poll that often.
func (c *Config) keepAlive(exponent uint8) kernel.Time {
	const longest = kernel.Never >> 4
	return min(c.KeepAlive, longest>>exponent) << exponent
}

func (c *Config) lease(exponent uint8) kernel.Time {
	// However short the keep-alive, other exchanges may hold the channel for a
	// while, and a run of bad luck must have time to end.
	return max(3*c.keepAlive(exponent), 256*c.period(), 2*graceSlots*c.Slot)
}

// silence is how long a slave that has something to send waits for any sign of
// its master. Even the busiest master invites more often.
func (c *Config) silence() kernel.Time {
	return 10*c.DiscoverEvery + max(desperateSlots*c.Slot, 512*c.period())
}

// maxWait is how long a frame may wait for its turn before it is given up.
func (c *Config) maxWait() kernel.Time { return max(4096*c.period(), 2*c.KeepAlive) }
