package transport

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/stream"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// inbox is the unicast or the multicast transfers from one neighbour.
type inbox struct {
	from    *neighbour
	flood   bool
	open    []*inbound
	ended   []ending // the last of each slot
	newest  uint32
	orphans []orphan
}

// ending is how a transfer ended, kept to recognise and answer its repeats.
type ending struct {
	transfer uint32
	newest   uint32 // of the inbox at that moment
	priority link.Priority
	failure  Failure
	answered bool // an answer is on its way, and stands in for Done
	reported bool // the sender has been told, and may have stopped asking
}

// orphan is a fragment that has overtaken the first of its transfer.
type orphan struct {
	slot, sequence uint8
	data           []byte
	expires        kernel.Time
}

func (b *inbox) inSlot(slot uint8) *inbound {
	if i := slices.IndexFunc(b.open, func(in *inbound) bool { return in.transfer%wire.Slots == uint32(slot) }); i >= 0 {
		return b.open[i]
	}
	return nil
}

func (b *inbox) ending(slot uint8) *ending {
	if i := slices.IndexFunc(b.ended, func(e ending) bool { return e.transfer%wire.Slots == uint32(slot) }); i >= 0 {
		return &b.ended[i]
	}
	return nil
}

func (b *inbox) end(in *inbound, failure Failure) *ending {
	b.open = slices.DeleteFunc(b.open, func(other *inbound) bool { return other == in })
	e := b.ending(uint8(in.transfer % wire.Slots))
	if e == nil {
		b.ended = append(b.ended, ending{})
		e = &b.ended[len(b.ended)-1]
	}
	*e = ending{transfer: in.transfer, newest: b.newest, priority: in.priority, failure: failure}
	return e
}

func (b *inbox) markAnswered(transfer uint32, answered bool) {
	if e := b.ending(uint8(transfer % wire.Slots)); e != nil && e.transfer == transfer {
		e.answered = answered
	}
}

// keepOrphan holds a fragment for a short while, unless it is more likely a
// late repeat from the transfer that has just left its slot.
func (b *inbox) keepOrphan(f *wire.Frame, now kernel.Time) {
	e := b.ending(f.Slot())
	if f.Sequence >= stream.Window || e != nil && b.newest-e.newest < wire.Slots/4 {
		return
	}
	b.orphans = slices.DeleteFunc(b.orphans, func(o orphan) bool { return o.expires < now })
	if len(b.orphans) < stream.Window {
		b.orphans = append(b.orphans, orphan{f.Slot(), f.Sequence, f.Data, now + b.from.patience(0)})
	}
}

func (b *inbox) adoptOrphans(in *inbound, now kernel.Time) {
	b.orphans = slices.DeleteFunc(b.orphans, func(o orphan) bool {
		mine := uint32(o.slot) == in.transfer%wire.Slots
		if mine && o.expires >= now {
			in.receiver.Add(o.sequence, o.data)
		}
		return mine
	})
}
