package trle

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// gradeFor maps traffic onto the grades of link access.
func gradeFor(priority link.Priority) frame.Grade {
	return [link.Priorities]frame.Grade{frame.DelaySensitive, frame.DelaySensitive, frame.Reliable, frame.BestEffort}[priority]
}

// place finds a frame's next turn by the rules of clause 5.1.13.5.
func (s *station) place(e *entry) {
	from, reference := s.schedule.Open(s.cell.Now()), s.reference(e.way)
	switch {
	case e.frame.Destination == frame.ShortAddress(frame.Everyone):
		e.turn = s.schedule.NextBroadcast(from, reference)
	case e.grade == frame.DelaySensitive:
		e.turn = s.schedule.NextShared(from+s.backoff(e), e.way)
		if (e.missed || s.contended(e) > 0) && e.device != 0 {
			e.turn = min(e.turn, s.schedule.NextOwned(from, reference, e.device, e.way))
		}
	case e.grade == frame.Reliable && e.missed:
		e.turn = s.schedule.NextOwned(from, reference, e.device, e.way)
	default:
		e.turn = s.schedule.NextPrimary(from, reference, e.device, e.way)
	}
	e.due = s.schedule.Commit(e.turn)
}

// joinWindow is over how many superframes a first association request is spread.
func (s *station) joinWindow() int { return max(s.schedule.Superframes/2, 2) }

// maxDoublings caps a back-off at twice the longest cycle.
const maxDoublings = MaxOrderGap

// asksToJoin reports whether this is the station's own association request,
// which may be one of hundreds sent at once.
func (s *station) asksToJoin(e *entry) bool {
	return e.way == cycle.Inward && e.frame.Source == extendedAddress(s.socket.Serial)
}

func (s *station) backoff(e *entry) cycle.Turn {
	switch {
	case s.asksToJoin(e):
		return cycle.Turn(s.cell.Rand().IntN(s.joinWindow()<<e.tries)) * cycle.Superframe
	case e.tries > 0 || s.contended(e) > 0:
		return cycle.Turn(s.cell.Rand().IntN(2<<min(max(e.tries, s.contended(e)), maxDoublings))) * cycle.Superframe
	}
	return 0
}

// contention is what a device has learnt of the prioritized slots. If each new frame tried the next one
// at once, a steady flow from many devices would fill them all with collisions.
type contention struct {
	doublings int // of the back-off: one more for each failure, one less for each success and each quiet cycle
	triedAt   kernel.Time
}

// contended gives the doublings that a frame of the device's own starts with.
func (s *station) contended(e *entry) int {
	if e.way != cycle.Inward || e.peer == nil {
		return 0
	}
	return max(s.contention.doublings-int((s.cell.Now()-s.contention.triedAt)/s.schedule.Interval()), 0)
}

func (s *station) noteContention(e *entry, crossed bool) {
	if e.peer == nil || s.schedule.Kind(e.turn) != cycle.Prioritized {
		return
	}
	doublings := min(s.contended(e)+1, maxDoublings)
	if crossed {
		doublings = max(s.contended(e)-1, 0)
	}
	s.contention = contention{doublings, s.cell.Now()}
}

// mayRetry does not count contention against a frame that has slots of its own
// to fall back on, or a storm of alarms would use up every retry before one came.
func (s *station) mayRetry(e *entry) bool {
	if s.asksToJoin(e) {
		return s.joinWindow()<<e.tries <= 2*max(s.schedule.Devices(), 8*s.joinWindow())
	}
	if e.device == 0 || s.schedule.Kind(e.turn) == cycle.Bidirectional {
		e.failures++
		s.noteSetback(e)
	}
	return e.failures <= s.config.MaxFrameRetries
}

// lane is one direction of one device's bidirectional slots.
type lane struct {
	device uint16
	way    cycle.Way
}

func (e *entry) lane() lane { return lane{e.device, e.way} }

// noteSetback has a lane that fails twice running leave up to two slots unused.
// Slots that overlap do so in every cycle, so their senders must fall out of step.
func (s *station) noteSetback(e *entry) {
	if e.device == 0 {
		return
	}
	if s.setbacks == nil {
		s.setbacks = map[lane]cycle.Turn{}
	}
	silentThrough := e.turn
	if _, again := s.setbacks[e.lane()]; again {
		for range s.cell.Rand().IntN(3) {
			silentThrough = s.schedule.NextOwned(silentThrough+1, s.reference(e.way), e.device, e.way)
		}
	}
	s.setbacks[e.lane()] = silentThrough
}

func (s *station) pausing(e *entry) bool {
	return s.schedule.Kind(e.turn) == cycle.Bidirectional && e.turn <= s.setbacks[e.lane()]
}
