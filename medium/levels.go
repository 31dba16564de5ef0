package medium

import (
	"math"

	"github.com/remplictl/rempli/actors/kernel"
)

// Levels is a channel that is known as powers, and not only as error rates.
// Powers are linear and share one unit, so they add, and a ratio is an SNR.
// One for the whole band is the geometric mean over the tone groups: its SNR in
// dB is the mean of theirs.
type Levels interface {
	// Power is what one station receives of another that sends on all tones.
	Power(from, to int) float64
	// Noise is what a station's receiver is up against in a frame from start to end.
	Noise(at int, start, end kernel.Time) float64
	// NoiseRange bounds Noise over the whole run, for frames of that air time.
	NoiseRange(at int, airTime kernel.Time) (least, most float64)
	// GroupSNR divides the band into len(snr) equal groups, lowest first, and sets
	// each to Power over Noise there. It is slower than they are.
	GroupSNR(from, to int, start, end kernel.Time, snr []float64)
}

// Signal is a frame as a receiver finds it. A link layer states its usual one,
// in its sturdiest modulation, with a method
//
//	Signal() medium.Signal
type Signal struct {
	// Band is "cenelec-a" or "fcc". A layer that leaves it empty takes the
	// medium's band, and a ThresholdDB that follows from its bit rate.
	Band string
	// ThresholdDB is the SNR at which the modulation loses half of its 64-byte frames.
	ThresholdDB float64
	Bytes       int
	AirTime     kernel.Time
}

// The curve of a coded OFDM frame in white noise; docs/reference/media.md gives its origin.
const (
	signalSlopeDB = 0.25
	dbPerDoubling = 0.3
	// certainDB from the threshold, the error rate is negligibly far from 0 or 1.
	certainDB = 2.31
)

// NeedsDB is the SNR at which half of such frames are lost.
func (s Signal) NeedsDB() float64 {
	return s.ThresholdDB + float64(dbPerDoubling*math.Log2(float64(max(s.Bytes, 1))/64))
}

// ErrorRate is the share of such frames that are lost at an SNR, given as a ratio of powers.
func (s Signal) ErrorRate(snr float64) float64 { return missAt(snr / ratio(s.NeedsDB())) }

var certain = ratio(certainDB)

// missAt is the error rate at that many times the SNR that a frame needs.
func missAt(margin float64) float64 {
	switch {
	case margin >= certain:
		return 0
	case margin*certain > 1:
		return 1 / (1 + math.Exp(10/math.Ln10/signalSlopeDB*math.Log(margin)))
	}
	return 1
}

func ratio(db float64) float64 { return math.Pow(10, db/10) }
