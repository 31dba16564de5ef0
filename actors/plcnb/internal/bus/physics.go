package bus

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
)

const preambleBytes = 2

// Physics is what all modems of a segment have in common.
type Physics struct {
	BitsPerSecond int
	Slot          kernel.Time
	SIFS          kernel.Time
	Propagation   kernel.Time
	BitErrorRate  float64
	// The most wrong bits that a modem can put right.
	HeaderCorrection, BodyCorrection int
}

// Lookahead is the delay between a station and its modem. A frame goes up and
// its acknowledgement comes down within SIFS.
func (p *Physics) Lookahead() kernel.Time { return p.SIFS / 2 }

// Bits is what a frame of that length puts on the line.
func Bits(frameBytes int) int64 { return 8 * int64(preambleBytes+frameBytes) }

// AirTime is the transmission delay of a frame of that length.
func (p *Physics) AirTime(frameBytes int) kernel.Time {
	return kernel.Time(Bits(frameBytes)) * time.Second / kernel.Time(p.BitsPerSecond)
}

// AckTime runs from the end of a frame to the end of its acknowledgement, as the first sender sees them.
func (p *Physics) AckTime() kernel.Time {
	return 2*p.Propagation + p.SIFS + p.AirTime(frame.HeaderBytes)
}

// senseDelay is how long a transmission stays unnoticed by others.
func (p *Physics) senseDelay() kernel.Time { return p.Propagation + p.Slot/2 }

// bitErrors is a bit error rate, as that of the exponential gaps between errors.
type bitErrors float64

func newBitErrors(rate float64) bitErrors { return bitErrors(-math.Log1p(-rate)) }

// beyondRepair draws the bit errors of one part of a frame, as the gaps between
// them, and reports whether there are more than can be corrected.
func (perBit bitErrors) beyondRepair(bytes, correctable int, random *rand.Rand) bool {
	if perBit == 0 {
		return false
	}
	left := float64(8 * bytes)
	for range correctable + 1 {
		if left -= math.Floor(random.ExpFloat64()/float64(perBit)) + 1; left < 0 {
			return false
		}
	}
	return true
}
