package main

import (
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// missedBeacons is how many rounds a peer may be silent before it is logged out.
const missedBeacons = 10

// station is a master or a slave. It sends each frame once, and leaves losses to the transport layer.
type station struct {
	*layer
	socket *link.Socket
	modem  func(*frame)

	port    *link.Port
	peers   map[uint32]*peer
	control []header // goes before data
	queues  [link.Priorities][]*link.Send
	turn    kernel.Timer
}

type peer struct {
	boot    uint32
	silence kernel.Timer
}

type (
	beaconDue struct{}
	helloDue  struct{ master uint32 }
	turnDue   struct{}
	silent    struct{ peer uint32 }
)

func (s *station) Receive(ctx actor.Context) {
	cell := s.socket.Cell
	switch m := ctx.Message().(type) {
	case *actor.Started:
		s.peers = map[uint32]*peer{}
		s.port = s.socket.Open(link.Capacity{PayloadBytes: s.payloadBytes, Room: 8, PeerRoom: 4})
		if s.socket.Side == link.MasterSide {
			cell.Send(beaconDue{})
		}
	case beaconDue:
		s.control = append(s.control, header{Kind: beacon, To: link.Broadcast})
		cell.After(s.beaconEvery, m)
	case helloDue:
		s.control = append(s.control, header{Kind: hello, To: m.master})
	case *link.Send:
		if s.port.Accept(m) {
			s.queues[m.Priority] = append(s.queues[m.Priority], m)
		}
	case turnDue:
		s.transmit()
	case *reception:
		if f, intact := decode(m.bytes); intact && (f.To == s.socket.Serial || f.To == link.Broadcast) {
			s.hear(&f)
		}
	case silent:
		delete(s.peers, m.peer)
		s.port.Logout(m.peer, "it fell silent")
	default:
		s.port.Handle(m)
		return
	}
	if !s.turn.Running() && (len(s.control) > 0 || s.mostUrgent() != nil) {
		slot := cell.Now()/s.slot + 1 + kernel.Time(cell.Rand().IntN(s.window))
		s.turn.Set(cell, slot*s.slot, turnDue{})
	}
}

func (s *station) mostUrgent() *link.Send {
	for _, queue := range s.queues {
		if len(queue) > 0 {
			return queue[0]
		}
	}
	return nil
}

func (s *station) transmit() {
	if s.socket.Cell.Now()%s.slot != 0 {
		return // the actor has hung past the start of its slot
	}
	var f frame
	if send := s.mostUrgent(); len(s.control) > 0 {
		f.header, s.control = s.control[0], s.control[1:]
		s.socket.Observer.Counters().ManagementBits += int64(8 * len(f.encode()))
	} else if send != nil {
		f, s.queues[send.Priority] = frame{header{Kind: data, To: send.Peer}, send.Data}, s.queues[send.Priority][1:]
		s.port.Done(send, true)
	} else {
		return
	}
	f.From, f.Boot, f.Status = s.socket.Serial, s.socket.Cell.Incarnation(), s.port.Status()
	s.modem(&f)
}

func (s *station) hear(f *frame) {
	switch cell := s.socket.Cell; f.Kind {
	case beacon:
		cell.After(time.Duration(cell.Rand().Int64N(int64(s.beaconEvery))), helloDue{f.From})
	case hello:
		s.meet(f)
		// A master that cannot keep up drops these, or its data would wait for ever.
		if len(s.control) < s.window {
			s.control = append(s.control, header{Kind: welcome, To: f.From})
		}
	case welcome:
		s.meet(f)
	case data:
		s.port.Deliver(f.From, f.payload, f.To == link.Broadcast)
	}
}

// meet logs a peer in, or notes that it is still there.
func (s *station) meet(f *frame) {
	found := link.Peer{Serial: f.From, Status: f.Status, Hops: 1, Transit: s.slot * kernel.Time(s.window+2) / 2}
	if s.peers[f.From] == nil {
		s.peers[f.From] = &peer{}
	}
	p := s.peers[f.From]
	if p.boot != f.Boot {
		p.boot = f.Boot
		s.port.Login(found)
	}
	s.port.Update(found)
	p.silence.Set(s.socket.Cell, s.socket.Cell.Now()+missedBeacons*s.beaconEvery, silent{f.From})
}
