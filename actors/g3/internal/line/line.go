package line

import (
	"slices"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// Settings is what all modems of a segment have in common.
type Settings struct {
	Band       *phy.Band
	Thresholds phy.Thresholds
	// In dB:
	CarrierSense float64 // the SNR from which a frame is sensed
	Capture      float64 // by how much a frame must exceed an earlier one to take a receiver from it
	Offset       float64 // added to every SNR
	Clean        float64 // the SNR of a link whose error rate is 0

	Retries         int
	BroadcastWidest bool
	SurveySpan      kernel.Time // the longest
}

// Lookahead is the delay between a station and its modem. A confirmation goes
// up and the next frame comes down before contention begins.
func (s *Settings) Lookahead() kernel.Time { return s.Band.InterframeSpace() / 2 }

// Line is what outlasts the restarts of the line's actor.
type Line struct {
	// Sniff turns a frame into what a capture shows.
	Sniff func(frame []byte) []byte

	cell     *kernel.Cell
	segment  *medium.Segment
	settings *Settings
	timing   mac.Timing
	supplies []*kernel.Cell // nil for a station in another shard
	tally
}

type (
	command struct{ data []byte }
	wake    struct{}
)

// New prepares the line of a segment, in its home shard.
func New(cell *kernel.Cell, segment *medium.Segment, settings *Settings, observer link.Observer) *Line {
	segment.ListenAtMedium(func(data []byte) { cell.Send(&command{data}) })
	return &Line{
		cell: cell, segment: segment, settings: settings, timing: mac.NewTiming(settings.Band),
		supplies: make([]*kernel.Cell, len(segment.Stations)), tally: tally{observer: observer},
	}
}

// PowerFrom keeps a station's modem off while the actor in cell is down.
func (l *Line) PowerFrom(station int, cell *kernel.Cell) { l.supplies[station] = cell }

// NewActor makes one incarnation.
func (l *Line) NewActor() actor.Actor {
	b := &bus{Line: l, modems: make([]modem, len(l.segment.Stations)), byAddress: map[mac.Address][]*modem{}}
	for station := range b.modems {
		b.modems[station].station = station
	}
	b.physics = newPhysics(l.segment.Channel, l.settings)
	return b
}

// bus is one incarnation of the line's actor. Frames take no time to travel.
type bus struct {
	*Line
	physics
	now       kernel.Time
	timer     kernel.Timer
	modems    []modem
	byAddress map[mac.Address][]*modem
	holding   []*modem        // those that have a frame
	recent    []*transmission // those that may still hold someone back, by start
	answers   []*transmission // ACKs and NACKs that have yet to start
	forming   []*transmission // for surveys
	rivals    []*transmission // of the frame that is ending
}

type modem struct {
	station int
	filter  mac.Filter
	window  mac.Window
	joiner  mac.Joiner
	job     *job

	// The line as it finds it, while it has a job.
	quietAt      kernel.Time // the end of what it has sensed, with the ACKs that are due
	patientUntil kernel.Time // the end of an EIFS, which the next frame cuts short
	sendingUntil kernel.Time
}

func (b *bus) Receive(ctx actor.Context) {
	b.now = b.cell.Now()
	switch m := ctx.Message().(type) {
	case *actor.Started:
		for station := 0; station < len(b.modems) && b.now > 0; station++ {
			b.notify(station, pack(nil, opBlank))
		}
	case *command:
		b.obey(m.data)
	case *wake:
		b.advance()
	default:
		b.cell.Unhandled(m)
		return
	}
	if next := b.next(); next == kernel.Never {
		b.timer.Stop()
	} else {
		b.timer.Set(b.cell, max(next, b.now), &wake{})
	}
}

func (b *bus) next() kernel.Time {
	next := kernel.Never
	for _, m := range b.holding {
		if m.job != nil {
			next = min(next, m.job.due)
		}
	}
	for _, t := range b.recent {
		if !t.ended {
			next = min(next, t.end)
		}
	}
	for _, t := range b.answers {
		next = min(next, t.start)
	}
	return next
}

func (b *bus) advance() {
	for _, t := range b.recent {
		if !t.ended && t.end <= b.now {
			b.end(t)
		}
	}
	for len(b.answers) > 0 && b.answers[0].start <= b.now {
		t := b.answers[0]
		if b.answers = slices.Delete(b.answers, 0, 1); t.sender.sendingUntil <= b.now && b.powered(t.sender) {
			b.transmit(t, b.timing.Ack)
		}
	}
	for _, m := range b.holding {
		if m.job != nil && m.job.due <= b.now {
			b.expire(m)
		}
	}
	b.holding = slices.DeleteFunc(b.holding, func(m *modem) bool { return m.job == nil })
}

func (b *bus) notify(station int, data []byte) {
	b.segment.ToStation(station, b.now+b.settings.Lookahead(), data)
}

func (b *bus) obey(data []byte) {
	p := packed(data)
	op, m := p.word(), &b.modems[p.word()]
	switch op {
	case opListen:
		b.listen(m, mac.Filter{EUI: uint64(p.word())<<32 | uint64(p.word()), Member: p.flag(), Short: mac.Short(p.word()), Beacons: p.flag()})
	case opSend:
		j := &job{token: p.word(), wanted: p.scheme(), retriesLeft: b.settings.Retries}
		j.HighPriority, j.WantsToneMap, j.purpose = p.flag(), p.flag(), mac.Purpose(p.word())
		j.Frame = p
		b.admit(m, j)
	case opSurvey:
		span, scans := kernel.Time(p.word())*time.Millisecond, p.flag()
		busy := slices.ContainsFunc(b.forming, func(t *transmission) bool {
			return span > 0 && t.end+span > b.now && (scans || t.job.Header.Type != mac.Command) && b.senses(m, t)
		})
		b.notify(m.station, pack(nil, opSurveyed, flag(!busy)))
	}
}

func addresses(f mac.Filter) []mac.Address {
	switch {
	case f.Member:
		return []mac.Address{mac.Extended(f.EUI), f.Short.Address()}
	case f.EUI != 0:
		return []mac.Address{mac.Extended(f.EUI)}
	}
	return nil
}

// listen also drops the frame of a station that has left the network, or stopped.
func (b *bus) listen(m *modem, filter mac.Filter) {
	for _, address := range addresses(m.filter) {
		b.byAddress[address] = slices.DeleteFunc(b.byAddress[address], func(other *modem) bool { return other == m })
	}
	for _, address := range addresses(filter) {
		b.byAddress[address] = append(b.byAddress[address], m)
	}
	if m.filter = filter; !filter.Member {
		m.job, m.window = nil, mac.Window{}
	}
}

func (b *bus) powered(m *modem) bool {
	supply := b.supplies[m.station]
	return m.filter.EUI != 0 && (supply == nil || !supply.Down())
}
