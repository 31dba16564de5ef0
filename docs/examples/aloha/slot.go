package main

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/asynkron/protoactor-go/actor"
)

// transmission is a frame at the slot actor, and reception one at a station.
type (
	transmission struct {
		sender int
		bytes  []byte
	}
	reception struct{ bytes []byte }
)

// What is on the wire does not wait for a hung actor.
func (*transmission) Perishable() {}
func (*reception) Perishable()    {}

// A station may live in another shard, so only bytes pass between it and the slot actor.
func fromStation(index int, frame []byte) []byte {
	return append(binary.BigEndian.AppendUint32(nil, uint32(index)), frame...)
}

func onAir(data []byte) *transmission {
	return &transmission{int(binary.BigEndian.Uint32(data)), data[4:]}
}

// slotActor is the medium: it decides who receives what.
type slotActor struct {
	*wiring
	sent []*transmission // in this slot
}

type allSent struct{}

func (s *slotActor) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *transmission:
		s.segment.Record(s.slotCell.Now()-s.Lookahead(), s.slot, m.sender, 1, m.bytes)
		// The frames of one slot all arrive in the same nanosecond.
		if s.sent = append(s.sent, m); len(s.sent) == 1 {
			s.slotCell.After(1, allSent{})
		}
	case allSent:
		s.resolve()
	default:
		s.slotCell.Unhandled(m)
	}
}

// resolve gives a frame to each station that hears exactly one and is not sending.
func (s *slotActor) resolve() {
	channel, random := s.segment.Channel, s.slotCell.Rand()
	heard := map[int][]*transmission{}
	for _, t := range s.sent {
		for to := range channel.Reach(t.sender) {
			if random.Float64() >= channel.PER(t.sender, to) {
				heard[to] = append(heard[to], t)
			}
		}
	}
	for _, t := range s.sent {
		delete(heard, t.sender)
	}
	collided := false
	for _, to := range slices.Sorted(maps.Keys(heard)) {
		if len(heard[to]) > 1 {
			collided = true
		} else if bytes := channel.Disturb(heard[to][0].bytes, random); bytes != nil {
			s.segment.ToStation(to, s.slotCell.Now()+s.Lookahead(), bytes)
		}
	}
	if s.sent = nil; collided {
		s.segment.Use.Collisions++
	}
}
