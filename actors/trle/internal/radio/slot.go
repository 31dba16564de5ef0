package radio

import (
	"bytes"
	"math"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// slot is the actor of one slot position. It decides who hears what.
type slot struct {
	*Air
	cell    *kernel.Cell
	carried *burst // the latest frames, whose senders listen for acknowledgements
}

// arrivals are the receptions of one burst in the home shard.
type arrivals struct {
	at    kernel.Time
	heard []arrival
}

type arrival struct {
	to *kernel.Cell
	Reception
}

// Perishable implements kernel.Perishable.
func (*arrivals) Perishable() {}

// Slot makes the actor of the slot with that number.
func (a *Air) Slot(index int) actor.Actor { return &slot{Air: a, cell: a.slots[index]} }

func (s *slot) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *burst:
		if m.signals[0].LinkAck {
			s.carryAcks(m)
		} else {
			s.carryFrames(m)
		}
	case *arrivals:
		for i := range m.heard {
			m.heard[i].to.Send(&m.heard[i].Reception)
		}
	default:
		s.cell.Unhandled(m)
	}
}

func (s *slot) carryFrames(b *burst) {
	s.carried = b
	s.record(b, s.schedule.FrameStart(b.turn))
	s.countInterference(b)
	out := &arrivals{at: s.schedule.FrameEnd(b.turn)}
	for i := range b.signals {
		for to := range s.audience(&b.signals[i]) {
			if m := s.modems[to]; (m == nil || m.awake(&b.signals[i].Signal)) && !b.has(to) {
				s.propagate(b, i, to, out)
			}
		}
	}
	s.deliver(out)
}

func (s *slot) carryAcks(b *burst) {
	s.record(b, s.schedule.AckStart(b.turn))
	if s.carried == nil || s.carried.turn != b.turn {
		return
	}
	out := &arrivals{at: s.schedule.AckHeard(b.turn)}
	for i := range b.signals {
		for _, asking := range s.carried.signals {
			s.propagate(b, i, asking.sender, out)
		}
	}
	s.deliver(out)
}

func (s *slot) deliver(out *arrivals) {
	if len(out.heard) > 0 {
		s.cell.At(out.at, out)
	}
}

func (s *slot) record(b *burst, start kernel.Time) {
	for _, signal := range b.signals {
		s.segment.Record(start, s.schedule.AirTime(len(signal.PSDU)), signal.sender, 1, signal.PSDU)
	}
}

func (s *slot) errorRate(signal *sent, to int) float64 {
	return medium.Amplified(s.segment.Channel.PER(signal.sender, to), float64(signal.PowerDBm))
}

// rival is the index of the first other signal that reaches a station, or -1.
func (s *slot) rival(b *burst, own, station int) int {
	for i := range b.signals {
		if i != own && s.errorRate(&b.signals[i], station) < 1 {
			return i
		}
	}
	return -1
}

// propagate works out what one listening station makes of one signal.
func (s *slot) propagate(b *burst, index, to int, out *arrivals) {
	signal, local := &b.signals[index], s.modems[to]
	per, collided := s.chance(b, index, to)
	// Whether a station in another shard was listening is not known here.
	if collided && local != nil {
		s.segment.Use.Collisions++
	}
	if collided && s.schedule.Kind(b.turn) == cycle.Beacon {
		s.noteClash(b.turn, to, out.at)
	}
	if per >= 1 {
		return
	}
	if per > 0 && s.cell.Rand().Float64() < per {
		return
	}
	heard, lqi := signal.Signal, uint8(math.Round(255*(1-per)))
	if s.segment.Channel.Noisy() {
		if heard.PSDU = s.segment.Channel.DisturbAt(to, heard.PSDU, s.cell.Rand()); heard.PSDU == nil {
			return
		}
	}
	if local == nil {
		s.segment.ToStation(to, out.at, pack(uint32(lqi), heard))
	} else if f := signal.decode(heard.PSDU); f != nil {
		out.heard = append(out.heard, arrival{local.cell, Reception{heard, f, lqi}})
	}
}

func (s *slot) noteClash(turn cycle.Turn, station int, at kernel.Time) {
	if local := s.modems[station]; local != nil {
		local.BeaconsClashedAt = at
	} else {
		s.segment.ToStation(station, at, pack(0, Signal{Turn: turn}))
	}
}

// decode reads the bytes that a receiver got. The intact frame is read only once.
func (s *sent) decode(psdu []byte) *frame.Frame {
	if !bytes.Equal(psdu, s.PSDU) {
		spoiled, _ := frame.Decode(psdu)
		return spoiled
	}
	if s.frame == nil {
		s.frame, _ = frame.Decode(psdu)
	}
	return s.frame
}

// countInterference measures what the draft's interference formula predicts: how
// often a repeater sends in a bidirectional turn in which another frame reaches it.
func (s *slot) countInterference(b *burst) {
	if s.schedule.Kind(b.turn) != cycle.Bidirectional {
		return
	}
	for i, signal := range b.signals {
		if s.segment.Stations[signal.sender].Role == medium.Repeater {
			s.observer.Count("repeater_turns", 1)
			if s.rival(b, i, signal.sender) >= 0 {
				s.observer.Count("interfered_repeater_turns", 1)
			}
		}
	}
}
