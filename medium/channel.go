package medium

import (
	"iter"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Channel is a segment's links as they are now: its table, less the faults.
type Channel struct {
	table *Table
	cuts  []*cut
	noise []*disturbance

	revision uint64
	physical *physical // nil if the medium gives only error rates
}

// NewChannel returns a channel without faults.
func NewChannel(table *Table) *Channel { return &Channel{table: table} }

// SetTable replaces the links, as when a cable is cut. Cuts and noise stay.
func (c *Channel) SetTable(table *Table) { c.table, c.revision = table, c.revision+1 }

// Reach yields, in order, the stations that may hear from when no link is cut.
func (c *Channel) Reach(from int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, out := range c.table.from(from) {
			for word := out.reach; word != 0; word &= word - 1 {
				if !yield(w<<6 | bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// PER is the link's packet error rate before noise: 1 if it is cut or out of reach.
func (c *Channel) PER(from, to int) float64 {
	switch {
	case c.isCut(from, to):
		return 1
	case c.physical != nil:
		return c.physical.per(from, to)
	}
	return c.table.per(from, to)
}

func (c *Channel) isCut(from, to int) bool {
	for _, cut := range c.cuts {
		if cut.from.Has(from) && cut.to.Has(to) {
			return true
		}
	}
	return false
}

type cut struct{ from, to Set }

// Cut breaks every link from one set of stations to another, until mend is called.
func (c *Channel) Cut(from, to []int) (mend func()) {
	added := &cut{c.set(from), c.set(to)}
	c.cuts = append(c.cuts, added)
	c.revision++
	return func() {
		c.cuts = slices.DeleteFunc(c.cuts, func(other *cut) bool { return other == added })
		c.revision++
	}
}

func (c *Channel) set(stations []int) Set {
	set := NewSet(c.table.stations)
	for _, station := range stations {
		set.Add(station)
	}
	return set
}

// Noise spoils frames that would otherwise have been received.
type Noise struct {
	PER     float64 // the share of receptions spoiled
	Corrupt float64 // the share of those that arrive with wrong bytes rather than not at all
}

// disturbance is noise at some stations, or at all if at is nil.
type disturbance struct {
	Noise
	at Set
}

// AddNoise disturbs every receiver until quiet is called.
func (c *Channel) AddNoise(noise Noise) (quiet func()) { return c.add(&disturbance{Noise: noise}) }

// AddNoiseAt disturbs what some stations receive until quiet is called. Only [Channel.DisturbAt] heeds it.
func (c *Channel) AddNoiseAt(noise Noise, stations []int) (quiet func()) {
	return c.add(&disturbance{noise, c.set(stations)})
}

func (c *Channel) add(added *disturbance) (remove func()) {
	c.noise = append(c.noise, added)
	return func() { c.noise = slices.DeleteFunc(c.noise, func(other *disturbance) bool { return other == added }) }
}

// Noisy reports whether Disturb has anything to do.
func (c *Channel) Noisy() bool { return len(c.noise) > 0 }

// Disturb is [Channel.DisturbAt] for an unknown receiver, which suffers only the noise that is everywhere.
func (c *Channel) Disturb(frame []byte, random *rand.Rand) []byte {
	return c.DisturbAt(-1, frame, random)
}

// DisturbAt applies the noise to one reception. It returns frame itself, nil if
// the frame is lost, or a copy with one or two wrong bytes.
func (c *Channel) DisturbAt(receiver int, frame []byte, random *rand.Rand) []byte {
	for _, noise := range c.noise {
		if noise.at != nil && (receiver < 0 || !noise.at.Has(receiver)) || random.Float64() >= noise.PER {
			continue
		}
		if len(frame) == 0 || random.Float64() >= noise.Corrupt {
			return nil
		}
		// A burst of 16 bits or fewer is one that every checksum here must catch.
		spoiled, at := slices.Clone(frame), random.IntN(len(frame))
		spoiled[at] ^= byte(1 + random.IntN(255))
		if at+1 < len(spoiled) {
			spoiled[at+1] ^= byte(random.IntN(256))
		}
		return spoiled
	}
	return frame
}
