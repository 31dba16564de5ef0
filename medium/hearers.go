package medium

import (
	"iter"
	"math/bits"
)

// Revision changes whenever a link is cut or mended, or the links are replaced.
// Between two changes error rates stand still, unless the channel has [Levels].
func (c *Channel) Revision() uint64 { return c.revision }

// ReachAmong is [Channel.Reach] within a set. The loop may remove the station that it is given.
func (c *Channel) ReachAmong(from int, among Set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, out := range c.table.from(from) {
			for word := out.reach & among[w]; word != 0; word &= word - 1 {
				if !yield(w<<6 | bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Hears reports whether a link's error rate is below 1. It is quicker than [Channel.PER].
func (c *Channel) Hears(from, to int) bool {
	out, bit := c.table.from(from)[to>>6], uint64(1)<<(to&63)
	if out.reach&bit == 0 || c.isCut(from, to) {
		return false
	}
	return c.physical == nil || out.sure&bit != 0 || c.physical.hears(from, to)
}

// Hearers fills a set with the stations that [Channel.Hears] a sender.
func (c *Channel) Hearers(from int, hearers Set) {
	for w, out := range c.table.from(from) {
		hearers[w] = out.reach
		for _, cut := range c.cuts {
			if cut.from.Has(from) {
				hearers[w] &^= cut.to[w]
			}
		}
		if c.physical == nil {
			continue
		}
		for word := hearers[w] &^ out.sure; word != 0; word &= word - 1 {
			if to := w<<6 | bits.TrailingZeros64(word); !c.physical.hears(from, to) {
				hearers.Remove(to)
			}
		}
	}
}

func (p *physical) hears(from, to int) bool { return p.margin(from, to)*certain > 1 }
