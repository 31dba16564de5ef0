package bus

import (
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// Bus is what outlasts the restarts of the bus actor.
type Bus struct {
	cell     *kernel.Cell
	segment  *medium.Segment
	physics  *Physics
	observer link.Observer
	repairs  []repair // by the length of the frame, as far as needed
	bySerial map[uint32]int
	stations []*kernel.Cell // nil for a station in another shard
}

type (
	command struct{ data []byte }
	wake    struct{}
)

// NewBus prepares the bus actor of a segment, in its home shard.
func NewBus(cell *kernel.Cell, segment *medium.Segment, physics *Physics, observer link.Observer) *Bus {
	b := &Bus{cell, segment, physics, observer, nil, map[uint32]int{}, make([]*kernel.Cell, len(segment.Stations))}
	for index, station := range segment.Stations {
		b.bySerial[station.Serial] = index
	}
	segment.ListenAtMedium(func(data []byte) { cell.Send(&command{data}) })
	return b
}

// Attach names the actor of a station in the home shard. Its modem is silent while that is down.
func (b *Bus) Attach(station int, cell *kernel.Cell) { b.stations[station] = cell }

// NewActor makes one incarnation.
func (b *Bus) NewActor() actor.Actor {
	n := len(b.segment.Stations)
	return &line{
		Bus: b, carriers: slices.Repeat([]carrier{{surveyEnds: kernel.Never}}, n), modems: make([]modemState, n),
		pacing: medium.NewSet(n), hearers: medium.NewSet(n),
	}
}

func (l *line) Receive(ctx actor.Context) {
	l.now = l.cell.Now()
	switch m := ctx.Message().(type) {
	case *actor.Started:
		l.announceBlank()
	case *command:
		l.obey(m.data)
	case *wake:
		l.advance()
	case *mayBeLucky:
		l.settleSurveys(m.station)
		return
	case *lookDue:
		l.look()
		return
	default:
		l.cell.Unhandled(m)
		return
	}
	if next := l.next(); next == kernel.Never {
		l.timer.Stop()
	} else {
		l.timer.Set(l.cell, max(next, l.now), &wake{})
	}
}

func (l *line) announceBlank() {
	if l.now == 0 {
		return // nothing can have arrived yet
	}
	for station := range l.modems {
		l.notify(station, pack(opBlank, 0))
	}
}

// noticeAt is when a station learns what its modem knows now.
func (l *line) noticeAt() kernel.Time { return l.now + l.physics.Propagation + l.physics.Lookahead() }

func (l *line) notify(station int, data []byte) { l.segment.ToStation(station, l.noticeAt(), data) }

func (l *line) obey(data []byte) {
	p := packed(data[1:])
	station := int(p.number())
	m := &l.modems[station]
	switch data[0] {
	case opReset:
		m.filter, m.nextSync = Filter{}, 0
		l.endPace(station)
		for lane := range Lane(Lanes) {
			l.release(m.lanes[lane])
		}
	case opListen:
		m.filter = Filter{uint32(p.number()), uint32(p.number()), uint32(p.number()), p.time(), p.number() != 0, p.number() != 0}
		m.nextSync = 0
	case opContend:
		c := &contender{station: station, lane: Lane(p.number())}
		c.Request = Request{uint32(p.number()), p.time(), p.number(), p.time(), p.time(), p.time(), p.time()}
		c.data = p
		l.admit(c)
	case opWithdraw:
		l.release(m.lanes[p.number()])
	case opPace:
		l.beginPace(station, Pace{uint32(p.number()), p.ratio(), p.ratio(), p.time(), p.periods()})
	case opRetime:
		l.retime(station, p.periods())
	case opStopPacing:
		l.endPace(station)
	case opAcknowledge:
		if ack := (&transmission{data: p}); l.carriers[station].sendingUntil <= l.now && l.powered(station) && ack.frame.Decode(p) {
			l.transmit(station, ack)
		}
	}
}

func (l *line) powered(station int) bool {
	return l.stations[station] == nil || !l.stations[station].Down()
}
