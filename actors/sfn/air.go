package sfn

import (
	"bytes"
	"math/rand/v2"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// air is what the modems and slot actors of a home shard share. It outlasts restarts.
type air struct {
	config    *Config
	segment   *medium.Segment
	registers []register     // by channel
	cells     []*kernel.Cell // by station; nil for one in another shard
	slaves    medium.Set
	bySerial  map[uint32]int32
	// offset is how far into its slot a frame is resolved. Only parcels for
	// other shards call for that to be done before the slot ends.
	offset kernel.Time
	// unfiltered turns the address and duplicate filter off, to test that it changes nothing.
	unfiltered bool

	superposition *medium.Superposition
	noiseSource   rand.PCG
	noise         *rand.Rand
	parcels       arena

	listeners, once, twice medium.Set // scratch
}

// register holds what is to be sent in the next slot of one channel.
type register struct {
	cell    *kernel.Cell
	slot    slot
	signals []*signal
	masters medium.Set // that own the channel
}

// signal is one frame and all who send it in one slot.
type signal struct {
	senders []int32
	frame   []byte
	hearers medium.Set
	rx      reception
}

func (s *signal) join(sender int32) { s.senders = append(s.senders, sender) }

func newAir(c *Config, segment *medium.Segment, slots []*kernel.Cell) *air {
	n := len(segment.Stations)
	a := &air{
		config: c, segment: segment, offset: c.Slot, registers: make([]register, len(slots)),
		cells: make([]*kernel.Cell, n), slaves: medium.NewSet(n), bySerial: make(map[uint32]int32, n),
		superposition: medium.NewSuperposition(segment),
		listeners:     medium.NewSet(n), once: medium.NewSet(n), twice: medium.NewSet(n),
	}
	a.noise = rand.New(&a.noiseSource)
	for i, cell := range slots {
		a.registers[i] = register{cell: cell, slot: -1, masters: medium.NewSet(n)}
	}
	for i, station := range segment.Stations {
		if station.Shard != segment.Home {
			a.offset = c.resolveOffset()
		}
		if station.Role != medium.Master {
			a.slaves.Add(i)
			a.bySerial[station.Serial] = int32(i)
			continue
		}
		for _, channel := range station.Channels {
			a.registers[channel].masters.Add(i)
		}
	}
	return a
}

// signal finds or adds a frame among those sent in s. The first wakes the slot
// actor, so an idle slot costs nothing.
func (a *air) signal(s slot, frame []byte) *signal {
	r := &a.registers[a.config.channel(s)]
	if r.slot != s {
		r.slot, r.signals = s, r.signals[:0]
		r.cell.At(a.config.start(s)+a.offset, slotDue{})
	}
	for _, other := range r.signals {
		if bytes.Equal(other.frame, frame) {
			return other
		}
	}
	n := len(r.signals)
	if n < cap(r.signals) && r.signals[:n+1][n] != nil {
		r.signals = r.signals[:n+1]
	} else {
		r.signals = append(r.signals, &signal{hearers: medium.NewSet(len(a.cells))})
	}
	added := r.signals[n]
	added.senders, added.frame = added.senders[:0], append(added.frame[:0], frame...)
	return added
}

// disturb applies noise to one reception, by a draw that is its own.
func (a *air) disturb(station int, s slot, frame []byte) []byte {
	draw := a.superposition.Draw(station, ^uint64(s))
	a.noiseSource.Seed(draw, kernel.Mix(draw, 0))
	return a.segment.Channel.DisturbAt(station, frame, a.noise)
}
