package circuit

import (
	"cmp"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/remplictl/rempli/actors/kernel"
)

// Impedance is a resistor, a coil and a capacitor in series, in SI units. A part that is 0 is a short.
type Impedance struct{ R, L, C float64 }

func (z Impedance) at(hz float64) complex128 {
	omega := 2 * math.Pi * hz
	x := omega * z.L
	if z.C > 0 {
		x -= 1 / (omega * z.C)
	}
	const leastOhm = 1e-9 // so that a short has an admittance
	return complex(max(z.R, leastOhm), x)
}

// Transformer is the load that a winding puts on each phase of its junction: its
// leakage inductance, with losses. An unknown rating is 400 kVA at 4%.
func Transformer(junction int, kv, kva, ukPercent, mainsHz float64) []Load {
	leakage := cmp.Or(ukPercent, 4) / 100 * kv * kv * 1000 / cmp.Or(kva, 400) / (2 * math.Pi * mainsHz)
	ohms := max(1, kv*kv/(0.4*0.4)) // the losses are those of a 400 V winding
	return []Load{{Junction: junction, Impedance: Impedance{R: 0.5 * ohms, L: leakage}}, {Junction: junction, Impedance: Impedance{R: 300 * ohms}}}
}

// Class is how heavily houses load the line.
type Class string

// The classes.
const (
	NoHouses Class = "none"
	Light    Class = "light"
	Medium   Class = "medium"
	Heavy    Class = "heavy"
)

// Range gives the bounds between which each part of a house is drawn, evenly in its logarithm.
func (c Class) Range() (least, most Impedance) {
	switch c {
	case Light:
		return Impedance{10, 20e-6, 0.1e-6}, Impedance{50, 100e-6, 1e-6}
	case Heavy:
		return Impedance{1, 2e-6, 1e-6}, Impedance{5, 15e-6, 10e-6}
	}
	return Impedance{2, 5e-6, 0.5e-6}, Impedance{20, 50e-6, 10e-6}
}

// MiddleHouse is the median of those that are drawn.
func (s *Settings) MiddleHouse() Impedance {
	least, most := s.Class.Range()
	return Impedance{math.Sqrt(least.R*most.R) * s.HouseScale, math.Sqrt(least.L*most.L) * s.HouseScale, math.Sqrt(least.C*most.C) / s.HouseScale}
}

// House is all that one customer has plugged in.
type House struct {
	Name     string // from which it is drawn: its meter's, unless it has none or shares one
	Meter    string
	Junction int
	Phase    int
	Filtered bool
	Stated   *Impedance // in place of the middle house
	Known    float64    // from 0 to 1: the share of the class's spread that is not drawn
}

// A filter stands between a house and the line.
const (
	filterOhm = 100 // in series with the house
	filterDB  = 30  // off its disturbers
)

// chance draws what is unknown. Each draw depends on a name, and not on the others.
type chance struct {
	seed      uint64
	likeliest bool
}

func (n *Network) chance(seed uint64) chance { return chance{seed, n.Fit != nil && n.Fit.Seed == seed} }

// even is between -0.5 and 0.5.
func (c chance) even(name string, part uint64) float64 {
	if c.likeliest {
		return 0
	}
	return (float64(kernel.Mix(kernel.Mix(xxhash.Sum64String(name), c.seed), part)>>12)+0.5)*0x1p-52 - 0.5
}

// normal is cut off at three standard deviations.
func (c chance) normal(name string) float64 {
	return min(max(math.Sqrt2*math.Erfinv(2*c.even(name, 0)), -3), 3)
}

// houses draws the impedance of each. It is nil for one that is no load.
func (n *Network) houses(c chance) []*Impedance {
	drawn := make([]*Impedance, len(n.Houses))
	least, most := n.Class.Range()
	for i, h := range n.Houses {
		z := n.MiddleHouse()
		if h.Stated != nil {
			z = *h.Stated
		} else if n.Class == NoHouses {
			continue
		}
		if n.Class != NoHouses {
			name := "house/" + h.Name
			z.R *= math.Pow(most.R/least.R, (1-h.Known)*c.even(name, 0))
			z.L *= math.Pow(most.L/least.L, (1-h.Known)*c.even(name, 1))
			z.C *= math.Pow(most.C/least.C, (1-h.Known)*c.even(name, 2))
		}
		drawn[i] = &z
	}
	return drawn
}

// admittance is what the line sees of a house with that impedance.
func (h *House) admittance(z *Impedance, hz float64) complex128 {
	if h.Filtered {
		return 1 / (z.at(hz) + filterOhm)
	}
	return 1 / z.at(hz)
}
