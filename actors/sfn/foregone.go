package sfn

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

// Idle time is invitations that nobody answers and keep-alives that bring no news.
// Modems at rest need no actor for either, so such an exchange is worked out as it
// begins, with the draws that its slots would make. If anything would come of it,
// that is dropped and the exchange takes its slots as any other. The floods of a
// periodic poll that finds nothing are worked out likewise, one direction at a time.

// undisturbed reports whether only the channel's links decide what becomes of a frame sent in s.
func (a *air) undisturbed(s slot, channel int) bool {
	r := &a.registers[channel]
	return !a.plain && r.slot != s && !r.cell.Down() && !r.cell.Hung() && !a.segment.Channel.Noisy()
}

// allRest reports whether no slave could call after an invitation of this master, and none is in another shard.
func (m modem) allRest(boot uint8) bool {
	a := m.air
	rest := &a.rests[m.station]
	for w, working := range a.working {
		if working&^rest.slaves[w]|a.afar[w] != 0 {
			return false
		}
	}
	return rest.boot == boot && !a.segment.Channel.Noisy()
}

// inviteInVain sends an invitation if only modems that keep it back would hear it.
func (m modem) inviteInVain(s slot, channel int, h *header) bool {
	a := m.air
	r, rest := &a.rehearsal, &a.rests[m.station]
	if rest.boot != h.sequence || !a.undisturbed(s, channel) {
		return false
	}
	r.steps = r.steps[:0]
	a.rehearse(m.station, nobody, s, int(h.level))
	for i := range r.steps {
		for w, hearers := range r.hearers(i) {
			if hearers&a.working[w]&^rest.slaves[w] != 0 {
				return false
			}
		}
	}
	a.enter(h, channel, 0, len(r.steps))
	for i, step := range r.steps {
		rest.keepBack(r.hearers(i), a.working, h.sequence, a.config.start(step.slot+1))
	}
	rest.inVain, rest.inVainSlot = *h, s
	return true
}

// inviteAfterAll hands a slave that was roused the invitation that was still to reach it at that time.
func (a *air) inviteAfterAll(station int, r *rest, at kernel.Time) {
	s, h := a.config.slotAt(at)-1, r.inVain
	hops := int(s-r.inVainSlot) / a.config.Interleave
	if s < r.inVainSlot || a.config.after(r.inVainSlot, hops) != s || hops > int(h.level) {
		return
	}
	h.level -= uint8(hops)
	frame := h.encode(nil, nil)
	if cell := a.cells[station]; cell != nil {
		rx := &reception{}
		rx.read(a.config, s, a.config.channel(s), frame)
		cell.At(at, rx)
	} else if at-a.segment.Shard.Now() >= a.config.Lookahead() {
		a.segment.ToStation(station, at, a.parcels.pack(heardFrame, 0, int64(s), frame))
	}
}

// keepAliveAtOnce sends an empty request if it would reach a slave at rest, and the
// answer of that slave's modem would come back. It returns that answer, or nil.
func (m modem) keepAliveAtOnce(s slot, channel int, h *header) *reception {
	a, c := m.air, m.config
	r, rest := &a.rehearsal, &a.rests[m.station]
	found, known := a.bySerial[h.slave]
	slave := int(found)
	if !known || !rest.slaves.Has(slave) || !a.working.Has(slave) || a.afar.Has(slave) || !a.undisturbed(s, channel) {
		return nil
	}
	r.steps = r.steps[:0]
	spare := a.rehearse(m.station, slave, s, int(h.level))
	if spare < 0 {
		return nil
	}
	asking, turn := len(r.steps), c.after(s, int(h.level)+1)
	left := a.rehearse(slave, m.station, turn, int(h.upLevel))
	if left < 0 {
		return nil
	}
	a.arrive(slave, h, s, channel, spare).answered = true

	reply := &a.reply
	reply.header = header{}
	reply.kind, reply.level, reply.sequence, reply.slave, reply.spare = answer, h.upLevel, h.sequence, h.slave, uint8(spare)
	reply.status, reply.relayOnly, reply.waiting = rest.shown[slave].status, rest.shown[slave].relayOnly, nothingWaiting
	a.enter(h, channel, 0, asking)
	a.enter(&reply.header, channel, asking, len(r.steps))
	reply.level, reply.channel, reply.flood = uint8(left), channel, c.after(turn, int(h.upLevel))
	reply.slot = c.after(reply.flood, -left)
	return reply
}

// pollAtOnce works out the flood of an empty request, and answerAtOnce that of the empty answer
// to it. Both ends are actors as ever, and get their frames at the usual time.
func (m modem) pollAtOnce(s slot, channel int, h *header) bool {
	slave, known := m.air.bySerial[h.slave]
	return known && m.floodAtOnce(int(slave), s, channel, h)
}

func (m modem) answerAtOnce(s slot, channel int, h *header) bool {
	return m.floodAtOnce(m.air.registers[channel].master, s, channel, h)
}

func (m modem) floodAtOnce(to int, s slot, channel int, h *header) bool {
	a := m.air
	if to == nobody || a.afar.Has(to) || !a.undisturbed(s, channel) {
		return false
	}
	a.rehearsal.steps = a.rehearsal.steps[:0]
	if left := a.rehearse(m.station, to, s, int(h.level)); left >= 0 {
		a.arrive(to, h, s, channel, left)
	}
	a.enter(h, channel, 0, len(a.rehearsal.steps))
	return true
}

// arrive has a frame that was sent in s reach its addressee in the slot that leaves it that level.
func (a *air) arrive(to int, h *header, s slot, channel, left int) *reception {
	c, rx := a.config, &a.registers[channel].arriving[h.kind.direction()]
	rx.header, rx.channel, rx.flood, rx.foreseen, rx.answered = *h, channel, c.after(s, int(h.level)), true, false
	rx.level, rx.slot = uint8(left), c.after(rx.flood, -left)
	a.cells[to].At(c.start(rx.slot+1), rx)
	return rx
}

func (a *air) watched() bool { return a.segment.Capture != nil || a.segment.Shard.Traced() }

// enter counts the steps of one flood as sent. Their frames are made only for a capture or a trace.
func (a *air) enter(h *header, channel, from, to int) {
	segment, steps := a.segment, a.rehearsal.steps[from:to]
	sum := uint64(h.slave)<<32 | uint64(h.status)<<16 | uint64(h.sequence)<<8 | uint64(h.exponent)<<4 | uint64(h.kind)
	for _, step := range steps {
		sum = kernel.Mix(sum, uint64(step.first)<<32|uint64(step.copies))
	}
	segment.Shard.Digest(sum, nil)
	a.registers[channel].entered[h.kind.direction()] = entry{steps[0].slot, len(steps)}
	segment.Use.Frames += int64(len(steps))
	segment.Use.Busy += kernel.Time(len(steps)) * a.config.Slot
	if !a.watched() {
		return
	}
	lowered := *h
	for i, step := range steps {
		a.show(step, lowered.encode(nil, nil), slices.Clone(a.rehearsal.hearers(from+i)))
		lowered.level--
	}
}

// entry is the slots of a flood that was counted as its exchange began.
type entry struct {
	first slot
	slots int
}

// ahead is those of them that a slot actor would not yet have resolved.
func (a *air) ahead() (use medium.Use) {
	c := a.config
	for i := range a.registers {
		for _, e := range a.registers[i].entered {
			for n := range e.slots {
				if c.start(c.after(e.first, n))+a.offset >= a.segment.Shard.Now() {
					use.Frames, use.Busy = use.Frames+1, use.Busy+c.Slot
				}
			}
		}
	}
	return use
}

// show gives a step to the capture and the trace at the times when a slot actor would.
func (a *air) show(step step, frame []byte, hearers medium.Set) {
	c, shard := a.config, a.segment.Shard
	shown := &signal{frame: frame}
	shown.rx.read(c, step.slot, c.channel(step.slot), frame)
	end := c.start(step.slot + 1)
	shard.At(c.start(step.slot)+a.offset, func() {
		if a.segment.Capture != nil {
			a.segment.Capture(c.start(step.slot), step.first, step.copies, frame)
		}
		if shard.Traced() {
			a.noteAfar(shown, hearers, end)
			shard.At(end, func() { a.noteAtHome(shown, hearers) })
		}
	})
}
