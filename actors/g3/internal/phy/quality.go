package phy

import "math"

// LQI is the link quality indicator: an SNR in quarters of a dB above -10 dB.
type LQI uint8

// Quality is the LQI of an SNR.
func Quality(snrDB float64) LQI { return LQI(min(max(math.Round(4*(snrDB+10)), 0), 255)) }

// Thresholds holds, for each mode, the SNR in dB at which it loses a tenth of its frames.
type Thresholds [Modes]float64

// Thresholds are one vendor's, with the given one for ROBO, of which none is published.
func (b *Band) Thresholds(roboDB float64) Thresholds {
	if b == CenelecA {
		return Thresholds{roboDB, 3.83, 6.5, 10.7}
	}
	return Thresholds{roboDB, 3.8, 6.8, 10.7}
}

// HeaderGainDB is how much less SNR a header needs than a ROBO payload, since
// it is repeated six times and not four.
const HeaderGainDB = 1.76

// spareDB keeps a chosen mode away from the SNR at which it loses a tenth.
const spareDB = 1

// Choose picks the fastest scheme for the SNR of each group, in dB. A mode uses
// the groups that clear its threshold.
func (b *Band) Choose(groupsDB []float64, thresholds *Thresholds) Scheme {
	best := b.Sturdiest()
	bestRate := b.Carriers(best.Tones) / modes[ROBO].repetition
	for mode := DBPSK; mode < Modes; mode++ {
		var tones ToneMap
		for group, snr := range groupsDB {
			if snr >= thresholds[mode]+spareDB {
				tones |= 1 << group
			}
		}
		if rate := b.Carriers(tones) * modes[mode].bits; rate > bestRate {
			best, bestRate = Scheme{mode, tones}, rate
		}
	}
	return best
}
