package topologies

import (
	"time"

	"github.com/remplictl/rempli/actors/sfn"
)

func decodeREMPLI(b *block) sfn.Config {
	c := sfn.DefaultConfig()
	b.duration("slot", &c.Slot, 10*time.Microsecond, 10*time.Second)
	b.integer("frame_bytes", &c.FrameBytes, 32, 4096)
	b.integer("interleave", &c.Interleave, 1, 64)
	levels := "paper"
	b.choice("levels", &levels, "paper", "learned")
	c.LearnLevels = levels == "learned"
	b.integer("lower_after", &c.LowerAfter, 1, 65535)
	b.integer("max_level", &c.MaxLevel, 0, 15)
	b.integer("max_retries", &c.MaxRetries, 0, 255)
	b.integer("queue", &c.Queue, 1, 10_000)
	b.duration("keep_alive", &c.KeepAlive, time.Second, day)
	b.duration("discover_every", &c.DiscoverEvery, 10*time.Millisecond, day)
	for _, child := range b.named("poll", "name") {
		poll, class := sfn.Poll{Name: child.name(), Every: time.Minute}, "soft"
		child.duration("every", &poll.Every, 0, maxDuration)
		child.choice("class", &class, "hard", "soft")
		poll.Hard = class == "hard"
		c.Polls = append(c.Polls, poll)
	}
	return c
}

// checkREMPLI runs once the segment's stations and medium are known.
func checkREMPLI(s *site) {
	s.shareChannels(s.segment.REMPLI.Interleave, "interleave in its rempli block")
}
