package plcnb

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
)

const (
	// surveyDialogs is the usual length of a survey, in dialogs over one hop.
	surveyDialogs = 12
	// crowdedShare of a survey's time is the most that associations and collisions may take.
	// It is below the 18% at which senders that cannot hear each other get the most through.
	crowdedShare = 0.15
	// What multiplies the odds against a JOIN.
	oddsIfFailed, oddsIfCrowded, oddsIfClear = 2, 1.5, 0.8
	maxOdds, maxLeastOdds                    = 1024, 32
)

// pace keeps the meters that seek a parent from drowning the line, which a
// fixed contention window cannot do among hidden stations. After a failed JOIN a
// meter surveys the line again and again, and after each survey tries its luck.
type pace struct {
	odds      float64 // one survey in that many ends in a JOIN
	leastOdds float64 // which grow with the meter's own failures
	began     kernel.Time
	length    kernel.Time // of the survey that the modem is to report; 0 if it does not count
}

func (p *pace) adapt(factor float64) { p.odds = min(max(p.odds*factor, p.leastOdds, 1), maxOdds) }

// beginSurveys follows a setback.
func (m *meter) beginSurveys() {
	p := &m.joining.pace
	p.leastOdds = min(p.leastOdds+0.5, maxLeastOdds)
	p.odds = max(p.odds, 1)
	p.adapt(oddsIfFailed)
	m.joining.stage, p.began = surveying, kernel.Never
	m.survey()
}

// survey ends one survey and begins the next. Only those in a contention period count.
func (m *meter) survey() {
	p, now := &m.joining.pace, m.now()
	m.modem.Survey()
	p.length, p.began = max(now-p.began, 0), now
	usual := min(surveyDialogs*m.dialog(1, 0), m.beat)
	start, end := m.periods.contentionAt(now)
	next := min(now+usual/2+upTo(usual, m.random()), end)
	if start > now {
		p.began, next = kernel.Never, start
	}
	m.joinTimer.Set(m.socket.Cell, next, &joinDue{})
}

func (m *meter) surveyed(load *bus.Load) {
	p := &m.joining.pace
	if m.joining.stage != surveying || p.length == 0 {
		return
	}
	if float64(load.Crowded) > crowdedShare*float64(p.length) {
		p.adapt(oddsIfCrowded)
	} else {
		p.adapt(oddsIfClear)
	}
	if m.choice() == nil || m.random().Float64()*p.odds < 1 {
		m.holdOff(p.length)
	}
}
