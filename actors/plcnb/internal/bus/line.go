package bus

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// line is one incarnation of the bus actor. It keeps the senders' time: every
// link has the same propagation delay, so frames overlap at a receiver just as
// they do when sent.
type line struct {
	*Bus
	now        kernel.Time
	timer      kernel.Timer
	modems     []modemState
	contenders []*contender    // at most one for each lane
	onAir      []*transmission // at most one for each modem
}

// modemState is the line as one station finds it.
type modemState struct {
	receiving    *transmission // the frame that has had the line to itself so far
	carrierUntil kernel.Time   // the end of all that it hears or sends
	quietAt      kernel.Time   // the same, with the acknowledgements that are due
	lanes        [Lanes]*contender
	sendingUntil kernel.Time
	collisions   int64
	crowded      kernel.Time
	surveyed     tally
	filter       Filter
	nextSync     kernel.Time
}

// tally is a modem's counts at one time.
type tally struct {
	at, crowded kernel.Time
	collisions  int64
}

func (m *modemState) tally(now kernel.Time) tally { return tally{now, m.crowded, m.collisions} }

type transmission struct {
	data       []byte
	frame      frame.Frame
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
	own := &l.modems[sender]
	met := own.carrierUntil > l.now
	own.receiving, own.sendingUntil, own.carrierUntil = nil, t.end, max(own.carrierUntil, t.end)
	own.holdBack(l.now, quietAt, l.physics.Slot)

	sensedAt, channel := l.now+l.physics.senseDelay(), l.segment.Channel
	unasked := t.frame.Kind.Unasked()
	for station := range channel.Reach(sender) {
		if channel.PER(sender, station) == 1 {
			continue
		}
		m := &l.modems[station]
		if unasked || m.carrierUntil > l.now {
			m.crowded += airTime
		}
		if m.carrierUntil <= l.now {
			m.receiving = t
		} else {
			m.receiving, met = nil, true
			if m.sendingUntil <= l.now {
				m.collisions++
			}
		}
		m.carrierUntil = max(m.carrierUntil, t.end)
		m.holdBack(sensedAt, quietAt+l.physics.Propagation, l.physics.Slot)
	}
	if met {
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
	case l.segment.Channel.PER(t.sender, addressee) < 1:
		l.observer.Count("frames_collided", 1)
	}
	if !f.Timed() && f.Kind != frame.Broadcast && f.Kind != frame.Seek {
		return
	}
	for station := range l.segment.Channel.Reach(t.sender) {
		m := &l.modems[station]
		if station != addressee && m.overhears(f, l.now) && l.clear(station, t) && l.receive(station, t) && f.Kind == frame.Contention {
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
	p, random := l.physics, l.cell.Rand()
	per := l.errorRate(station, t)
	switch {
	case per > 0 && random.Float64() < per:
		return false
	case p.beyondRepair(frame.HeaderBytes, p.HeaderCorrection, random):
		l.observer.Count("headers_beyond_repair", 1)
		return false
	case p.beyondRepair(len(t.data)-frame.HeaderBytes, p.BodyCorrection, random):
		l.observer.Count("bodies_beyond_repair", 1)
		return false
	}
	data := l.segment.Channel.DisturbAt(station, t.data, random)
	if data == nil {
		return false
	}
	if t.frame.Kind == frame.Ack {
		l.acknowledged(station, data)
	} else {
		l.notify(station, append(pack(opHeard, len(data), int64(t.end+p.Propagation), int64(per*16)), data...))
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
