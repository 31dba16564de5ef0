package medium

import (
	"math/bits"

	"github.com/remplictl/rempli/actors/kernel"
)

func (s *Superposition) audibleByPower(start kernel.Time, senders, listeners Set, occasion uint64, heard Set) {
	channel := s.segment.Channel
	p := channel.physical
	end := start + p.usual.AirTime
	p.parts.gather(senders, listeners, s.reached)
	cut := len(channel.cuts) > 0
	if s.listed = s.listed[:0]; cut {
		for sender := range senders.All() {
			s.listed = append(s.listed, int32(sender))
		}
	}
	for w, out := range s.reached {
		if cut {
			out.sure = 0
		}
		hears := out.sure & listeners[w]
		for unsure := out.reach &^ out.sure & listeners[w]; unsure != 0; unsure &= unsure - 1 {
			to := w<<6 | bits.TrailingZeros64(unsure)
			var miss float64
			if !cut {
				miss = p.missByShares(senders, to, start, end)
			} else {
				miss = channel.Miss(to, s.Power(s.listed, to), 0, p.usual.Bytes, start, end)
			}
			if miss == 0 || miss < 1 && miss <= s.chance(to, occasion) {
				hears |= unsure & -unsure
			}
		}
		heard[w] = hears
	}
}

// missByShares stops adding as soon as the frame is sure to arrive.
func (p *physical) missByShares(sending Set, to int, start, end kernel.Time) float64 {
	share, needed := 0.0, p.needs*p.Noise(to, start, end)/p.sureAt[to]
	for w, in := range p.parts.to(to)[:len(sending)] {
		for senders := in.lossy & sending[w]; senders != 0; senders &= senders - 1 {
			share += p.parts.rate(in, senders&-senders)
		}
		if share >= needed*certain {
			return 0
		}
	}
	return missAt(share / needed)
}

// Power is what a station of a physical channel receives of several senders together.
func (s *Superposition) Power(senders []int32, to int) (power float64) {
	p := s.segment.Channel.physical
	if p.adder != nil && len(p.channel.cuts) == 0 {
		return p.adder.PowerOfAll(senders, to)
	}
	for _, from := range senders {
		power += p.Power(int(from), to)
	}
	return power
}
