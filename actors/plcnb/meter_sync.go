package plcnb

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

// syncLevel is how much a meter of the interrogation MAC knows of the periods.
type syncLevel uint8

const (
	unsynchronised syncLevel = iota
	partial                  // a KeepAlive has told it when a contention period ends
	full                     // a CONTENTION frame has then told it their lengths, and it may send
)

// missedSyncs is how many CONTENTION frames a meter can do without.
const missedSyncs = 8

type syncState struct {
	level syncLevel
	every kernel.Time // between the CONTENTION frames that it can count on
	until kernel.Time // when full synchronisation runs out
}

func (m *meter) maySend() bool {
	return !m.config.Interrogation || m.sync.level == full && m.now() < m.sync.until
}

func (m *meter) reachSync(level syncLevel) {
	if m.sync.level >= level {
		return
	}
	m.sync.level = level
	if first := &m.readings.firstSync[level]; *first == 0 {
		*first = m.now()
	}
	if level == partial {
		m.explain("it has heard a KeepAlive, but no CONTENTION frame")
	}
	m.tune()
}

func (m *meter) hearContention(f *frame.Frame, end kernel.Time) {
	// A meter in the tree follows its parent alone, so that rounding errors cannot go round in a circle.
	if m.sync.level == unsynchronised || m.place != nil && f.From != m.place.parent {
		return
	}
	m.periods = periods{
		interrogation: kernel.Time(f.InterrogationSlots) * m.Slot,
		contention:    kernel.Time(f.ContentionSlots) * m.Slot,
		end:           end + kernel.Time(f.RemainingSlots)*m.Slot,
	}
	m.sync.every = fromSeconds(f.SyncS)
	m.sync.until = end + missedSyncs*m.sync.every
	m.reachSync(full)
	m.retimeSurveys()
	m.considerJoining()
}
