package bus

import (
	"encoding/binary"
	"math"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// Lane is one of a modem's transmit buffers. Each counts its own back-off, and
// the lower one wins a tie.
type Lane uint8

// The lanes.
const (
	Polled   Lane = iota // the centre's dialogs
	Repeated             // other frames that are passed on or answered
	New                  // dialogs that a meter begins

	Lanes = 3
)

// Request says when a frame may go out.
type Request struct {
	Token uint32      // comes back in the Outcome
	Wait  kernel.Time // of idle line, before the count starts and after each interruption
	Slots int64       // of idle line to count
	// The frame starts between these two, or is handed back.
	NotBefore, NotAfter kernel.Time
	// If Cycle is not 0, the modem stamps the frame with the slots from its end to
	// the next PeriodEnd + n*Cycle.
	PeriodEnd, Cycle kernel.Time
}

// Filter says which frames a modem passes on, besides those addressed to it.
type Filter struct {
	Parent     uint32      // whose KeepAlive frames to pass
	BelowCost  uint32      // and those of anyone with a lower cost
	SyncFrom   uint32      // whose CONTENTION frames to pass: a station, frame.Everyone or 0
	SyncGap    kernel.Time // the least time between two of those
	Broadcasts bool
	NoSeeks    bool
}

// Result is how a request ended.
type Result uint8

// The results.
const (
	Done       Result = iota // sent, and acknowledged if that was due
	Unanswered               // sent, but not acknowledged
	TooLate                  // not sent by NotAfter
)

// Messages from a modem to its station.
type (
	// Heard hands over a frame, whose bytes may be wrong and must not be changed.
	Heard struct {
		End kernel.Time // when its last bit arrived
		// Weakness stands for a modem's reading of the signal level: the sixteenths
		// of all frames that are missed at that level.
		Weakness uint8
		Data     []byte
		frame    *frame.Frame
	}

	// Outcome ends a request.
	Outcome struct {
		Lane      Lane
		Token     uint32
		Result    Result
		SlotsLeft int64 // of a request that was too late
		// While the modem held the frame:
		Collisions int64
		Load
	}

	// Blank says that the modem has lost its frames, its filter and its Pace.
	Blank struct{}
)

// The first byte of what passes between a station and its modem.
const (
	opReset = iota
	opListen
	opContend
	opWithdraw
	opAcknowledge
	opPace
	opRetime
	opStopPacing
	opHeard
	opLucky
	opOutcome
	opBlank
)

// pack lays out numbers, with room for a frame after them.
func pack(op byte, frameBytes int, numbers ...int64) []byte {
	b := append(make([]byte, 0, 1+8*len(numbers)+frameBytes), op)
	for _, n := range numbers {
		b = binary.LittleEndian.AppendUint64(b, uint64(n))
	}
	return b
}

// packed reads what pack wrote, after the first byte.
type packed []byte

func (p *packed) number() int64 {
	n := binary.LittleEndian.Uint64(*p)
	*p = (*p)[8:]
	return int64(n)
}

func (p *packed) time() kernel.Time { return kernel.Time(p.number()) }

func ratio(r float64) int64 { return int64(math.Float64bits(r)) }

func (p *packed) ratio() float64 { return math.Float64frombits(uint64(p.number())) }

func (p *packed) periods() Periods { return Periods{p.time(), p.time(), p.time()} }

// Modem is a station's end of the wire to its modem.
type Modem struct {
	segment *medium.Segment
	physics *Physics
	station int64
}

// NewModem connects the actor in cell to the modem of that station.
func NewModem(segment *medium.Segment, physics *Physics, station int, cell *kernel.Cell) *Modem {
	segment.ListenAtStation(station, func(data []byte) {
		switch p := packed(data[1:]); data[0] {
		case opHeard:
			heard := &Heard{End: p.time(), Weakness: uint8(p.number())}
			heard.Data = p
			heard.decode()
			cell.Send(heard)
		case opOutcome:
			cell.Send(&Outcome{Lane(p.number()), uint32(p.number()), Result(p.number()), p.number(), p.number(), Load{p.time(), p.time()}})
		case opLucky:
			cell.Send(&Lucky{uint32(p.number()), p.ratio(), p.time(), p.time()})
		case opBlank:
			cell.Send(&Blank{})
		}
	})
	return &Modem{segment, physics, int64(station)}
}

func (m *Modem) post(data []byte) {
	m.segment.ToMedium(m.segment.Shard.Now()+m.physics.Lookahead(), data)
}

// Reset drops whatever an earlier incarnation left in the modem.
func (m *Modem) Reset() { m.post(pack(opReset, 0, m.station)) }

// Listen sets the filter.
func (m *Modem) Listen(f Filter) {
	m.post(pack(opListen, 0, m.station, int64(f.Parent), int64(f.BelowCost), int64(f.SyncFrom), int64(f.SyncGap), bit(f.Broadcasts), bit(f.NoSeeks)))
}

func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

// Contend puts a frame into a lane, in place of any other.
func (m *Modem) Contend(lane Lane, r Request, f *frame.Frame) {
	m.post(f.Append(pack(opContend, f.Bytes(), m.station, int64(lane),
		int64(r.Token), int64(r.Wait), r.Slots, int64(r.NotBefore), int64(r.NotAfter), int64(r.PeriodEnd), int64(r.Cycle))))
}

// Withdraw empties a lane. Its frame may have gone out already.
func (m *Modem) Withdraw(lane Lane) { m.post(pack(opWithdraw, 0, m.station, int64(lane))) }

// Pace has the modem survey the line until it is [Lucky], in place of any earlier order.
func (m *Modem) Pace(p Pace) {
	m.post(pack(opPace, 0, m.station, int64(p.Token), ratio(p.Odds), ratio(p.LeastOdds), int64(p.Usual), int64(p.Cycle), int64(p.Contention), int64(p.End)))
}

// Retime changes the periods of a Pace, from its next survey.
func (m *Modem) Retime(p Periods) {
	m.post(pack(opRetime, 0, m.station, int64(p.Cycle), int64(p.Contention), int64(p.End)))
}

// StopPacing ends a Pace.
func (m *Modem) StopPacing() { m.post(pack(opStopPacing, 0, m.station)) }

// Acknowledge answers a frame that has just been heard, without carrier sense.
func (m *Modem) Acknowledge(f *frame.Frame) {
	ack := frame.Frame{Kind: frame.Ack, Up: !f.Up, Management: f.Management, Sequence: f.Sequence, From: f.To, To: f.From}
	m.post(ack.Append(pack(opAcknowledge, frame.HeaderBytes, m.station)))
}
