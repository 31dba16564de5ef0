package line

import (
	"slices"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/kernel"
)

// idleWaitSymbols go before the back-off on an idle line.
const idleWaitSymbols = 8

// job is a frame that a modem holds.
type job struct {
	mac.Cutter
	token          uint32
	purpose        mac.Purpose
	wanted, scheme phy.Scheme
	retriesLeft    int

	phase    phase
	due      kernel.Time
	slots    int    // drawn
	checksum uint16 // of the segment that awaits its answer
}

type phase uint8

const (
	contending phase = iota
	following        // a segment, in the contention-free slot
	sending
	awaiting // an answer
)

func (b *bus) admit(m *modem, j *job) {
	if !slices.Contains(b.holding, m) {
		b.holding = append(b.holding, m)
	}
	m.job = j
	b.catchUp(m)
	b.contend(m)
}

// catchUp works out what a modem has sensed while it was not contending.
func (b *bus) catchUp(m *modem) {
	m.quietAt, m.patientUntil = -kernel.Never/2, 0
	for _, t := range b.recent {
		if b.senses(m, t) {
			b.holdBack(m, t)
		}
	}
	for _, t := range b.answers {
		if t.sender == m {
			m.quietAt = max(m.quietAt, t.start+b.timing.Ack)
		}
	}
}

func (b *bus) holdBack(m *modem, t *transmission) {
	m.quietAt, m.patientUntil = max(m.quietAt, t.holdsUntil), 0
	if t.announces {
		// The sender of the next segment may be hidden from this station.
		m.patientUntil = t.end + b.timing.EIFS
	}
}

// contend begins an attempt, from segment 0.
func (b *bus) contend(m *modem) {
	j := m.job
	j.Rewind()
	j.phase, j.scheme = contending, j.wanted
	if j.retriesLeft < b.settings.Retries {
		j.scheme = mac.FallBack(b.settings.Band, j.wanted, j.retriesLeft)
	}
	m.window.Begin()
	b.draw(m)
	b.schedule(m)
}

func (b *bus) draw(m *modem) {
	if j := m.job; b.settings.BroadcastWidest && !j.Header.WantsAck && !j.HighPriority {
		j.slots = mac.DrawWidest(b.cell.Rand())
	} else {
		j.slots = m.window.Draw(j.HighPriority, b.cell.Rand())
	}
}

func (b *bus) schedule(m *modem) {
	j, slot := m.job, b.timing.Slot
	contentionFree := max(m.quietAt+b.timing.Space, m.patientUntil)
	window := contentionFree + slot
	if !j.HighPriority {
		window += mac.HighPrioritySlots * slot
	}
	switch {
	case b.now >= contentionFree+mac.ContentionSlots*slot:
		window = b.now + b.settings.Band.SymbolTime(idleWaitSymbols)
	case b.now > window:
		window += (b.now - window + slot - 1) / slot * slot
	}
	j.due = window + kernel.Time(j.slots)*slot
}

// giveWay has a contending modem react to a frame that begins. It takes a slot
// to sense one, so those whose turn comes sooner collide with it.
func (b *bus) giveWay(m *modem, t *transmission) {
	j := m.job
	if j.due < b.now+b.timing.Slot && m != t.sender || !b.senses(m, t) {
		return
	}
	beaten := b.now >= m.quietAt && !t.follows && m != t.sender
	b.holdBack(m, t)
	if beaten {
		if !m.window.Busy(j.HighPriority) {
			b.observer.Count("channel_access_failures", 1)
			b.finish(m, mac.LineBusy)
			return
		}
		b.draw(m)
	}
	b.schedule(m)
}

func (b *bus) expire(m *modem) {
	switch j := m.job; {
	case !b.powered(m):
		m.job = nil
	case j.phase == awaiting:
		b.unanswered(m)
	case m.sendingUntil > b.now: // an ACK of its own
		j.due = m.sendingUntil + b.timing.Space
	default:
		b.sendSegment(m)
	}
}

// retry uses up a retry, or ends the job if there is none.
func (b *bus) retry(m *modem) bool {
	if m.job.retriesLeft == 0 {
		b.observer.Count("frames_unacknowledged", 1)
		b.finish(m, mac.NoAck)
		return false
	}
	m.job.retriesLeft--
	b.observer.Counters().Retries++
	return true
}

func (b *bus) unanswered(m *modem) {
	if !b.retry(m) {
		return
	}
	b.catchUp(m)
	if m.quietAt <= b.now { // or else a frame has cut the EIFS short already
		m.patientUntil = m.sendingUntil + b.timing.EIFS
	}
	b.contend(m)
}

// proceed follows a segment that needs no more.
func (b *bus) proceed(m *modem) {
	if m.job.Advance() {
		b.follow(m.job)
		return
	}
	m.window.Shrink()
	b.finish(m, mac.Success)
}

func (b *bus) follow(j *job) { j.phase, j.due = following, b.now+b.timing.Space }

func (b *bus) finish(m *modem, status mac.Status) {
	j := m.job
	m.job = nil
	b.notify(m.station, pack(nil, opConfirm, j.token, uint32(status), flag(j.scheme != j.wanted)))
}
