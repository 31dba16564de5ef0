package basic

import (
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// slave speaks only to answer a confirmed request. Since the master chooses the
// channel, the queues of all channels are served as one.
type slave struct {
	config *Config
	socket *link.Socket
	modem  modem
	port   *link.Port
	units  []*unit
	queues queues
}

// unit is the login at one master, and the message that says it has run out.
type unit struct {
	master uint32
	epoch  uint16
	lease  kernel.Timer
	// As the master last stated them:
	errorRate uint8
	hops      int
}

func (s *slave) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *actor.Started:
		capacity := s.config.capacity(s.config.Channels - len(s.config.Disabled))
		capacity.PeerRoom = max(roomPerPriority, capacity.Room/2) // a dead master must not hold it all
		s.port = s.socket.Open(capacity)
		s.modem.filters.restarted(s.modem.station)
	case *link.Send:
		if s.port.Accept(m) {
			s.queues.add(m)
		}
	case *reception:
		s.hear(m)
	case *unit:
		s.logOff(m)
	default:
		s.port.Handle(m)
	}
}

func (s *slave) hear(r *reception) {
	f, ok := decode(r.bytes)
	if !ok {
		return
	}
	u := s.unitOf(f.master)
	if u != nil && (u.epoch != f.epoch || f.kind == logoff) {
		s.logOff(u)
		u = nil
	}
	if u == nil && f.kind == accept {
		u = &unit{master: f.master, epoch: f.epoch}
		s.units = append(s.units, u)
		s.modem.filters.loggedIn(s.modem.station, u)
		s.port.Login(s.describe(&f))
	}
	switch {
	case u != nil:
		s.serve(u, &f, r.hops)
	case f.kind == request, f.kind == invite && s.socket.Cell.Rand().IntN(max(int(f.word), 1)) == 0:
		answer := frame{kind: join}
		if s.socket.Upper == nil {
			answer.detail = 1
		}
		s.answer(&f, r.hops, &answer)
	}
}

func (s *slave) serve(u *unit, f *frame, hops int) {
	if f.slave != link.Broadcast {
		u.lease.Set(s.socket.Cell, s.socket.Cell.Now()+time.Duration(f.word)*time.Second, u)
		if f.hops != u.hops || f.detail != u.errorRate {
			u.hops, u.errorRate = f.hops, f.detail
			s.port.Update(s.describe(f))
		}
	}
	if f.hasData {
		s.port.Deliver(f.master, f.data, f.kind == broadcast)
	}
	if f.kind != accept && f.kind != request {
		return
	}
	answer := frame{kind: response}
	if send := s.queues.take(f.master); send != nil {
		answer.hasData, answer.data = true, send.Data
		defer s.port.Done(send, true)
	}
	answer.detail = uint8(s.queues.backlog(f.master))
	s.answer(f, hops, &answer)
}

// answer sends in the next slot of the channel on which a frame has just arrived.
func (s *slave) answer(asked *frame, hops int, f *frame) {
	f.delay, f.hops, f.master, f.epoch = asked.delay, hops, asked.master, asked.epoch
	f.slave, f.word = s.socket.Serial, s.port.Status()
	s.modem.transmit(s.socket.Cell.Now()+guard-s.config.Slot+s.config.round(), f)
}

func (s *slave) describe(f *frame) link.Peer {
	return link.Peer{Serial: f.master, Hops: f.hops, Transit: s.config.transit(f.hops), ErrorRate: float64(f.detail) / 100}
}

func (s *slave) unitOf(master uint32) *unit {
	for _, u := range s.units {
		if u.master == master {
			return u
		}
	}
	return nil
}

func (s *slave) logOff(u *unit) {
	if i := slices.Index(s.units, u); i >= 0 {
		u.lease.Stop()
		s.units = slices.Delete(s.units, i, i+1)
		s.modem.filters.loggedOff(s.modem.station, u)
		s.port.Logout(u.master, "")
		s.queues.abandon(u.master, s.port)
	}
}
