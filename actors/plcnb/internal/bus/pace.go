package bus

import (
	"github.com/remplictl/rempli/actors/kernel"
)

const (
	// crowdedShare of a survey's time is the most that collisions and the meters' own dialogs may take.
	// It is below the 18% at which senders that cannot hear each other get the most through.
	crowdedShare = 0.15
	// What multiplies the odds against a new dialog.
	oddsIfFailed, oddsIfCrowded, oddsIfClear = 2, 1.5, 0.8
	maxOdds                                  = 1024
)

// Load is what a modem has heard over some time.
type Load struct {
	Over kernel.Time
	// Crowded is the air time of frames that collided or served a meter's own dialog.
	Crowded kernel.Time
}

// TooMuch reports whether the line was crowded.
func (l Load) TooMuch() bool { return float64(l.Crowded) > crowdedShare*float64(l.Over) }

// Periods is when meters may contend. The zero value is at all times.
type Periods struct {
	Cycle, Contention kernel.Time
	End               kernel.Time // of any one contention period
}

// ContentionAt gives the contention period that at falls in, or else the next.
func (p Periods) ContentionAt(at kernel.Time) (start, end kernel.Time) {
	if p.Cycle == 0 {
		return 0, kernel.Never
	}
	end = at + p.Cycle - ((at-p.End)%p.Cycle+p.Cycle)%p.Cycle
	return end - p.Contention, end
}

// Pace is a station's order after a setback. The modem surveys the line again and
// again, in contention periods, and after each survey tries its luck.
type Pace struct {
	Token     uint32      // comes back in Lucky
	Odds      float64     // before the setback. If the modem is pacing already, it knows better
	LeastOdds float64     // at least 1
	Usual     kernel.Time // length of a survey
	Periods
}

// Lucky ends a Pace.
type Lucky struct {
	Token     uint32
	Odds      float64     // one survey in that many was lucky
	End, Over kernel.Time // of that survey
}

// Most surveys are of no consequence but to the odds, so their ends are no events.
// The bus settles them before a frame changes what they have counted, and looks
// through all of them often enough to see each one begin before it ends. As it draws
// a survey's luck at the start, it can wake on time for the few that may be lucky.

// pacer carries out a Pace. Its survey ends at the carrier's surveyEnds.
type pacer struct {
	Pace
	counts         bool        // the survey is of a contention period
	began, crowded kernel.Time // the time and the carrier's count at its start
	draw           float64     // it is lucky if this times the odds is below 1
}

// The bus's timers for surveys.
type (
	mayBeLucky struct{ station int }
	lookDue    struct{}
)

func (p *Pace) adapted(factor float64) float64 { return min(max(p.Odds*factor, p.LeastOdds), maxOdds) }

// lookEvery is the shortest survey, but for one that the end of a contention period cuts
// short. A station does nothing about that one before the next such period.
func (p *Pace) lookEvery() kernel.Time {
	if p.Cycle == 0 {
		return p.Usual / 2
	}
	return min(p.Usual/2, p.Contention, p.Cycle-p.Contention)
}

func (l *line) beginPace(station int, order Pace) {
	if l.settleSurveys(station); l.pacing.Has(station) {
		order.Odds = l.pacers[station].Odds
	}
	if l.pacers == nil {
		l.pacers = make([]pacer, len(l.modems))
	}
	order.Odds = order.adapted(oddsIfFailed)
	l.pacers[station].Pace = order
	l.pacing.Add(station)
	l.beginSurvey(station, l.now)
	if at := l.now + order.lookEvery(); !l.lookTimer.Running() || at < l.lookTimer.Due() {
		l.lookTimer.Set(l.cell, at, &lookDue{})
	}
}

func (l *line) retime(station int, periods Periods) {
	if l.settleSurveys(station); l.pacing.Has(station) {
		l.pacers[station].Periods = periods
	}
}

func (l *line) endPace(station int) {
	l.pacing.Remove(station)
	l.carriers[station].surveyEnds = kernel.Never
}

func (l *line) look() {
	every := kernel.Never
	for station := range l.pacing.All() {
		l.settleSurveys(station)
		every = min(every, l.pacers[station].lookEvery())
	}
	if every != kernel.Never {
		l.lookTimer.Set(l.cell, l.now+every, &lookDue{})
	}
}

// settleSurveys ends those of a station that are over.
func (l *line) settleSurveys(station int) {
	for l.carriers[station].surveyEnds <= l.now {
		l.endSurvey(station)
	}
}

func (l *line) beginSurvey(station int, at kernel.Time) {
	p, c, random := &l.pacers[station], &l.carriers[station], l.cell.Rand()
	start, end := p.ContentionAt(at)
	if p.counts = start <= at; !p.counts {
		c.surveyEnds = start
		return
	}
	c.surveyEnds = min(at+p.Usual/2+kernel.Time(random.Int64N(int64(p.Usual)+1)), end)
	p.began, p.crowded, p.draw = at, c.crowded, random.Float64()
	if p.draw*p.adapted(oddsIfClear) < 1 {
		l.cell.At(c.surveyEnds, &mayBeLucky{station})
	}
}

func (l *line) endSurvey(station int) {
	p, c := &l.pacers[station], &l.carriers[station]
	end := c.surveyEnds
	if p.counts {
		factor := oddsIfClear
		if (Load{end - p.began, c.crowded - p.crowded}).TooMuch() {
			factor = oddsIfCrowded
		}
		if p.Odds = p.adapted(factor); p.draw*p.Odds < 1 {
			l.endPace(station)
			l.notify(station, pack(opLucky, 0, int64(p.Token), ratio(p.Odds), int64(end), int64(end-p.began)))
			return
		}
	}
	l.beginSurvey(station, end)
}
