package trle

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// rank decides which frame gets a turn that several want. The lowest wins.
type rank uint8

const (
	synchronousRank rank = iota // a relayed frame at its assigned delay
	upkeepRank                  // the MAC's own frames, and relayed ones that are late
	trafficRank                 // plus the link.Priority
)

// maxOutbox bounds the frames that a station holds, apart from the transport
// layer's, which its Capacity bounds.
const maxOutbox = 2048

// entry is a frame that waits for its turn, or for its link acknowledgement.
type entry struct {
	frame  frame.Frame
	way    cycle.Way
	device uint16 // whose bidirectional slots it may use; 0 for nobody's
	grade  frame.Grade
	rank   rank
	plain  bool // the next station has no TRLE
	done   func(ok bool)
	peer   *peer // if it is the station's own

	turn     cycle.Turn
	due      kernel.Time
	expires  kernel.Time
	onAir    bool
	missed   bool // it has failed in a turn, or lost one to another frame
	tries    int
	failures int // of those, the ones that count towards MaxFrameRetries
}

type outboxDue struct{}

func (s *station) outboxFull() bool { return len(s.outbox) >= maxOutbox }

// post queues a frame for the first turn that its grade allows, or for e.turn if that is set.
func (s *station) post(e *entry) {
	if e.rank < trafficRank && s.outboxFull() {
		s.count("frames_dropped")
		return
	}
	if e.turn == 0 {
		s.place(e)
	}
	e.due, e.expires = s.schedule.Commit(e.turn), min(cmp.Or(e.expires, kernel.Never), s.cell.Now()+s.lifetime())
	s.outbox = append(s.outbox, e)
	if !s.alarm.Running() || e.due < s.alarm.Due() {
		s.alarm.Set(s.cell, e.due, &outboxDue{})
	}
}

// serveOutbox sends the best frame of the turn that is due, and moves the rest on.
func (s *station) serveOutbox() {
	now := s.cell.Now()
	var best *entry
	var failed []*entry
	for _, e := range s.outbox {
		if e.due == now && !e.onAir && !s.pausing(e) && (best == nil || e.rank < best.rank) {
			best = e
		}
	}
	for _, e := range s.outbox {
		if e != best && e.due <= now && !s.postpone(e) {
			failed = append(failed, e)
		}
	}
	if best != nil {
		s.transmit(best)
	}
	for _, e := range failed {
		s.count("frames_given_up")
		s.finish(e, false)
	}
	s.setAlarm()
}

// postpone finds another turn for a frame that has lost one or gone
// unacknowledged, and reports whether it deserves one.
func (s *station) postpone(e *entry) bool {
	if e.onAir {
		e.peer.noteAttempt(false)
		s.noteContention(e, false)
		if e.onAir = false; !s.mayRetry(e) {
			return false
		}
		s.socket.Observer.Counters().Retries++
	}
	e.missed, e.rank = true, max(e.rank, upkeepRank)
	s.place(e)
	return s.cell.Now() < e.expires
}

func (s *station) setAlarm() {
	s.alarm.Stop()
	first := kernel.Never
	for _, e := range s.outbox {
		first = min(first, e.due)
	}
	if first != kernel.Never {
		s.alarm.Set(s.cell, first, &outboxDue{})
	}
}

// transmit gives a frame this station's relaying specification and time, or
// takes its elements off for a station without TRLE.
func (s *station) transmit(e *entry) {
	f := e.frame
	if e.plain || !s.pib.trleEnabled {
		f.Elements = frame.Elements{}
	} else {
		f.Relaying = s.relaying(e.turn, e.grade)
	}
	if f.Ack != nil {
		f.Ack = &frame.AckDescriptor{Type: f.Ack.Type, Time: s.timestamp(e.turn), Group: f.Ack.Group}
	}
	if response, ok := f.ManagementResponse(); ok && response.Type == frame.Time {
		response.Time = s.timestamp(e.turn)
		f.Payload = response.Encode()
	}
	if bytes := s.radiate(e.turn, &f, false); f.Type == frame.Command || isKeepAlive(&f) {
		s.countManagement(bytes)
	}
	if e.tries++; !f.AckRequest {
		s.finish(e, true)
		return
	}
	s.radioOn += s.schedule.Window()
	e.onAir, e.due = true, s.schedule.AckHeard(e.turn)+1
}

// acknowledged takes a link acknowledgement, and returns the frame that it ends, if any.
func (s *station) acknowledged(rx *radio.Reception) *entry {
	i := slices.IndexFunc(s.outbox, func(e *entry) bool { return e.onAir && e.turn == rx.Turn && e.frame.Sequence == rx.Sequence })
	if i < 0 {
		return nil
	}
	e := s.outbox[i]
	e.peer.noteAttempt(true)
	s.noteContention(e, true)
	delete(s.setbacks, e.lane())
	s.finish(e, true)
	s.setAlarm()
	return e
}

func (s *station) finish(e *entry, ok bool) {
	if s.withdraw(e) && e.done != nil {
		e.done(ok)
	}
}

func (s *station) withdraw(e *entry) bool {
	i := slices.Index(s.outbox, e)
	if i >= 0 {
		s.outbox = slices.Delete(s.outbox, i, i+1)
	}
	return i >= 0
}
