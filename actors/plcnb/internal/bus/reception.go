package bus

import "slices"

// meet notes, on a physical channel, who else sends during each frame.
func (l *line) meet(t *transmission) {
	if l.segment.Channel.Levels() == nil {
		return
	}
	for _, other := range l.onAir {
		other.rivals, t.rivals = append(other.rivals, t.sender), append(t.rivals, other.sender)
	}
}

// clear reports whether other frames leave a station a chance to receive one.
// Where only error rates are known, it must have had the line to itself.
func (l *line) clear(station int, t *transmission) bool {
	if l.segment.Channel.Levels() == nil {
		return l.carriers[station].receiving == t.number
	}
	return !slices.Contains(t.rivals, station) && l.errorRate(station, t) < 1
}

// errorRate counts all rivals as if they lasted for the whole frame.
func (l *line) errorRate(station int, t *transmission) float64 {
	channel := l.segment.Channel
	levels := channel.Levels()
	if levels == nil {
		return channel.PER(t.sender, station)
	}
	rivals := 0.0
	for _, rival := range t.rivals {
		rivals += levels.Power(rival, station)
	}
	return channel.Miss(station, levels.Power(t.sender, station), rivals, len(t.data), t.start, t.end)
}
