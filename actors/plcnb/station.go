package plcnb

import (
	"math/rand/v2"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

const (
	// laneFrames is how many frames a station holds for one lane.
	laneFrames = 32
	// joinRetries is low because a meter that fails holds off and chooses its parent anew.
	joinRetries = 1
	// maxDoublings limits the pause before a retry to 2^maxDoublings times the frame's own time.
	maxDoublings = 4
)

// fixtures are the parts of a station that are there at each start.
type fixtures struct {
	*timing
	socket   link.Socket // a copy, since every message needs it
	modem    *bus.Modem
	readings *readings
}

// station is what the centre and a meter share: getting frames across one hop.
type station struct {
	fixtures
	port     *link.Port
	periods  periods
	lanes    [bus.Lanes][]*outgoing // the first of each is in the modem
	filter   bus.Filter
	sequence uint16
	token    uint32
	recent   [8]hopID // acknowledged, to tell a retry from a new frame
	newest   int

	echoesOwed, echoesSent echoes
}

type hopID struct {
	from     uint32
	sequence uint16
}

// outgoing is a frame on its way over one hop.
type outgoing struct {
	frame.Frame
	own     bool       // it begins here
	send    *link.Send // what it carries for the transport layer, if it is its own
	again   bool       // it takes the place of one that failed
	token   uint32
	retries int
	crowded bool // the line was, during its last attempt
}

func (s *station) start(capacity link.Capacity) {
	s.port = s.socket.Open(capacity)
	// An earlier incarnation's numbers may still be remembered.
	s.sequence, s.token = uint16(s.random().Uint32()), s.socket.Cell.Incarnation()<<24
	s.modem.Reset()
}

func (s *station) now() kernel.Time { return s.socket.Cell.Now() }

func (s *station) random() *rand.Rand { return s.socket.Cell.Rand() }

func (s *station) listen(filter bus.Filter) {
	if filter != s.filter {
		s.filter = filter
		s.modem.Listen(filter)
	}
}

// reload gives a blank modem all that it has lost.
func (s *station) reload() {
	s.modem.Listen(s.filter)
	for lane := range bus.Lane(bus.Lanes) {
		s.contend(lane)
	}
}

// acknowledge answers a frame that is addressed to the station, and reports whether it is new.
func (s *station) acknowledge(f *frame.Frame, end kernel.Time) bool {
	if s.now() <= end+s.Lookahead() {
		s.modem.Acknowledge(f)
	}
	id := hopID{f.From, f.Sequence}
	if slices.Contains(s.recent[:], id) {
		return false
	}
	s.newest = (s.newest + 1) % len(s.recent)
	s.recent[s.newest] = id
	return true
}

func (s *station) hasRoom(lane bus.Lane) bool { return len(s.lanes[lane]) < laneFrames }

// enqueue queues a frame, in a lane that has room. The centre's dialogs keep their order.
func (s *station) enqueue(lane bus.Lane, o *outgoing) {
	s.sequence++
	o.From, o.Sequence = s.socket.Serial, s.sequence
	queue := s.lanes[lane]
	at := len(queue)
	for lane != bus.Polled && at > 1 && queue[at-1].Priority > o.Priority {
		at--
	}
	s.lanes[lane] = slices.Insert(queue, at, o)
	if at == 0 {
		s.contend(lane)
	}
}

// withdraw drops the frames of a lane that match.
func (s *station) withdraw(lane bus.Lane, match func(*outgoing) bool) {
	if len(s.lanes[lane]) == 0 {
		return
	}
	first := s.lanes[lane][0]
	s.lanes[lane] = slices.DeleteFunc(s.lanes[lane], match)
	if len(s.lanes[lane]) == 0 {
		s.modem.Withdraw(lane)
	} else if s.lanes[lane][0] != first {
		s.contend(lane)
	}
}

func anyFrame(*outgoing) bool { return true }

// access gives the fixed wait and the contention window of a frame's type of dialog.
func (s *station) access(lane bus.Lane, o *outgoing) (wait kernel.Time, windowSlots int64) {
	isCentre := s.socket.Side == link.MasterSide
	switch {
	case lane == bus.New:
		return s.cifs, s.cwc
	case lane == bus.Polled && (o.own || s.config.Interrogation), isCentre && !s.config.Interrogation:
		return s.SIFS, 1
	default:
		return s.rifs, s.cwr
	}
}

// contend draws a back-off for the first frame of a lane.
func (s *station) contend(lane bus.Lane) {
	if len(s.lanes[lane]) == 0 {
		return
	}
	o := s.lanes[lane][0]
	_, windowSlots := s.access(lane, o)
	slots := s.random().Int64N(windowSlots)
	if o.retries > 0 {
		// Hidden stations collide again unless they part by more than a frame's length.
		slots += s.random().Int64N(int64(s.hop(o.Bytes())/s.Slot)<<min(o.retries-1, maxDoublings) + 1)
	}
	s.handOver(lane, slots, s.now())
}

func (s *station) handOver(lane bus.Lane, slots int64, from kernel.Time) {
	o := s.lanes[lane][0]
	s.token++
	o.token = s.token
	request := bus.Request{Token: o.token, Slots: slots, NotAfter: kernel.Never}
	request.Wait, _ = s.access(lane, o)
	if o.Timed() {
		request.PeriodEnd, request.Cycle = s.periods.end, s.periods.cycle()
	}
	if lane != bus.Polled && s.config.Interrogation {
		length := s.AirTime(o.Bytes()) + s.AckTime()
		start, end := s.periods.contentionAt(from + length)
		request.NotBefore, request.NotAfter = start, end-length
	}
	s.modem.Contend(lane, request, &o.Frame)
}

// settle takes the modem's word on a frame. It returns the frame once that has crossed or is given up.
func (s *station) settle(outcome *bus.Outcome) (finished *outgoing, crossed bool) {
	lane := outcome.Lane
	if len(s.lanes[lane]) == 0 || s.lanes[lane][0].token != outcome.Token {
		return nil, false
	}
	o := s.lanes[lane][0]
	o.crowded = outcome.TooMuch()
	s.readings.collisions += outcome.Collisions
	if outcome.Result == bus.TooLate {
		s.handOver(lane, outcome.SlotsLeft, s.now())
		return nil, false
	}
	if o.retries > 0 || o.again {
		s.socket.Observer.Counters().Retries++
		s.socket.Observer.Count("retransmitted_bits", bus.Bits(o.Bytes()))
	}
	if outcome.Result == bus.Unanswered && o.retries < s.retryLimit(lane, o) {
		o.retries++
	} else {
		finished, s.lanes[lane] = o, slices.Delete(s.lanes[lane], 0, 1)
	}
	s.contend(lane)
	return finished, outcome.Result == bus.Done
}

func (s *station) retryLimit(lane bus.Lane, o *outgoing) int {
	switch {
	case lane == bus.New && o.crowded:
		return 0 // the meter paces itself instead
	case lane == bus.New && o.Kind == frame.Join:
		return min(s.config.MaxRetries, joinRetries)
	default:
		return s.config.MaxRetries
	}
}

// sendKeepAlive replaces any KeepAlive that is still waiting.
func (s *station) sendKeepAlive(lane bus.Lane, route []uint32, epoch, cost uint32, next kernel.Time) {
	s.withdraw(lane, func(o *outgoing) bool { return o.Kind == frame.KeepAlive })
	if s.hasRoom(lane) {
		o := &outgoing{own: true, Frame: frame.Frame{
			Kind: frame.KeepAlive, Management: true, To: frame.Everyone,
			Route: route, Epoch: epoch, Cost: cost, IntervalS: wholeSeconds(next), Echoes: s.takeEchoes(),
		}}
		o.Set(frame.HasEchoes, len(o.Echoes) > 0)
		s.enqueue(lane, o)
	}
}

// describePeriods fills in a CONTENTION frame.
func (s *station) describePeriods(f *frame.Frame, syncEvery kernel.Time) {
	f.Kind, f.SyncS = frame.Contention, wholeSeconds(syncEvery)
	f.InterrogationSlots, f.ContentionSlots = uint32(s.periods.interrogation/s.Slot), uint32(s.periods.contention/s.Slot)
}

// failureShare folds one more attempt into a running share of failures.
func failureShare(share float64, failed bool) float64 {
	const weight = 1.0 / 16
	if failed {
		return share + weight*(1-share)
	}
	return share - weight*share
}
