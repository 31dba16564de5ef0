package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/remplictl/rempli/internal/circuit"
)

// A link is unexplained if the others put it further off than this, in standard deviations and in dB.
const (
	strayDeviations = 4
	strayDB         = 10
)

// strays takes the links that the others contradict out of a segment, the worst first.
func (here *point) strays(segment int) (strays []*Link) {
	lin := here.near[segment]
	var inverse mat.SymDense
	if lin == nil || here.covariances[segment].InverseTo(&inverse) != nil {
		return nil
	}
	weights, out := mat.VecDenseCopyOf(here.weights[segment]), make([]bool, len(lin.links))
	// If more than a few stray, the model is at fault and not they.
	for range 1 + len(lin.links)/8 {
		worst, most := -1, float64(strayDeviations)
		for i := range out {
			if deviations := math.Abs(weights.AtVec(i)) / math.Sqrt(inverse.At(i, i)); !out[i] && deviations > most && math.Abs(weights.AtVec(i)/inverse.At(i, i)) > strayDB {
				worst, most = i, deviations
			}
		}
		if worst < 0 {
			break
		}
		out[worst], strays = true, append(strays, lin.links[worst])
		column := mat.NewVecDense(len(out), mat.Col(nil, worst, &inverse))
		weights.AddScaledVec(weights, -weights.AtVec(worst)/column.AtVec(worst), column)
		inverse.SymRankOne(&inverse, -1/column.AtVec(worst), column)
	}
	return strays
}

// leftOver is the share of each unknown's variance that the measurements leave.
func (here *point) leftOver(segment int) []float64 {
	left := slices.Repeat([]float64{1}, len(here.own[segment]))
	lin := here.near[segment]
	var solved mat.Dense
	if lin == nil || here.covariances[segment].SolveTo(&solved, lin.own) != nil {
		return left
	}
	for row := range lin.links {
		for i, slope := range lin.own.RawRowView(row) {
			left[i] = max(0, left[i]-slope*solved.At(row, i))
		}
	}
	return left
}

// fitted is a segment as the fit leaves it, rounded as it is written. A house or
// site about which the measurements say next to nothing is left to its class.
func (here *point) fitted(base *circuit.Network, segment int) *circuit.Network {
	const least = 0.02 // of a standard deviation
	n, own, left := here.network(base, segment), here.own[segment], here.leftOver(segment)
	known := func(variance float64) float64 { return min(round(1-math.Sqrt(variance), 100), 0.99) }
	n.HouseScale, n.Noise.DBuV, n.Noise.DailyDB = significant(n.HouseScale), round(n.Noise.DBuV, 100), round(n.Noise.DailyDB, 100)
	for i := range n.Houses {
		h, moved := &n.Houses[i], own[3*i:][:3]
		if !here.free(h) {
			continue
		}
		h.Known = known((left[3*i] + left[3*i+1] + left[3*i+2]) / 3)
		h.Stated = &circuit.Impedance{R: significant(h.Stated.R), L: significant(h.Stated.L), C: significant(h.Stated.C)}
		if h.Known < least && max(slices.Max(moved), -slices.Min(moved)) < least {
			h.Known, h.Stated = 0, nil
		}
	}
	for i := range n.Junctions {
		if j := &n.Junctions[i]; j.Known < 1 {
			j.NoiseDB, j.Known = round(j.NoiseDB, 100), known(left[3*len(n.Houses)+i])
		}
	}
	return n
}

func round(value, per float64) float64 { return math.Round(value*per) / per }

// significant keeps three figures.
func significant(value float64) float64 {
	return round(value, math.Pow(10, 2-math.Floor(math.Log10(value))))
}
