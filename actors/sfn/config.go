package sfn

import "time"

// Limits of the settings.
const (
	// OverheadBytes of each frame are header and checksum.
	OverheadBytes = headerBytes + checksumBytes
	// LevelLimit is the highest repeater level that a frame can carry.
	LevelLimit = 255
)

// Config holds the settings of one REMPLI segment.
type Config struct {
	Slot           time.Duration
	FrameBytes     int // header and checksum included
	Interleave     int // the number of logical channels
	LearnLevels    bool
	LowerAfter     int // early answers in a row before the paper's rule lowers a level
	MaxLevel       int
	MaxRetries     int
	Queue          int           // frames that a master holds of each priority
	KeepAlive      time.Duration // between polls of a slave that is not otherwise heard
	KeepAliveShare float64       // of a master's slots, above which those polls are spaced further apart
	DiscoverEvery  time.Duration // between invitations on a quiet segment
	Polls          []Poll
}

// Poll is a periodic polling cycle over all of a master's slaves.
type Poll struct {
	Name   string
	Every  time.Duration // 0 polls whenever a channel is otherwise idle
	Hard   bool
	Slaves int // polled in each period, taking turns; 0 means all
}

// DefaultConfig returns the settings of a segment that states none.
func DefaultConfig() Config {
	return Config{
		Slot: 9792 * time.Microsecond, FrameBytes: 128, Interleave: 4,
		LearnLevels: true, LowerAfter: 32, MaxLevel: 15, MaxRetries: 8, Queue: 20,
		KeepAlive: time.Minute, KeepAliveShare: 0.04, DiscoverEvery: 2 * time.Second,
	}
}

// PeriodicLoad is the sum of equation 7: the share of a master's channels that
// the poll blocks take, when one round of its slaves takes roundSlots.
func (c *Config) PeriodicLoad(slaves, roundSlots, channels int) float64 {
	if slaves == 0 || channels == 0 {
		return 0
	}
	load := 0.0
	for _, poll := range c.Polls {
		if poll.Every > 0 {
			slots := float64(roundSlots*poll.round(slaves)) / float64(slaves)
			load += slots * float64(c.period()) / float64(channels) / float64(poll.Every)
		}
	}
	return load
}

// round is how many of a master's slaves are polled in one period.
func (p *Poll) round(slaves int) int {
	if p.Slaves > 0 {
		return min(p.Slaves, slaves)
	}
	return slaves
}
