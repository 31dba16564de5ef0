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
	Slot          time.Duration
	FrameBytes    int // header and checksum included
	Interleave    int // the number of logical channels
	LearnLevels   bool
	LowerAfter    int // early answers in a row before the paper's rule lowers a level
	MaxLevel      int
	MaxRetries    int
	Queue         int           // frames that a master holds of each priority
	KeepAlive     time.Duration // between polls of a slave that is not otherwise heard
	DiscoverEvery time.Duration // between invitations on a quiet segment
	Polls         []Poll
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
		LowerAfter: 32, MaxLevel: 15, MaxRetries: 8, Queue: 20,
		KeepAlive: time.Minute, DiscoverEvery: 2 * time.Second,
	}
}
