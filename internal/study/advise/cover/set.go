package cover

import (
	"iter"
	"math/bits"
	"slices"
)

// Set is a set of points. Sets that meet have the same length.
type Set []uint64

// NewSet has room for that many points.
func NewSet(points int) Set { return make(Set, (points+63)/64) }

// Add puts a point in.
func (s Set) Add(point int) { s[point/64] |= 1 << (point % 64) }

// Remove takes a point out.
func (s Set) Remove(point int) { s[point/64] &^= 1 << (point % 64) }

// Has reports whether a point is in.
func (s Set) Has(point int) bool { return s[point/64]&(1<<(point%64)) != 0 }

func (s Set) clone() Set { return slices.Clone(s) }

func (s Set) join(other Set) {
	for i, word := range other {
		s[i] |= word
	}
}

func (s Set) within(other Set) Set {
	both := s.clone()
	for i, word := range other {
		both[i] &= word
	}
	return both
}

// outside counts the points that other lacks.
func (s Set) outside(other Set) (count int) {
	for i, word := range s {
		count += bits.OnesCount64(word &^ other[i])
	}
	return count
}

// without yields the points that other lacks.
func (s Set) without(other Set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range s {
			for word := s[i] &^ other[i]; word != 0; word &= word - 1 {
				if !yield(i*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
