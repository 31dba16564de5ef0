package plcnb

import (
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
)

const (
	// surveyDialogs is the usual length of a survey, in dialogs over one hop.
	surveyDialogs = 12
	// crowdedShare of a survey's time is the most that collisions and the meters' own dialogs may take.
	// It is below the 18% at which senders that cannot hear each other get the most through.
	crowdedShare = 0.15
	// What multiplies the odds against a new dialog.
	oddsIfFailed, oddsIfCrowded, oddsIfClear = 2, 1.5, 0.8
	maxOdds, maxLeastOdds                    = 1024, 32
)

func crowded(load bus.Load) bool { return float64(load.Crowded) > crowdedShare*float64(load.Over) }

// pace keeps many meters with something to say from drowning the line, which a
// fixed contention window cannot do among hidden stations. After a failed dialog
// a meter surveys the line again and again, and after each survey tries its luck.
type pace struct {
	waiting   bool    // it begins no dialog
	lucky     bool    // it stops waiting when the present survey ends
	odds      float64 // one survey in that many is lucky
	leastOdds float64 // which grow with the meter's own failures
	// Only surveys of a contention period count: the one that runs, and the one that the modem is to report.
	runningCounts, reportedCounts bool
}

func (p *pace) adapt(factor float64) { p.odds = min(max(p.odds*factor, p.leastOdds, 1), maxOdds) }

// beginSurveys follows a setback.
func (m *meter) beginSurveys() {
	p := &m.pace
	*p = pace{waiting: true, odds: max(p.odds, 1), leastOdds: min(p.leastOdds+0.5, maxLeastOdds)}
	p.adapt(oddsIfFailed)
	m.survey()
}

// survey ends one survey and begins the next.
func (m *meter) survey() {
	p, now := &m.pace, m.now()
	if !p.waiting {
		return
	}
	if p.lucky {
		p.waiting = false
		m.considerJoining()
		m.report()
		return
	}
	m.modem.Survey()
	start, end := m.periods.contentionAt(now)
	p.reportedCounts, p.runningCounts = p.runningCounts, start <= now
	next := start
	if p.runningCounts {
		usual := min(surveyDialogs*m.dialog(1, 0), m.beat)
		next = min(now+usual/2+upTo(usual, m.random()), end)
	}
	m.surveyTimer.Set(m.socket.Cell, next, &surveyDue{})
}

func (m *meter) surveyed(load *bus.Load) {
	p := &m.pace
	if !p.waiting || !p.reportedCounts {
		return
	}
	if crowded(*load) {
		p.adapt(oddsIfCrowded)
	} else {
		p.adapt(oddsIfClear)
	}
	if p.lucky = m.random().Float64()*p.odds < 1; p.lucky {
		at := m.now() + upTo(min(load.Over, m.beat), m.random())
		m.surveyTimer.Set(m.socket.Cell, m.periods.scatter(at, m.random()), &surveyDue{})
	}
}
