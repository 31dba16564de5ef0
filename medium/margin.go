package medium

import "math"

// flawlessMarginDB is assumed of a link that loses nothing, whose error rate
// says only that it has 7 dB or more to spare.
const flawlessMarginDB = 10

// Amplified is the error rate that a link has when its sender's power changes
// by gainDB, along the curve of [ErrorRate]. A link out of reach stays so.
func Amplified(per, gainDB float64) float64 {
	switch {
	case gainDB == 0 || per >= 1:
		return per
	case per <= 0:
		return ErrorRate(flawlessMarginDB + gainDB)
	}
	return ErrorRate(float64(slopeDB*math.Log(1/per-1)) + gainDB)
}
