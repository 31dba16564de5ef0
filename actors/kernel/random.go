package kernel

import (
	"math/rand/v2"

	"github.com/cespare/xxhash/v2"
)

// Mix scrambles two words into one (the SplitMix64 finaliser). Mixing a
// [Shard.Key] with a counter gives draws that do not depend on each other's order.
func Mix(a, b uint64) uint64 {
	z := a + (b+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Key derives a word from the run's seed and a name.
func (s *Shard) Key(name string) uint64 {
	return Mix(xxhash.Sum64String(name), s.system.seed)
}

// Rand opens the random stream of that name. It is the same in every shard.
func (s *Shard) Rand(name string) *rand.Rand {
	key := s.Key(name)
	return rand.New(rand.NewPCG(key, Mix(key, 0)))
}

// Rand is the actor's own stream. Like a hardware generator, it does not
// start over when the actor does.
func (c *Cell) Rand() *rand.Rand {
	if c.rand == nil {
		c.rand = c.shard.Rand(c.Path())
	}
	return c.rand
}

var hashOfNothing = xxhash.Sum64(nil)

// Digest adds something that happened now to the shard's fingerprint.
func (s *Shard) Digest(label uint64, data []byte) {
	sum := hashOfNothing
	if len(data) > 0 {
		sum = xxhash.Sum64(data)
	}
	s.fingerprint = Mix(Mix(s.fingerprint, uint64(s.now)), Mix(sum, label))
}

// Fingerprint is the hash of everything digested so far, and of the seed.
func (s *Shard) Fingerprint() uint64 { return Mix(s.fingerprint, s.system.seed) }
