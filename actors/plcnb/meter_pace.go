package plcnb

import (
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
)

const (
	// surveyDialogs is the usual length of a survey, in dialogs over one hop.
	surveyDialogs = 12
	maxLeastOdds  = 32
)

// pace keeps many meters with something to say from drowning the line, which a
// fixed contention window cannot do among hidden stations. After a failed dialog
// a meter has its modem survey the line, and waits until a survey is lucky.
type pace struct {
	waiting   bool        // it begins no dialog
	token     uint32      // of the order that the modem is carrying out, or 0
	periods   bus.Periods // in that order
	odds      float64     // against luck, as the modem last told them
	leastOdds float64     // which grow with the meter's own failures
}

// beginSurveys follows a setback.
func (m *meter) beginSurveys() {
	m.token++
	m.pace = pace{waiting: true, token: m.token, odds: max(m.pace.odds, 1), leastOdds: min(m.pace.leastOdds+0.5, maxLeastOdds)}
	m.paceTimer.Stop()
	m.orderSurveys()
}

// orderSurveys is also for a modem that has lost its order.
func (m *meter) orderSurveys() {
	if p := &m.pace; p.token != 0 {
		p.periods = m.periods.forModem()
		usual := min(surveyDialogs*m.dialog(1, 0), m.beat)
		m.modem.Pace(bus.Pace{Token: p.token, Odds: p.odds, LeastOdds: max(p.leastOdds, 1), Usual: usual, Periods: p.periods})
	}
}

// retimeSurveys tells the modem of periods that have moved by more than rounding explains.
func (m *meter) retimeSurveys() {
	p, periods := &m.pace, m.periods.forModem()
	if p.token == 0 {
		return
	}
	if moved := (periods.End - p.periods.End).Abs() % periods.Cycle; min(moved, periods.Cycle-moved) > m.cifs {
		p.periods = periods
		m.modem.Retime(periods)
	}
}

func (m *meter) lucky(lucky *bus.Lucky) {
	if p := &m.pace; p.token == lucky.Token {
		p.token, p.odds = 0, lucky.Odds
		at := lucky.End + upTo(min(lucky.Over, m.beat), m.random())
		m.paceTimer.Set(m.socket.Cell, m.periods.scatter(at, m.random()), &paceDue{})
	}
}

func (m *meter) stopWaiting() {
	if m.pace.waiting && m.pace.token == 0 {
		m.pace.waiting = false
		m.considerJoining()
		m.report()
	}
}

// stopPacing follows a success, and keeps those odds for the next setback.
func (m *meter) stopPacing(odds float64) {
	if m.pace.token != 0 {
		m.modem.StopPacing()
	}
	m.pace = pace{odds: odds}
}
