package bus

import "github.com/remplictl/rempli/actors/kernel"

// carrier is the line as one station finds it. Every frame changes that of all who
// hear it, so it is kept apart from the rest of the modem, within one line of a cache.
type carrier struct {
	receiving    uint64      // the number of the frame that has had the line to itself so far, or 0
	until        kernel.Time // the end of all that it hears or sends
	quietAt      kernel.Time // the same, with the acknowledgements that are due
	sendingUntil kernel.Time
	collisions   int64
	crowded      kernel.Time
	surveyEnds   kernel.Time
	contenders   int // in the modem's lanes
}

// sense shows a frame that begins to all who hear it, and reports whether it has met another anywhere.
func (l *line) sense(t *transmission, quietAt kernel.Time) (met bool) {
	now, carriers, sensedAt := l.now, l.carriers, l.now+l.physics.senseDelay()
	number, end, unasked := t.number, t.end, bit(t.frame.Kind.Unasked())
	var collided int64
	l.segment.Channel.Hearers(t.sender, l.hearers)
	for station := range l.hearers.All() {
		c := &carriers[station]
		if c.surveyEnds <= now {
			l.settleSurveys(station)
		}
		// In arithmetic, since a processor cannot guess who finds the line busy.
		busy := bit(c.until > now)
		collided |= busy
		c.receiving = number * uint64(1-busy)
		c.collisions += busy & bit(c.sendingUntil <= now)
		c.crowded += (end - now) * kernel.Time(busy|unasked)
		c.until, c.quietAt = max(c.until, end), max(c.quietAt, quietAt)
		if c.contenders > 0 {
			l.interrupt(station, sensedAt)
		}
	}
	return collided != 0
}
