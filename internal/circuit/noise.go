package circuit

import (
	"math"
	"time"
)

// Noise is the background at the receivers.
type Noise struct {
	DBuV     float64 // in the band, between bursts, at a median site and hour
	SpreadDB float64 // the standard deviation between sites

	BurstDB    float64 // above the background
	BurstShare float64 // of each half cycle of the mains
	Blind      bool    // the receiver does not know which symbols a burst has hit

	DailyDB float64       // from the best hour to the worst
	WorstAt time.Duration // a time of day
}

// backgroundDBPerHz is the fall of a spectrum exp(-1.2e-5·f).
const backgroundDBPerHz = 1.2e-5 * 10 / math.Ln10

// Day is the period of the daily swing.
const Day = 24 * time.Hour

// ParseTimeOfDay reads a time such as "19:00", "7:30:15" or "24:00", which is midnight.
func ParseTimeOfDay(text string) (time.Duration, bool) {
	for _, layout := range []string{"15:04", "15:04:05"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Sub(t.Truncate(Day)), true
		}
	}
	return 0, text == "24:00"
}

// swingStep is how long the daily swing holds a value.
const swingStep = 5 * time.Minute

// swing is the factor on the background at a time of the run.
func (s *Settings) swing(at time.Duration) float64 {
	sinceWorst := (s.Clock + at.Truncate(swingStep) - s.Noise.WorstAt) % Day
	return ratio(s.Noise.DailyDB / 2 * math.Cos(2*math.Pi*float64(sinceWorst)/float64(Day)))
}

// bursts is the noise that comes with each half cycle of the mains.
type bursts struct {
	period, length time.Duration
	blind          bool
	weight         float64 // the burst's power, raised to the receiver's exponent
}

// A frame fares as in steady noise of a generalised mean of the powers that it
// meets. A receiver that weighs its symbols takes the harmonic mean. The exponent
// of one that does not is fitted to a simulated decoder.
const blindExponent = 1.5

func (s *Settings) bursts() bursts {
	b := bursts{period: time.Duration(float64(time.Second) / 2 / s.MainsHz), blind: s.Noise.Blind, weight: ratio(-s.Noise.BurstDB)}
	if b.length = time.Duration(float64(b.period) * s.Noise.BurstShare); b.blind {
		b.weight = ratio(blindExponent * s.Noise.BurstDB)
	}
	return b
}

// factor is that on the background for a frame of which that share meets bursts.
func (b *bursts) factor(share float64) float64 {
	mean := 1 - share + share*b.weight
	if b.blind {
		return math.Pow(mean, 1/blindExponent)
	}
	return 1 / mean
}

// upTo is the time spent in bursts from 0 to t.
func (b *bursts) upTo(t time.Duration) time.Duration {
	return t/b.period*b.length + min(t%b.period, b.length)
}

// during is the factor for a frame on a phase, from 0 to 2. Each lags the one before by a third of a cycle.
func (b *bursts) during(phase int, start, end time.Duration) float64 {
	lead, end := time.Duration(phase)*b.period/3, max(end, start+1)
	return b.factor(float64(b.upTo(end+lead)-b.upTo(start+lead)) / float64(end-start))
}

// typical is the factor for a frame of many half cycles.
func (b *bursts) typical() float64 { return b.factor(float64(b.length) / float64(b.period)) }

// worst is the factor for a frame that begins with a burst.
func (b *bursts) worst(airTime time.Duration) float64 { return b.during(0, 0, airTime) }
