package medium

import (
	"math/bits"

	"github.com/remplictl/rempli/actors/kernel"
)

// Superposition works out who hears a frame that several stations send at
// once. The copies help each other: a receiver misses the frame with the
// product of the links' error rates or, on a physical channel, by the sum of their powers.
type Superposition struct {
	segment *Segment
	keys    []uint64 // by receiver
	sending Set
	alone   Set
	listed  []int32
	reached []outWord
}

// NewSuperposition prepares the arithmetic of a segment in its home shard.
func NewSuperposition(segment *Segment) *Superposition {
	s := &Superposition{segment: segment, keys: make([]uint64, len(segment.Stations)), sending: NewSet(len(segment.Stations))}
	s.reached, s.alone = make([]outWord, len(s.sending)), NewSet(len(segment.Stations))
	for i, station := range segment.Stations {
		s.keys[i] = segment.Shard.Key(segment.Name + "/reception/" + station.Name)
	}
	return s
}

// Draw is the random word that decides one station's reception on one occasion.
// It depends on no other station, so it does not matter who else listens.
func (s *Superposition) Draw(station int, occasion uint64) uint64 {
	return kernel.Mix(s.keys[station], occasion)
}

// Audible sets heard to those listeners that hear the frame, before noise.
// Each frame needs an occasion of its own.
func (s *Superposition) Audible(senders []int32, listeners Set, occasion uint64, heard Set) {
	s.AudibleFrom(s.segment.Shard.Now(), senders, listeners, occasion, heard)
}

// AudibleFrom is [Superposition.Audible] for a frame that begins at another time than now.
func (s *Superposition) AudibleFrom(start kernel.Time, senders []int32, listeners Set, occasion uint64, heard Set) {
	clear(s.sending)
	for _, sender := range senders {
		s.sending.Add(int(sender))
	}
	s.AudibleOf(start, s.sending, listeners, occasion, heard)
}

// AudibleOf is [Superposition.AudibleFrom] for senders that are given as a set.
func (s *Superposition) AudibleOf(start kernel.Time, senders, listeners Set, occasion uint64, heard Set) {
	channel := s.segment.Channel
	if channel.physical != nil {
		s.audibleByPower(start, senders, listeners, occasion, heard)
		return
	}
	table := channel.table
	table.gather(senders, listeners, s.reached)
	cut := len(channel.cuts) > 0
	for w, out := range s.reached {
		if cut {
			out.sure = 0
		}
		hears := out.sure & listeners[w]
		for unsure := out.reach &^ out.sure & listeners[w]; unsure != 0; unsure &= unsure - 1 {
			to := w<<6 | bits.TrailingZeros64(unsure)
			draw := s.chance(to, occasion)
			if cut && s.hearsDespiteCuts(senders, to, draw) || !cut && table.hears(senders, to, draw) {
				hears |= unsure & -unsure
			}
		}
		heard[w] = hears
	}
}

// Hears is [Superposition.AudibleFrom] for one sender and one listener.
func (s *Superposition) Hears(start kernel.Time, from, to int, occasion uint64) bool {
	channel := s.segment.Channel
	if channel.physical == nil {
		miss := channel.PER(from, to)
		return miss == 0 || miss <= s.chance(to, occasion)
	}
	clear(s.sending)
	clear(s.alone)
	s.sending.Add(from)
	s.alone.Add(to)
	s.audibleByPower(start, s.sending, s.alone, occasion, s.alone)
	return s.alone.Has(to)
}

// chance is the draw as a number from 0 up to 1.
func (s *Superposition) chance(station int, occasion uint64) float64 {
	return float64(int64(s.Draw(station, occasion)>>11)) * 0x1p-53
}

// hears stops multiplying as soon as the outcome is settled.
func (t *Table) hears(sending Set, to int, draw float64) bool {
	miss := 1.0
	for w, in := range t.to(to)[:len(sending)] {
		for senders := in.lossy & sending[w]; senders != 0; senders &= senders - 1 {
			if miss *= t.rate(in, senders&-senders); miss <= draw {
				return true
			}
		}
	}
	return false
}

func (s *Superposition) hearsDespiteCuts(senders Set, to int, draw float64) bool {
	miss := 1.0
	for from := range senders.All() {
		if miss *= s.segment.Channel.PER(from, to); miss <= draw {
			return true
		}
	}
	return false
}
