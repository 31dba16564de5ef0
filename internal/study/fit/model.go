package fit

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/remplictl/rempli/internal/circuit"
)

// What is assumed before any measurement, as standard deviations.
const (
	levelSpreadDB = 15  // of the noise level about the file's
	scaleSpread   = 0.3 // of the logarithm of the houses' scale about their class
	linkErrorDB   = 2   // of a measurement about the model
)

// Sample is one measurement of a link's SNR: a value, or a bound.
type Sample struct {
	DB   float64
	Side Side
	At   *time.Duration // in the run; nil for the typical noise
}

// Side says on which side of a Sample's value the SNR lies.
type Side int

// The sides.
const (
	AtMost  Side = -1
	Exactly Side = 0
	AtLeast Side = 1
)

// Link is all that was measured of one direction between two stations.
type Link struct {
	Segment  int // among those that are fitted together
	From, To int
	Samples  []Sample
}

// state is one choice of all unknowns. Each counts in standard deviations of its assumed spread.
type state struct {
	class        circuit.Class
	level, scale float64
	swing        complex128  // its size is half of the daily swing in dB, and its angle the worst hour
	own          [][]float64 // by segment: three for each house, then one for each junction
}

func swingOf(noise circuit.Noise) complex128 {
	sin, cos := math.Sincos(dayAngle(noise.WorstAt))
	return complex(noise.DailyDB/2*cos, noise.DailyDB/2*sin)
}

func dayAngle(timeOfDay time.Duration) float64 {
	return 2 * math.Pi * float64(timeOfDay%circuit.Day) / float64(circuit.Day)
}

func newState(networks []*circuit.Network, class circuit.Class) *state {
	s := &state{class: class, swing: swingOf(networks[0].Noise)}
	for _, n := range networks {
		s.own = append(s.own, make([]float64, 3*len(n.Houses)+len(n.Junctions)))
	}
	return s
}

// houseSpreads are those of the logarithms of R, L and C.
func houseSpreads(class circuit.Class) [3]float64 {
	least, most := class.Range()
	even := 1 / math.Sqrt(12)
	return [3]float64{even * math.Log(most.R/least.R), even * math.Log(most.L/least.L), even * math.Log(most.C/least.C)}
}

// free reports whether the fit may change a house. One that the user has stated stays.
func (s *state) free(h *circuit.House) bool { return s.class != circuit.NoHouses && h.Known < 1 }

// network is a segment with the state's values, and without those of an earlier fit.
func (s *state) network(base *circuit.Network, segment int) *circuit.Network {
	n, own, spreads := *base, s.own[segment], houseSpreads(s.class)
	n.Class, n.HouseScale, n.Houses, n.Junctions = s.class, math.Exp(scaleSpread*s.scale), slices.Clone(n.Houses), slices.Clone(n.Junctions)
	n.Noise.DBuV += levelSpreadDB * s.level
	if s.swing != swingOf(base.Noise) {
		angle := math.Atan2(imag(s.swing), real(s.swing)) + 2*math.Pi
		n.Noise.DailyDB = 2 * math.Hypot(real(s.swing), imag(s.swing))
		n.Noise.WorstAt = time.Duration(angle/2/math.Pi*float64(circuit.Day)).Round(time.Minute) % circuit.Day
	}
	middle := n.MiddleHouse()
	for i := range n.Houses {
		if h := &n.Houses[i]; s.free(h) {
			h.Known, h.Stated = 0, &circuit.Impedance{
				R: middle.R * math.Exp(spreads[0]*own[3*i]), L: middle.L * math.Exp(spreads[1]*own[3*i+1]), C: middle.C * math.Exp(spreads[2]*own[3*i+2]),
			}
		}
	}
	for i := range n.Junctions {
		if j := &n.Junctions[i]; j.Known < 1 {
			j.Known, j.NoiseDB = 0, n.Noise.SpreadDB*own[3*len(n.Houses)+i]
		}
	}
	return &n
}

// comparison is a link's samples against a model.
type comparison struct {
	cost     float64 // the negative logarithm of their likelihood
	shortDB  float64 // what the model should gain, by Newton's rule
	variance float64 // of that
	offDB    float64 // measured less modelled, where a bound that holds counts as 0
	modelDB  float64
	slope    float64 // of the noise, with the background
	valued   bool    // not all of the samples are bounds
}

// compare counts a link once, however often it was measured: what the model misses of it is the same each time.
func compare(e *circuit.Estimate, l *Link, receivedDB float64, swing *swingFit) (c comparison) {
	share := 1 / float64(len(l.Samples))
	var pull, weight float64
	for _, sample := range l.Samples {
		noiseDB, slope := e.NoiseDB(l.To, sample.At)
		off, side := sample.DB-(receivedDB-noiseDB), float64(sample.Side)
		c.slope, c.modelDB = c.slope+share*slope, c.modelDB+share*(receivedDB-noiseDB)
		if off*side >= 0 {
			c.offDB += share * off
		}
		if sample.Side == Exactly {
			pull, weight = pull+share*off, weight+share
			swing.add(sample.At, off, slope)
			continue
		}
		cost, gradient, curvature := bound(-off * side / linkErrorDB)
		c.cost, pull, weight = c.cost+share*cost, pull+share*side*gradient*linkErrorDB, weight+share*curvature
	}
	swing.endLink()
	c.valued = l.valued()
	weight = max(weight, 1e-6)
	c.shortDB, c.variance = pull/weight, linkErrorDB*linkErrorDB/weight
	if !slices.ContainsFunc(l.Samples, func(s Sample) bool { return s.Side != Exactly }) {
		c.cost = c.shortDB * c.shortDB / c.variance / 2
	} else if c.valued {
		c.cost += c.offDB * c.offDB / c.variance / 2
	}
	return c
}

// bound gives -ln Φ(z) for a model that is z standard deviations on the right side of a bound, its fall and its curvature.
func bound(z float64) (cost, gradient, curvature float64) {
	if z < -20 {
		return z*z/2 + math.Log(-z*math.Sqrt(2*math.Pi)), -z, 1
	}
	chance := math.Erfc(-z/math.Sqrt2) / 2
	gradient = math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) / chance
	return -math.Log(chance), gradient, gradient * (z + gradient)
}

// linear is a segment's links near a state: what they fall short by, and how each unknown moves them.
type linear struct {
	links  []*Link
	fits   []comparison
	own    *mat.Dense // a row for each link
	shared *mat.Dense // likewise, for the level and the scale
	cost   float64
}

func (s *state) linearise(base *circuit.Network, segment int, links []*Link, swing *swingFit) *linear {
	n := s.network(base, segment)
	e, spreads, houses := n.Estimate(), houseSpreads(s.class), 3*len(n.Houses)
	lin := &linear{links: links, own: mat.NewDense(len(links), len(s.own[segment]), nil), shared: mat.NewDense(len(links), 2, nil)}
	for i, l := range links {
		row := lin.own.RawRowView(i)
		c, byScale := compare(e, l, e.ReceivedDB(l.From, l.To, row[:houses]), swing), 0.0
		for h := range n.Houses {
			slopes := row[3*h:][:3]
			if !s.free(&n.Houses[h]) {
				clear(slopes)
			}
			byScale += slopes[0] + slopes[1] - slopes[2]
			for part := range slopes {
				slopes[part] *= spreads[part]
			}
		}
		if site := n.Stations[l.To].Junction; n.Junctions[site].Known < 1 {
			row[houses+site] = -c.slope * n.Noise.SpreadDB
		}
		lin.shared.SetRow(i, []float64{-c.slope * levelSpreadDB, byScale * scaleSpread})
		lin.fits, lin.cost = append(lin.fits, c), lin.cost+c.cost
	}
	return lin
}
