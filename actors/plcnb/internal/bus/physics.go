package bus

import (
	"math"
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

// repair is the chances that a frame's parts have no more wrong bits than can be put right.
type repair struct {
	header, body float64
	known        bool
}

func (b *Bus) repairOf(frameBytes int) *repair {
	if frameBytes >= len(b.repairs) {
		b.repairs = append(b.repairs, make([]repair, frameBytes+1-len(b.repairs))...)
	}
	r, p := &b.repairs[frameBytes], b.physics
	if !r.known {
		*r = repair{p.repairable(frame.HeaderBytes, p.HeaderCorrection), p.repairable(frameBytes-frame.HeaderBytes, p.BodyCorrection), true}
	}
	return r
}

// repairable is the binomial chance of at most that many wrong bits. Its terms are
// kept as logarithms, since the first can be too small for a float64.
func (p *Physics) repairable(bytes, correctable int) (chance float64) {
	bits := 8 * bytes
	if p.BitErrorRate == 0 || correctable >= bits {
		return 1
	}
	term, odds := float64(bits)*math.Log1p(-p.BitErrorRate), p.BitErrorRate/(1-p.BitErrorRate)
	for wrong := range correctable + 1 {
		chance += math.Exp(term)
		term += math.Log(odds * float64(bits-wrong) / float64(wrong+1))
	}
	return min(chance, 1)
}
