package circuit

import (
	"math"

	"github.com/remplictl/rempli/medium"
)

// Band is a range of frequencies, named as in a topology.
type Band string

// The bands, with the carriers and tone groups of G3-PLC.
const (
	CenelecA Band = "cenelec-a"
	FCC      Band = "fcc"
)

// BandOf is the band that lies nearer to a frequency.
func BandOf(hz float64) Band {
	if hz < 120e3 {
		return CenelecA
	}
	return FCC
}

// tones gives the lower edge of the first tone group, the width of each and their number.
func (b Band) tones() (lowHz, groupHz float64, groups int) {
	if b == FCC {
		return 32.5 * 4687.5, 3 * 4687.5, 24
	}
	return 22.5 * 1562.5, 6 * 1562.5, 6
}

func (b Band) widthHz() float64 {
	_, groupHz, groups := b.tones()
	return groupHz * float64(groups)
}

func (b Band) centreHz() float64 {
	lowHz, _, _ := b.tones()
	return lowHz + b.widthHz()/2
}

// SetBand moves to another band, and the background noise along its slope.
func (s *Settings) SetBand(band Band) {
	s.Noise.DBuV += decibels(band.widthHz()/s.Band.widthHz()) - backgroundDBPerHz*(band.centreHz()-s.Band.centreHz())
	s.Band = band
}

// frequencies are those that are solved: the middle of each tone group.
func (s *Settings) frequencies() []float64 {
	if s.FrequencyHz > 0 {
		return []float64{s.FrequencyHz}
	}
	lowHz, groupHz, groups := s.Band.tones()
	hz := make([]float64, groups)
	for g := range hz {
		hz[g] = lowHz + (float64(g)+0.5)*groupHz
	}
	return hz
}

// G3-PLC's DBPSK and ROBO, by which the layers without a modulation of their own are judged.
const (
	dbpskThresholdDB = 3.2
	dbpskBitsPerHz   = 0.46
	roboThresholdDB  = -0.6
)

// Signal completes a link layer's usual frame. A layer with no band of its own
// needs the energy for each bit that DBPSK does, but no less SNR than ROBO or
// than Shannon's bound.
func (s *Settings) Signal(usual medium.Signal, bitRate float64) medium.Signal {
	if usual.Band == "" {
		bitsPerHz := bitRate / s.Band.widthHz()
		shannonDB := decibels(2)*bitsPerHz + decibels(1-math.Exp2(-bitsPerHz))
		usual.ThresholdDB = max(dbpskThresholdDB+decibels(bitsPerHz/dbpskBitsPerHz), roboThresholdDB, shannonDB)
	}
	if s.Modem.ThresholdDB != nil {
		usual.ThresholdDB = *s.Modem.ThresholdDB
	}
	usual.Band = string(s.Band)
	return usual
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

func ratio(db float64) float64 { return math.Pow(10, db/10) }

// SNRdBOfLQI undoes G3-PLC's link quality indicator, which is 4·(SNR + 10) held within 0 to 255.
func SNRdBOfLQI(lqi float64) float64 { return lqi/4 - 10 }
