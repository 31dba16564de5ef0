package risks

import (
	"encoding/binary"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/remplictl/rempli/medium"
)

// grade is how far a link can be relied on.
type grade uint8

const (
	unheard grade = iota // no frame passes in either direction
	faint
	usable // in both directions
	good
)

// The most that a link of a grade may lose.
const goodPER, usablePER = 0.1, 0.9

func gradeOf(per float64) grade {
	switch {
	case per <= goodPER:
		return good
	case per <= usablePER:
		return usable
	case per < 1:
		return faint
	}
	return unheard
}

// mesh grades the links between all stations of a segment.
type mesh struct {
	stations int
	grades   []grade
	digest   uint64 // of the error rates
}

func newMesh(model medium.Model, stations int, disturbed []disturbance) *mesh {
	m := &mesh{stations: stations, grades: make([]grade, stations*stations)}
	per, hash := make([]float64, stations), xxhash.New()
	var bytes []byte
	for from := range stations {
		model.Row(from, per)
		for _, disturb := range disturbed {
			disturb(from, per)
		}
		bytes = bytes[:0]
		for to, rate := range per {
			m.grades[from*stations+to], bytes = gradeOf(rate), binary.LittleEndian.AppendUint64(bytes, math.Float64bits(rate))
		}
		_, _ = hash.Write(bytes) // it cannot fail
	}
	for a := range stations {
		for b := range a {
			forth, back := &m.grades[a*stations+b], &m.grades[b*stations+a]
			both := max(min(*forth, *back), min(max(*forth, *back), faint))
			*forth, *back = both, both
		}
	}
	m.digest = hash.Sum64()
	return m
}

func (m *mesh) between(a, b int) grade { return m.grades[a*m.stations+b] }

// beyond is the depth of a station that no chain reaches.
const beyond = math.MaxInt

// chain says which ways a search may take.
type chain struct {
	least  grade
	hops   int    // the most, or 0 for any number
	relays []bool // by station
	down   []bool // by station, or nil
}

// depths gives the fewest hops from any of some masters to each slave.
func (m *mesh) depths(from []int, masters int, c chain) []int {
	depth := make([]int, m.stations)
	var unmet []int
	for station := range depth {
		if depth[station] = beyond; station >= masters && (c.down == nil || !c.down[station]) {
			unmet = append(unmet, station)
		}
	}
	for hop := 1; len(from) > 0 && (c.hops == 0 || hop <= c.hops); hop++ {
		var next []int
		for _, sender := range from {
			left := unmet[:0]
			for _, station := range unmet {
				if m.between(sender, station) < c.least {
					left = append(left, station)
				} else if depth[station] = hop; c.relays[station] {
					next = append(next, station)
				}
			}
			unmet = left
		}
		from = next
	}
	return depth
}
