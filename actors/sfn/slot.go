package sfn

import (
	"bytes"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

type (
	slotDue   struct{}
	slotEnded struct{}
)

// A hung slot actor loses its frames.
func (slotDue) Perishable()   {}
func (slotEnded) Perishable() {}

// slotActor is the medium in the slots of one logical channel.
type slotActor struct {
	*air
	register *register
	signals  []*signal // of the slot last resolved
	garbled  garbled
	confused medium.Set // masters that got a signal but no frame

	// The duplicate filter: who has had a copy of the flood under way.
	flood slot
	had   medium.Set
}

func newSlotActor(a *air, channel int) *slotActor {
	n := len(a.cells)
	return &slotActor{
		air: a, register: &a.registers[channel], garbled: garbled{channel},
		confused: medium.NewSet(n), had: medium.NewSet(n), flood: -1,
	}
}

func (a *slotActor) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case slotDue:
		s := a.register.slot
		a.resolve(s)
		if a.offset == a.config.Slot {
			a.deliver()
		} else {
			a.post(a.config.start(s + 1))
		}
	case slotEnded:
		a.deliver()
	default:
		a.register.cell.Unhandled(m)
	}
}

// resolve takes the register's signals and works out who hears each.
func (a *slotActor) resolve(s slot) {
	// A crowd of callers leaves many signals behind, which are not worth keeping.
	const kept = 4
	if cap(a.signals) > kept {
		a.signals = slices.Clone(a.signals[:min(len(a.signals), kept)])
	}
	a.signals, a.register.signals = a.register.signals, a.signals[:0]
	clear(a.confused)
	for _, signal := range a.signals {
		a.segment.Record(a.config.start(s), a.config.Slot, int(signal.senders[0]), len(signal.senders), signal.frame)
		signal.rx.read(a.config, s, signal.frame)
	}
	if len(a.signals) == 1 {
		only := a.signals[0]
		a.listen(only)
		a.superposition.AudibleFrom(a.config.start(s), only.senders, a.listeners, occasion(s, only), only.hearers)
	} else {
		a.collide(s)
	}
	for _, signal := range a.signals {
		if a.segment.Channel.Noisy() {
			a.spoil(s, signal)
		}
		a.remember(signal)
	}
}

func occasion(s slot, signal *signal) uint64 { return uint64(s)<<20 ^ uint64(signal.senders[0]) }

// listen sets a.listeners to the stations that have a use for a signal. This is
// the modems' address and duplicate filter.
func (a *slotActor) listen(signal *signal) {
	rx := &signal.rx
	if rx.flood != a.flood {
		a.flood = rx.flood
		clear(a.had)
	}
	allSlaves := a.unfiltered || rx.level > 0 || rx.kind == invitation || rx.kind == broadcast
	if allSlaves {
		copy(a.listeners, a.slaves)
	} else {
		clear(a.listeners)
	}
	if rx.kind.upward() {
		for w, masters := range a.register.masters {
			a.listeners[w] |= masters
		}
	} else if !allSlaves {
		if addressee, known := a.bySerial[rx.slave]; known {
			a.listeners.Add(int(addressee))
		}
	}
	if a.unfiltered {
		clear(a.had)
	}
	// Later senders are repeaters, which are marked already.
	a.had.Add(int(signal.senders[0]))
	if len(a.signals) > 1 || a.unfiltered {
		for _, sender := range signal.senders {
			a.had.Add(int(sender))
		}
	}
	for w, had := range a.had {
		a.listeners[w] &^= had
	}
}

// remember enters a signal's hearers in the duplicate filter. A master goes on
// listening for calls, since those of several slaves may get through.
func (a *slotActor) remember(signal *signal) {
	if signal.rx.flood != a.flood {
		return
	}
	for w, hearers := range signal.hearers {
		if signal.rx.kind == call {
			hearers &= a.slaves[w]
		}
		a.had[w] |= hearers
	}
}

// collide resolves a slot with different frames: who would hear two hears neither.
func (a *slotActor) collide(s slot) {
	for w := range a.listeners {
		a.listeners[w] = ^uint64(0)
	}
	for _, signal := range a.signals {
		for _, sender := range signal.senders {
			a.listeners.Remove(int(sender))
		}
	}
	physical := a.segment.Channel.Levels() != nil
	if physical {
		a.spareSated()
	}
	clear(a.once)
	clear(a.twice)
	for _, signal := range a.signals {
		a.superposition.AudibleFrom(a.config.start(s), signal.senders, a.listeners, occasion(s, signal), signal.hearers)
		for w, hearers := range signal.hearers {
			a.twice[w] |= a.once[w] & hearers
			a.once[w] |= hearers
		}
	}
	if physical {
		a.capture(s)
	}
	var collided uint64
	for w, twice := range a.twice {
		collided |= twice
		a.confused[w] = twice & a.register.masters[w]
	}
	if collided != 0 {
		a.segment.Use.Collisions++
	}
	for _, signal := range a.signals {
		a.listen(signal)
		for w := range signal.hearers {
			signal.hearers[w] &= a.listeners[w] &^ a.twice[w]
		}
	}
}

// spoil takes out the hearers whose copy noise destroys or makes fail its checksum.
func (a *slotActor) spoil(s slot, signal *signal) {
	for station := range signal.hearers.All() {
		frame := a.disturb(station, s, signal.frame)
		if frame != nil {
			var h header
			if _, sound := h.decode(frame); sound {
				if !bytes.Equal(frame, signal.frame) {
					// Hearers share the intact frame, which would hide a checksum that is too weak.
					a.segment.Shard.Violate("corrupted", a.segment.Name, "a frame with wrong bytes passed its checksum")
				}
				continue
			}
			if a.register.masters.Has(station) {
				a.confused.Add(station)
			}
		}
		signal.hearers.Remove(station)
	}
}

// post sends frames to the hearers in other shards, and leaves the rest until end.
func (a *slotActor) post(end kernel.Time) {
	atHome := slices.Max(a.confused) != 0
	for _, signal := range a.signals {
		var parcel []byte
		for station := range signal.hearers.All() {
			if a.segment.Stations[station].Shard == a.segment.Home {
				atHome = true
				continue
			}
			if parcel == nil {
				parcel = a.parcels.take(len(signal.frame))
				copy(parcel, signal.frame)
			}
			a.segment.ToStation(station, end, parcel)
			signal.hearers.Remove(station)
		}
	}
	if atHome {
		a.register.cell.At(end, slotEnded{})
	}
}

func (a *slotActor) deliver() {
	cells := a.cells
	for _, signal := range a.signals {
		for station := range signal.hearers.All() {
			cells[station].Send(&signal.rx)
		}
	}
	for station := range a.confused.All() {
		cells[station].Send(&a.garbled)
	}
}
