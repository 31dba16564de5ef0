package radio

import (
	"iter"
	"math"
	"slices"

	"github.com/remplictl/rempli/medium"
)

// audience yields the stations that may hear a signal.
func (s *slot) audience(signal *sent) iter.Seq[int] {
	return func(yield func(int) bool) {
		if signal.PowerDBm <= 0 || s.segment.Channel.Levels() == nil {
			s.segment.Channel.Reach(signal.sender)(yield)
			return
		}
		for to := 0; to < len(s.modems) && yield(to); {
			to++
		}
	}
}

// chance gives the error rate of one signal of a burst at a station, and
// whether the others make that 1. A collision is blamed on only one of its signals.
func (s *slot) chance(b *burst, index, to int) (per float64, collided bool) {
	signal, channel := &b.signals[index], s.segment.Channel
	levels := channel.Levels()
	if levels == nil {
		if per = s.errorRate(signal, to); per >= 1 {
			return 1, false
		}
		if rival := s.rival(b, index, to); rival >= 0 {
			return 1, index < rival
		}
		return per, false
	}
	start := s.schedule.FrameStart(b.turn)
	if signal.LinkAck {
		start = s.schedule.AckStart(b.turn)
	}
	power, end := signal.power(levels, to), start+s.schedule.AirTime(len(signal.PSDU))
	if per = channel.Miss(to, power, 0, len(signal.PSDU), start, end); per >= 1 || len(b.signals) == 1 {
		return per, false
	}
	rivals := 0.0
	for i := range b.signals {
		if i != index {
			rivals += b.signals[i].power(levels, to)
		}
	}
	per = channel.Miss(to, power, rivals, len(signal.PSDU), start, end)
	return per, per >= 1 && !slices.ContainsFunc(b.signals, func(other sent) bool { return other.power(levels, to) > power })
}

func (s *sent) power(levels medium.Levels, to int) float64 {
	if s.PowerDBm == 0 {
		return levels.Power(s.sender, to)
	}
	return levels.Power(s.sender, to) * math.Pow(10, float64(s.PowerDBm)/10)
}
