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
	afar      medium.Set // the stations of other shards
	bySerial  map[uint32]int32
	// offset is how far into its slot a frame is resolved. Only parcels for
	// other shards call for that to be done before the slot ends.
	offset kernel.Time
	// plain modems pass every sound frame to their actors, to test that filters and orders change nothing.
	plain bool
	orders
	rehearsal rehearsal
	reply     reception // to the keep-alive last worked out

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
	master  int        // the only one of them, or nobody
	floods  []floodMemory

	// Of the floods last worked out in one step, down and up:
	entered  [2]entry
	arriving [2]reception
}

// floodMemory is the modems' duplicate filter: who has had a copy of one flood.
type floodMemory struct {
	flood slot
	had   medium.Set
}

// had returns who has had the flood of rx. A channel carries two at once only when its master has restarted.
func (r *register) had(rx *reception) medium.Set {
	var over *floodMemory
	for i := range r.floods {
		if m := &r.floods[i]; m.flood == rx.flood {
			return m.had
		} else if m.flood < rx.slot {
			over = m
		}
	}
	if over == nil {
		r.floods = append(r.floods, floodMemory{had: make(medium.Set, len(r.masters))})
		over = &r.floods[len(r.floods)-1]
	}
	over.flood = rx.flood
	empty(over.had)
	return over.had
}

// signal is one frame and all who send it in one slot.
type signal struct {
	senders, hearers medium.Set
	first, copies    int  // of the senders
	repeated         bool // they did not make the frame themselves
	addressee        int  // of a request, or nobody
	frame            []byte
	rx               reception
	had              medium.Set // of its flood
	listed           []int32    // the senders, where their powers must be added
}

const nobody = -1

// empty is clear without a call, which for most segments costs more than the work.
func empty(s medium.Set) {
	for w := len(s) - 1; w >= 0; w-- {
		s[w] = 0
	}
}

// sets cuts count sets from one block, so that a small segment's share a cache line.
func sets(stations, count int) func() medium.Set {
	words := len(medium.NewSet(stations))
	block := make(medium.Set, count*words)
	return func() medium.Set {
		set := block[:words:words]
		block = block[words:]
		return set
	}
}

func newAir(c *Config, segment *medium.Segment, slots []*kernel.Cell) *air {
	n := len(segment.Stations)
	set := sets(n, 7+len(slots))
	a := &air{
		config: c, segment: segment, offset: c.Slot, registers: make([]register, len(slots)),
		cells: make([]*kernel.Cell, n), slaves: set(), afar: set(), bySerial: make(map[uint32]int32, n),
		orders: orders{working: set(), lots: make([]lot, n)}, rehearsal: rehearsal{had: set()}, superposition: medium.NewSuperposition(segment),
		listeners: set(), once: set(), twice: set(),
	}
	a.noise, segment.Ahead = rand.New(&a.noiseSource), a.ahead
	for i, cell := range slots {
		a.registers[i] = register{cell: cell, slot: -1, masters: set()}
	}
	for i, station := range segment.Stations {
		if station.Shard != segment.Home {
			a.offset = c.resolveOffset()
			a.afar.Add(i)
		}
		if station.Role != medium.Master {
			a.slaves.Add(i)
			a.bySerial[station.Serial], a.lots[i] = int32(i), lotOf(segment, i)
			continue
		}
		a.rests = append(a.rests, newRest(station.Serial, n))
		for _, channel := range station.Channels {
			a.registers[channel].masters.Add(i)
		}
	}
	for i := range a.registers {
		r := &a.registers[i]
		var owners int
		if r.master, owners = count(r.masters); owners != 1 {
			r.master = nobody
		}
	}
	return a
}

// signal adds a frame to those sent in s, on its channel. The first wakes the slot
// actor, so an idle slot costs nothing. The caller sets the frame and its senders.
func (a *air) signal(s slot, channel int) *signal {
	r := &a.registers[channel]
	if r.slot != s {
		r.slot, r.signals = s, r.signals[:0]
		r.cell.At(a.config.start(s)+a.offset, slotDue{})
	}
	n := len(r.signals)
	if n < cap(r.signals) && r.signals[:n+1][n] != nil {
		r.signals = r.signals[:n+1]
	} else {
		set := sets(len(a.cells), 2)
		r.signals = append(r.signals, &signal{senders: set(), hearers: set()})
	}
	return r.signals[n]
}

// send puts the frame that an actor made among those sent in s.
func (a *air) send(s slot, sender int, frame []byte, repeated bool) {
	channel := a.config.channel(s)
	if r := &a.registers[channel]; repeated && r.slot == s {
		for _, other := range r.signals {
			if bytes.Equal(other.frame, frame) {
				other.senders.Add(sender)
				return
			}
		}
	}
	added := a.signal(s, channel)
	empty(added.senders)
	added.senders.Add(sender)
	added.first, added.copies, added.repeated, added.addressee = sender, 1, repeated, nobody
	added.frame = append(added.frame[:0], frame...)
	if added.rx.read(a.config, s, channel, added.frame); added.rx.kind == request {
		if station, known := a.bySerial[added.rx.slave]; known {
			added.addressee = int(station)
		}
	}
}

// disturb applies noise to one reception, by a draw that is its own.
func (a *air) disturb(station int, s slot, frame []byte) []byte {
	draw := a.superposition.Draw(station, ^uint64(s))
	a.noiseSource.Seed(draw, kernel.Mix(draw, 0))
	return a.segment.Channel.DisturbAt(station, frame, a.noise)
}
