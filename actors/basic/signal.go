package basic

import (
	"github.com/remplictl/rempli/medium"
)

// Signal describes a frame to a physical channel. Padding makes every frame fill its slot.
func (c *Config) Signal() medium.Signal { return medium.Signal{Bytes: c.FrameBytes, AirTime: c.Slot} }

// add takes an answer that comes from sender over a path. On a physical channel the strongest last hop is kept.
func (a *answers) add(heard reception, sender int, p path, levels medium.Levels) {
	a.count++
	if levels != nil {
		if p.relays > 0 {
			sender = int(p.via[0])
		}
		power := levels.Power(sender, a.master)
		if a.total += power; power <= a.strongest {
			return
		}
		a.strongest = power
	}
	a.last = heard
}

// captured draws whether the strongest of several answers gets through the others.
func (s *slot) captured(a *answers) bool {
	channel := s.segment.Channel
	return channel.Levels() != nil &&
		s.cell.Rand().Float64() >= channel.Miss(a.master, a.strongest, a.total-a.strongest, s.config.FrameBytes, a.start, a.start+s.config.Slot)
}
