package bus

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// line is one incarnation of the bus actor. It keeps the senders' time: every
// link has the same propagation delay, so frames overlap at a receiver just as
// they do when sent.
type line struct {
	*Bus
	now        kernel.Time
	timer      kernel.Timer
	carriers   []carrier
	modems     []modemState
	contenders []*contender    // at most one for each lane
	first      *contender      // of those, or nil if that is not known
	onAir      []*transmission // at most one for each modem
	frames     uint64          // sent so far

	pacing    medium.Set
	pacers    []pacer // by station, once any has paced
	lookTimer kernel.Timer

	// For the frame at hand:
	hearers  medium.Set
	audience audience
}

// modemState is what a station has told its modem.
type modemState struct {
	filter   Filter
	nextSync kernel.Time
	lanes    [Lanes]*contender
}

// tally is a modem's counts at one time.
type tally struct {
	at, crowded kernel.Time
	collisions  int64
}

func (l *line) tally(station int) tally {
	return tally{l.now, l.carriers[station].crowded, l.carriers[station].collisions}
}

type transmission struct {
	data       []byte
	frame      frame.Frame
	number     uint64 // from 1
	sender     int
	start, end kernel.Time
	rivals     []int // on a physical channel: who else sent meanwhile
}

func (l *line) next() kernel.Time {
	next := kernel.Never
	if c := l.firstDue(); c != nil {
		next = c.due
	}
	for _, t := range l.onAir {
		next = min(next, t.end)
	}
	return next
}

func (l *line) advance() {
	l.endFrames()
	for c := l.firstDue(); c != nil && c.due <= l.now; c = l.firstDue() {
		l.expire(c)
	}
}

func (l *line) endFrames() {
	l.onAir = slices.DeleteFunc(l.onAir, func(t *transmission) bool {
		if t.end <= l.now {
			l.arrive(t)
		}
		return t.end <= l.now
	})
}

func (l *line) transmit(sender int, t *transmission) {
	l.endFrames()
	airTime, bits := l.physics.AirTime(len(t.data)), Bits(len(t.data))
	t.sender, t.start, t.end, t.rivals = sender, l.now, l.now+airTime, t.rivals[:0]
	l.frames++
	t.number = l.frames
	l.meet(t)
	l.onAir = append(l.onAir, t)
	l.segment.Record(l.now, airTime, sender, 1, t.data)
	if t.frame.Management {
		l.observer.Counters().ManagementBits += bits
	}

	// A dialog holds the line until its acknowledgement, which not everyone may hear.
	quietAt := t.end
	if t.frame.WantsAck() {
		quietAt += l.physics.AckTime()
	}
	own := &l.carriers[sender]
	met := own.until > l.now
	own.receiving, own.sendingUntil, own.until = 0, t.end, max(own.until, t.end)
	own.quietAt = max(own.quietAt, quietAt)
	l.interrupt(sender, l.now)
	if l.sense(t, quietAt+l.physics.Propagation) || met {
		l.segment.Use.Collisions++
	}
}

// arrive hands a frame that has ended to the modems that want it.
func (l *line) arrive(t *transmission) {
	f := &t.frame
	addressee, known := l.bySerial[f.To]
	switch {
	case !known:
		addressee = -1
	case l.clear(addressee, t):
		l.receive(addressee, t)
	case l.segment.Channel.Hears(t.sender, addressee):
		l.observer.Count("frames_collided", 1)
	}
	if f.Timed() || f.Kind == frame.Broadcast || f.Kind == frame.Seek {
		l.overhear(t, addressee)
	}
	l.tellAudience(t)
}

func (l *line) overhear(t *transmission, addressee int) {
	f, physical := &t.frame, l.segment.Channel.Levels() != nil
	for station := range l.segment.Channel.Reach(t.sender) {
		if station == addressee || !physical && l.carriers[station].receiving != t.number {
			continue // as clear would say, without a look at the filter
		}
		if m := &l.modems[station]; m.overhears(f, l.now) && l.clear(station, t) && l.receive(station, t) && f.Kind == frame.Contention {
			m.nextSync = l.now + m.filter.SyncGap
		}
	}
}

func (m *modemState) overhears(f *frame.Frame, now kernel.Time) bool {
	switch f.Kind {
	case frame.KeepAlive:
		return f.From == m.filter.Parent || f.Cost < m.filter.BelowCost
	case frame.Contention:
		return now >= m.nextSync && (m.filter.SyncFrom == f.From || m.filter.SyncFrom == frame.Everyone)
	case frame.Seek:
		return true
	default:
		return m.filter.Broadcasts
	}
}

// receive puts a frame that others have left a chance through the link's losses, and reports whether it came out whole.
func (l *line) receive(station int, t *transmission) bool {
	random, per := l.cell.Rand(), l.errorRate(station, t)
	// One draw passes through all three, each of which takes its share of the rest.
	switch repair, draw := l.repairOf(len(t.data)), random.Float64(); {
	case draw >= 1-per:
		return false
	case draw >= (1-per)*repair.header:
		l.observer.Count("headers_beyond_repair", 1)
		return false
	case draw >= (1-per)*repair.header*repair.body:
		l.observer.Count("bodies_beyond_repair", 1)
		return false
	}
	data := l.segment.Channel.DisturbAt(station, t.data, random)
	if data == nil {
		return false
	}
	switch {
	case t.frame.Kind == frame.Ack:
		l.acknowledged(station, data)
	case t.frame.Kind != frame.Seek || !l.modems[station].filter.NoSeeks:
		l.pass(station, t, data, uint8(per*weaknesses))
	}
	return &data[0] == &t.data[0]
}

func (l *line) acknowledged(station int, data []byte) {
	var ack frame.Frame
	if !ack.Decode(data) {
		return
	}
	for _, c := range l.modems[station].lanes {
		if c != nil && c.sent && c.frame.To == ack.From && c.frame.Sequence == ack.Sequence {
			l.finish(c, Done)
		}
	}
}
