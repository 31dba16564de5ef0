package medium

import (
	"math"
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
	clear(s.sending)
	for _, sender := range senders {
		s.sending.Add(int(sender))
	}
	s.AudibleOf(s.segment.Shard.Now(), s.sending, listeners, occasion, heard)
}

// AudibleOf is [Superposition.Audible] for a set of senders, and a frame that begins at start.
func (s *Superposition) AudibleOf(start kernel.Time, senders, listeners Set, occasion uint64, heard Set) {
	channel := s.segment.Channel
	if channel.physical != nil {
		s.audibleByPower(start, senders, listeners, occasion, heard)
		return
	}
	table, reached := channel.table, s.reached
	if len(channel.cuts) > 0 {
		table.gather(senders, listeners, reached)
		s.audibleDespiteCuts(senders, listeners, occasion, heard)
		return
	}
	if from, alone := senders.only(); alone {
		s.audibleOfOne(table, from, listeners, occasion, heard)
		return
	}
	table.gather(senders, listeners, reached)
	for w, out := range reached {
		hears := out.sure & listeners[w]
		for unsure := out.reach &^ out.sure & listeners[w]; unsure != 0; unsure &= unsure - 1 {
			to := w<<6 | bits.TrailingZeros64(unsure)
			if table.hears(senders, to, s.chance(to, occasion)) {
				hears |= unsure & -unsure
			}
		}
		heard[w] = hears
	}
}

func (s *Superposition) audibleOfOne(t *Table, from int, listeners Set, occasion uint64, heard Set) {
	sender, in := uint64(1)<<(from&63), t.in[from>>6:]
	for w, out := range t.from(from) {
		hears := out.sure & listeners[w]
		for unsure := out.reach &^ out.sure & listeners[w]; unsure != 0; unsure &= unsure - 1 {
			to := w<<6 | bits.TrailingZeros64(unsure)
			// The sign of the difference decides, since a branch on chance is often guessed wrongly.
			missed := math.Float64bits(s.chance(to, occasion)-t.rate(in[to*t.words], sender)) >> 63
			hears |= unsure & -unsure & (missed - 1)
		}
		heard[w] = hears
	}
}

func (s *Superposition) audibleDespiteCuts(senders, listeners Set, occasion uint64, heard Set) {
	for w, out := range s.reached {
		var hears uint64
		for near := out.reach & listeners[w]; near != 0; near &= near - 1 {
			to := w<<6 | bits.TrailingZeros64(near)
			if s.hearsDespiteCuts(senders, to, s.chance(to, occasion)) {
				hears |= near & -near
			}
		}
		heard[w] = hears
	}
}

// Hears is [Superposition.AudibleOf] for one listener.
func (s *Superposition) Hears(start kernel.Time, senders Set, to int, occasion uint64) bool {
	channel := s.segment.Channel
	if channel.physical != nil || len(channel.cuts) > 0 {
		clear(s.alone)
		s.alone.Add(to)
		s.AudibleOf(start, senders, s.alone, occasion, s.alone)
		return s.alone.Has(to)
	}
	var lossy uint64
	for w, in := range channel.table.to(to)[:len(senders)] {
		if in.sure&senders[w] != 0 {
			return true
		}
		lossy |= in.lossy & senders[w]
	}
	return lossy != 0 && channel.table.hears(senders, to, s.chance(to, occasion))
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
