package sfn

import (
	"bytes"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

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
}

func newSlotActor(a *air, channel int) *slotActor {
	return &slotActor{air: a, register: &a.registers[channel], garbled: garbled{channel}, confused: medium.NewSet(len(a.cells))}
}

func (a *slotActor) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case slotDue:
		s := a.register.slot
		if a.take(s); a.endsAtOne(s) {
			return
		}
		if a.resolve(s); a.offset == a.config.Slot {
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

// take moves the register's signals onto the line.
func (a *slotActor) take(s slot) {
	// A crowd of callers leaves many signals behind, which are not worth keeping.
	const kept = 4
	if cap(a.signals) > kept {
		a.signals = slices.Clone(a.signals[:min(len(a.signals), kept)])
	}
	a.signals, a.register.signals = a.register.signals, a.signals[:0]
	a.record(s)
}

// endsAtOne deals with the commonest slot, the last of a request or an answer, in which only the addressee listens.
func (a *slotActor) endsAtOne(s slot) bool {
	if len(a.signals) != 1 || a.plain || a.offset != a.config.Slot || a.segment.Channel.Noisy() {
		return false
	}
	only := a.signals[0]
	to := only.addressee
	if only.rx.kind == answer {
		to = a.register.master
	}
	if only.rx.level > 0 || to == nobody {
		return false
	}
	if !only.had.Has(to) && a.superposition.Hears(a.config.start(s), only.senders, to, occasion(s, only.first)) {
		a.cells[to].Send(&only.rx)
	}
	return true
}

// resolve works out who hears each signal.
func (a *slotActor) resolve(s slot) {
	empty(a.confused)
	if len(a.signals) == 1 {
		only := a.signals[0]
		a.listen(only)
		a.superposition.AudibleOf(a.config.start(s), only.senders, a.listeners, occasion(s, only.first), only.hearers)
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

// record settles who sends what, and in an order that does not depend on who spoke up first.
func (a *slotActor) record(s slot) {
	silent := false
	for _, signal := range a.signals {
		if signal.repeated {
			a.countRepeaters(signal)
			silent = silent || signal.copies == 0
		}
	}
	if silent {
		a.signals = slices.DeleteFunc(a.signals, func(s *signal) bool { return s.copies == 0 })
	}
	if len(a.signals) > 1 {
		slices.SortStableFunc(a.signals, func(x, y *signal) int { return x.first - y.first })
	}
	for _, signal := range a.signals {
		a.segment.Record(a.config.start(s), a.config.Slot, signal.first, signal.copies, signal.frame)
		signal.had = a.register.had(&signal.rx)
		for w, senders := range signal.senders {
			signal.had[w] |= senders
		}
	}
}

func occasion(s slot, firstSender int) uint64 { return uint64(s)<<20 ^ uint64(firstSender) }

// listen sets a.listeners to the stations that have a use for a signal. This is
// the modems' address and duplicate filter.
func (a *slotActor) listen(signal *signal) {
	rx := &signal.rx
	var slaves, masters uint64
	if a.plain || rx.level > 0 || rx.kind == invitation || rx.kind == broadcast {
		slaves = ^slaves
	}
	if rx.kind.upward() {
		masters = ^masters
	}
	had := signal.had
	if a.plain {
		had = signal.senders
	}
	for w := range a.listeners {
		a.listeners[w] = (a.slaves[w]&slaves | a.register.masters[w]&masters) &^ had[w]
	}
	if signal.addressee != nobody && !had.Has(signal.addressee) {
		a.listeners.Add(signal.addressee)
	}
}

// remember enters a signal's hearers in the duplicate filter. A master goes on
// listening for calls, since those of several slaves may get through.
func (a *slotActor) remember(signal *signal) {
	for w, hearers := range signal.hearers {
		listening := a.working[w]
		if signal.rx.kind != call {
			listening |= ^a.slaves[w]
		}
		signal.had[w] |= hearers & listening
	}
}

// collide resolves a slot with different frames: who would hear two hears neither.
func (a *slotActor) collide(s slot) {
	for w := range a.listeners {
		a.listeners[w] = ^uint64(0)
	}
	for _, signal := range a.signals {
		for w, senders := range signal.senders {
			a.listeners[w] &^= senders
		}
	}
	physical := a.segment.Channel.Levels() != nil
	if physical {
		a.spareSated()
	}
	clear(a.once)
	clear(a.twice)
	for _, signal := range a.signals {
		a.superposition.AudibleOf(a.config.start(s), signal.senders, a.listeners, occasion(s, signal.first), signal.hearers)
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
