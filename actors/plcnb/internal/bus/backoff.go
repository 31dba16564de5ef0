package bus

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
)

// contender is a frame in a lane. Its back-off is not counted slot by slot:
// the end of the count is worked out anew whenever the line turns busy.
type contender struct {
	Request
	transmission
	station   int
	lane      Lane
	admitted  tally
	countFrom kernel.Time // when the remaining Slots start to run
	due       kernel.Time // when to send, to hand back, or to stop waiting for the acknowledgement
	sent      bool
}

// resume plans the count for a line that is idle from quietAt.
func (c *contender) resume(quietAt, slot kernel.Time) {
	c.countFrom = max(quietAt, c.NotBefore) + c.Wait
	c.due = min(c.start(slot), c.NotAfter)
}

func (c *contender) start(slot kernel.Time) kernel.Time {
	return c.countFrom + kernel.Time(c.Slots)*slot
}

// count takes off the whole slots that have passed by a time.
func (c *contender) count(until, slot kernel.Time) {
	if until > c.countFrom {
		c.Slots = max(c.Slots-int64((until-c.countFrom)/slot), 0)
	}
}

// interrupt makes a modem's frames wait for a quiet line, because of a signal that it notices at sensedAt.
func (l *line) interrupt(station int, sensedAt kernel.Time) {
	for _, c := range l.modems[station].lanes {
		if c != nil && !c.sent && c.due >= sensedAt {
			c.count(sensedAt, l.physics.Slot)
			c.resume(l.carriers[station].quietAt, l.physics.Slot)
			l.moved(c)
		}
	}
}

func (l *line) admit(c *contender) {
	m := &l.modems[c.station]
	l.release(m.lanes[c.lane])
	if !c.frame.Decode(c.data) {
		panic("a station handed its modem a malformed frame")
	}
	c.admitted = l.tally(c.station)
	c.resume(max(l.carriers[c.station].quietAt, l.now), l.physics.Slot)
	l.carriers[c.station].contenders++
	l.moved(c)
	m.lanes[c.lane], l.contenders = c, append(l.contenders, c)
}

func (l *line) release(c *contender) {
	if c != nil {
		l.modems[c.station].lanes[c.lane] = nil
		l.carriers[c.station].contenders--
		l.moved(c)
		at := slices.Index(l.contenders, c)
		l.contenders = slices.Delete(l.contenders, at, at+1)
	}
}

func (l *line) finish(c *contender, result Result) {
	l.release(c)
	m, then := &l.carriers[c.station], c.admitted
	l.notify(c.station, pack(opOutcome, 0, int64(c.lane), int64(c.Token), int64(result), c.Slots,
		m.collisions-then.collisions, int64(l.now-then.at), int64(m.crowded-then.crowded)))
}

// firstDue is the contender whose time comes first, or nil.
func (l *line) firstDue() *contender {
	if l.first != nil {
		return l.first
	}
	var first *contender
	for _, c := range l.contenders {
		if first == nil || c.due < first.due || c.due == first.due && c.lane < first.lane {
			first = c
		}
	}
	l.first = first
	return first
}

// moved follows a change to a contender, which may put another first.
func (l *line) moved(c *contender) {
	if l.first != nil && (c == l.first || c.due <= l.first.due) {
		l.first = nil
	}
}

func (l *line) expire(c *contender) {
	m, slot := &l.carriers[c.station], l.physics.Slot
	l.moved(c)
	switch {
	case !l.powered(c.station):
		l.release(c)
	case c.sent && c.frame.WantsAck():
		l.finish(c, Unanswered)
	case c.sent:
		l.finish(c, Done)
	case max(c.start(slot), l.now) > c.NotAfter:
		c.count(c.NotAfter, slot)
		l.finish(c, TooLate)
	case m.sendingUntil > l.now:
		c.Slots = 0
		c.resume(m.quietAt, slot)
	default:
		l.launch(c)
	}
}

func (l *line) launch(c *contender) {
	c.sent, c.due = true, l.now+l.physics.AirTime(len(c.data))
	if c.Cycle != 0 {
		remaining := ((c.PeriodEnd-c.due-l.physics.Propagation)%c.Cycle + c.Cycle) % c.Cycle
		c.frame.RemainingSlots = uint32(remaining / l.physics.Slot)
		c.data = c.frame.Append(nil)
	}
	if c.frame.WantsAck() {
		c.due += l.physics.AckTime()
	}
	if c.lane == New {
		l.observer.Sample("access_delay_s", (l.now - c.admitted.at).Seconds())
	}
	l.transmit(c.station, &c.transmission)
}
