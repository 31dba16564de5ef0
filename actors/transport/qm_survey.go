package transport

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// Few members are asked at once while they report gaps, since one flood may
// mend them all, and more while they report none.
const (
	firstSurveys = 4
	mostSurveys  = 32
)

// deafReports in a row without progress show that floods do not reach a member.
const deafReports = 2

// member is a target of a spread, or a bridge that leads to some.
type member struct {
	outlet
	out     *outbound
	busy    bool // counts among the spread's
	awaited bool
	askedAt uint32 // by the spread's clock
	overdue kernel.Timer
	probes  int // surveys in a row without a reply

	firstGap wire.Run // of its last report
	vain     int      // reports in a row that began with it
}

type surveyOverdue struct{ member *member }

func (q *qm) survey(m *member) {
	out, s := m.out, m.out.spread
	m.askedAt = s.clock
	if m.to.loggedIn {
		q.sendControl(m.to, wire.Frame{Kind: wire.Survey, Transfer: out.transfer, Priority: out.header.Priority, Flood: true, Number: uint32(len(s.floodedAt))}, out.label)
		if m.probes < stalledProbes {
			m.busy, m.awaited = true, true
			s.busy++
			q.await(m.to, out.header.Priority, +1)
		}
	}
	m.overdue.Set(q.QM, q.QM.Now()+m.to.patience(m.probes), &surveyOverdue{m})
}

// standDown ends a member's turn.
func (q *qm) standDown(m *member) {
	m.overdue.Stop()
	if m.awaited {
		q.await(m.to, m.out.header.Priority, -1)
	}
	if m.busy {
		m.out.spread.busy--
	}
	m.busy, m.awaited = false, false
}

func (q *qm) requeue(m *member) {
	q.standDown(m)
	m.out.spread.turns = append(m.out.spread.turns, m)
}

func (q *qm) surveyUnanswered(m *member) {
	m.probes++
	q.requeue(m)
	q.advanceSpread(m.out)
}

func (q *qm) gapsReported(n *neighbour, f *wire.Frame) {
	out := q.spreads[f.Transfer]
	if out == nil {
		return
	}
	s := out.spread
	switch m := s.members[n.peer]; {
	case m == nil:
	case len(f.Missing) == 0:
		q.standDown(m)
		delete(s.members, n.peer)
		s.atOnce = min(s.atOnce+1, mostSurveys)
	case m.overdue.Running():
		s.atOnce = max(s.atOnce/2, firstSurveys)
		q.fill(m, f.Missing)
	default:
		m.probes = 0 // a late reply: it has its turn already
	}
	q.advanceSpread(out)
}

// fill floods the missing pieces, but for those flooded since the member was asked.
// They go to it alone if nobody else could profit, or if floods do not reach it.
func (q *qm) fill(m *member, missing []wire.Run) {
	s := m.out.spread
	if m.probes = 0; missing[0] == m.firstGap || m.vain >= deafReports {
		m.vain++
	} else {
		m.vain = 0
	}
	m.firstGap = missing[0]
	alone := len(s.members) == 1 || m.vain >= deafReports
	for _, run := range missing {
		for number := run.First; number < min(run.First+run.Count, uint32(len(s.floodedAt))); number++ {
			switch {
			case s.floodedAt[number] > m.askedAt:
			case alone:
				m.pieces = append(m.pieces, number)
			default:
				s.floodedAt[number], s.flood.pieces = pending, append(s.flood.pieces, number)
			}
		}
	}
	if m.idle() {
		q.requeue(m)
	} else {
		q.standDown(m)
		m.busy = true
		s.busy++
	}
	q.offerPieces(m.out, &m.outlet)
	q.offerPieces(m.out, &s.flood)
}
