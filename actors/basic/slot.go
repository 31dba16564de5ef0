package basic

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// slot is the actor of one logical channel. It decides which frames arrive.
type slot struct {
	*wiring
	cell    *kernel.Cell
	channel int
	answers answers
}

// answers are those that began in one slot and would each reach the master.
type answers struct {
	start, arrival   kernel.Time
	master, count    int
	last             reception
	strongest, total float64 // their powers, on a physical channel
}

func (s *slot) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *transmission:
		s.carry(m)
	case *answers:
		s.resolve(m)
	default:
		s.cell.Unhandled(m)
	}
}

func (s *slot) carry(t *transmission) {
	f := parse(t.bytes) // noise has not touched it yet
	start := s.cell.Now() - s.config.Lookahead()
	s.segment.Record(start, s.config.Slot, t.sender, 1, t.bytes)
	s.segment.Use.Busy += kernel.Time(f.delay-1) * s.config.Slot
	if !f.hasData {
		s.observer.Counters().ManagementBits += int64(8 * len(t.bytes))
	}
	switch {
	case f.kind.uplink():
		s.collect(start, t, &f)
	case f.slave == link.Broadcast:
		s.spread(start, t, &f)
	default:
		intact := s.down(start, t, &f, s.stationOf[f.slave])
		switch {
		case f.kind == request && !intact:
			s.observer.Count("requests_lost", 1)
		case f.kind == unicast && !intact:
			s.observer.Count("unicasts_lost", 1)
		case f.kind == unicast:
			s.observer.Count("unicasts_delivered", 1)
		}
	}
}

func (s *slot) down(start kernel.Time, t *transmission, f *frame, slave int) (intact bool) {
	heard, intact := s.cross(t, f, slave, s.paths.down(t.sender, slave))
	if heard.bytes != nil {
		s.deliver(slave, s.config.arrival(start, f.delay), heard)
	}
	return intact
}

// spread carries a frame for every slave.
func (s *slot) spread(start kernel.Time, t *transmission, f *frame) {
	arrival, hops := s.config.arrival(start, f.delay), make([]uint8, len(s.cells))
	for slave := len(s.paths.surveys); slave < len(hops); slave++ { // masters come first
		switch heard, intact := s.cross(t, f, slave, s.paths.down(t.sender, slave)); {
		case intact && s.cells[slave] != nil:
			hops[slave] = uint8(heard.hops)
		case heard.bytes != nil:
			s.deliver(slave, arrival, heard)
		}
	}
	s.deliverToAll(hops, arrival, t.bytes)
}

func (s *slot) collect(start kernel.Time, t *transmission, f *frame) {
	master := s.stationOf[f.master]
	path := s.paths.up(master, t.sender)
	heard, intact := s.cross(t, f, master, path)
	switch {
	case f.kind == response && intact:
		s.observer.Count("responses_delivered", 1)
	case f.kind == response:
		s.observer.Count("responses_lost", 1)
	}
	if heard.bytes == nil {
		return
	}
	if s.answers.count == 0 || s.answers.start != start {
		s.answers = answers{start: start, arrival: s.config.arrival(start, f.delay), master: master}
		s.cell.After(guard, &s.answers)
	}
	s.answers.add(heard, t.sender, path, s.segment.Channel.Levels())
}

func (s *slot) resolve(a *answers) {
	if s.cell.Now() > a.arrival { // the actor has hung since
		return
	}
	if a.count > 1 && !s.captured(a) {
		s.segment.Use.Collisions++
		a.last = reception{}
	}
	s.deliver(a.master, a.arrival, a.last)
}

// cross draws the fate of one reception.
func (s *slot) cross(t *transmission, f *frame, receiver int, p path) (heard reception, intact bool) {
	random := s.cell.Rand()
	chance := p.success * (1 - s.config.errorRate(s.channel))
	if p.hops() > f.delay || chance < 1 && random.Float64() >= chance {
		return reception{}, false
	}
	if !s.segment.Channel.Noisy() {
		return reception{p.hops(), t.bytes}, true
	}
	for _, relay := range p.via[:p.relays] {
		// A relay passes on only what arrives whole.
		if bytes := s.segment.Channel.DisturbAt(int(relay), t.bytes, random); bytes == nil || &bytes[0] != &t.bytes[0] {
			return reception{}, false
		}
	}
	bytes := s.segment.Channel.DisturbAt(receiver, t.bytes, random)
	return reception{p.hops(), bytes}, bytes != nil && &bytes[0] == &t.bytes[0]
}
