package kernel

import "fmt"

// Port is where a shard accepts parcels.
type Port uint64

// Parcel is bytes on their way from one shard to another.
type Parcel struct {
	To    ShardID
	Port  Port
	At    Time
	Order uint64
	Data  []byte
}

type arrival struct {
	listener func([]byte)
	data     []byte
}

// maxSpareArrivals is enough for a steady run, and keeps a burst from holding its memory.
const maxSpareArrivals = 64

func (s *Shard) newArrival(listener func([]byte), data []byte) *arrival {
	last := len(s.spareArrivals) - 1
	if last < 0 {
		return &arrival{listener, data}
	}
	a := s.spareArrivals[last]
	s.spareArrivals, a.listener, a.data = s.spareArrivals[:last], listener, data
	return a
}

func (s *Shard) arrive(a *arrival) {
	listener, data := a.listener, a.data
	if a.data = nil; len(s.spareArrivals) < maxSpareArrivals {
		s.spareArrivals = append(s.spareArrivals, a)
	}
	listener(data)
}

// Listen has receive called with each parcel that arrives at port.
// It must not change the bytes, which other parcels may share.
func (s *Shard) Listen(port Port, receive func(data []byte)) { s.listeners[port] = receive }

// Post sends data to a port, to arrive at the given time. For another shard that
// must be at least the group's lookahead away. The caller gives up data.
func (s *Shard) Post(to ShardID, port Port, at Time, data []byte) {
	parcel := Parcel{to, port, at, s.nextOrder(), data}
	if to == s.id {
		s.accept(parcel)
		return
	}
	if at-s.now < s.group.lookahead {
		panic(fmt.Sprintf("parcel for shard %d is due in %v, inside the lookahead of %v", to, at-s.now, s.group.lookahead))
	}
	s.outbox = append(s.outbox, parcel)
}

func (s *Shard) accept(p Parcel) {
	listener := s.listeners[p.Port]
	if listener == nil {
		s.Violate("wiring", fmt.Sprintf("shard %d", s.id), fmt.Sprintf("nothing listens at port %#x", p.Port))
		return
	}
	*s.timed.add(max(p.At, s.now), p.Order) = delivery{message: s.newArrival(listener, p.Data)}
}
