package medium

import (
	"iter"
	"math/bits"
)

// Set is a set of a segment's stations, one bit for each.
type Set []uint64

// NewSet returns an empty set for a segment of that many stations.
func NewSet(stations int) Set { return make(Set, (stations+63)/64) }

// Has reports whether station is in the set.
func (s Set) Has(station int) bool { return s[station>>6]&(1<<(station&63)) != 0 }

// Add puts station in the set.
func (s Set) Add(station int) { s[station>>6] |= 1 << (station & 63) }

// Remove takes station out of the set.
func (s Set) Remove(station int) { s[station>>6] &^= 1 << (station & 63) }

// only returns the set's station, if it has exactly one.
func (s Set) only() (station int, alone bool) {
	for w, word := range s {
		if word == 0 {
			continue
		}
		if alone || word&(word-1) != 0 {
			return 0, false
		}
		station, alone = w<<6|bits.TrailingZeros64(word), true
	}
	return station, alone
}

// All yields the stations in order. The loop may remove the one it is given.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(w<<6 | bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
