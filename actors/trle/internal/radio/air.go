package radio

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// Air is a segment's medium as one shard sees it.
type Air struct {
	schedule *cycle.Schedule
	segment  *medium.Segment
	observer link.Observer

	// Only in the home shard.
	slots        []*kernel.Cell
	modems       []*Modem // nil for a station in another shard
	frames, acks *burst   // the latest of each
}

// NewAir wires a segment. slots is nil outside its home shard.
func NewAir(schedule *cycle.Schedule, segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) *Air {
	a := &Air{schedule: schedule, segment: segment, observer: observer, slots: slots}
	if slots != nil {
		a.modems = make([]*Modem, len(segment.Stations))
		segment.ListenAtMedium(func(parcel []byte) {
			sender, s := unpack(parcel)
			a.submit(int(sender), s)
		})
	}
	return a
}

// burst is all that is sent at once: the frames of a turn, or their acknowledgements.
type burst struct {
	turn    cycle.Turn
	signals []sent
}

// Perishable implements kernel.Perishable: a hung slot carries nothing.
func (*burst) Perishable() {}

type sent struct {
	Signal
	sender int
	frame  *frame.Frame // once someone has received it
}

func (b *burst) has(station int) bool {
	return slices.ContainsFunc(b.signals, func(s sent) bool { return s.sender == station })
}

func (a *Air) submit(sender int, s Signal) {
	open := &a.frames
	if s.LinkAck {
		open = &a.acks
	}
	if *open == nil || (*open).turn != s.Turn {
		b, due := &burst{turn: s.Turn}, a.schedule.FrameStart(s.Turn)
		if s.LinkAck {
			due = a.schedule.AcksIn(s.Turn)
		}
		*open = b
		a.slots[s.Turn.Slot()].At(due, b)
	}
	(*open).signals = append((*open).signals, sent{Signal: s, sender: sender})
}
