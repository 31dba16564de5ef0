package circuit

import (
	"cmp"
	"math"
	"math/cmplx"
)

// Cable is a loop of one phase and the neutral, for each metre, in SI units.
type Cable struct {
	R        float64 // the least resistance
	SkinR    float64 // times the root of the frequency, if that is more
	L, C     float64
	TanDelta float64
}

// shortestM stands in for a span of no length, such as a switch.
const shortestM = 0.01

// twoPort gives the admittance matrix [own, -across; -across, own] of a span.
func (s *Span) twoPort(hz float64) (own, across complex128) {
	c, omega := &s.Cable, 2*math.Pi*hz
	z, y := complex(max(c.R, c.SkinR*math.Sqrt(hz)), omega*c.L), complex(omega*c.C*c.TanDelta, omega*c.C)
	surge := cmplx.Sqrt(z / y)
	// Unlike sinh and cosh, this does not overflow on a long line.
	decay := cmplx.Exp(-surge * y * complex(max(s.LengthM, shortestM), 0))
	scale := 1 / (surge * (1 - decay*decay))
	return (1 + decay*decay) * scale, 2 * decay * scale
}

// Conductor is what a grid file says of a line: one phase at the mains frequency. 0 is unknown.
type Conductor struct {
	Overhead, Underground bool
	MediumVoltage         bool
	MM2                   float64
	ROhmPerKM, XOhmPerKM  float64
	CNFPerKM              float64
	Parallel              int
	MainsHz               float64
}

// Catalogue is the cables that a topology can name without describing them.
func Catalogue() map[string]Cable {
	cables := map[string]Cable{}
	for name, c := range map[string]Conductor{
		"nayy50":      {MM2: 50, ROhmPerKM: 0.642, XOhmPerKM: 0.083},
		"nayy95":      {MM2: 95},
		"nayy150":     {MM2: 150, ROhmPerKM: 0.208, XOhmPerKM: 0.080},
		"nayy240":     {MM2: 240},
		"overhead48":  {Overhead: true, MM2: 48, ROhmPerKM: 0.594, XOhmPerKM: 0.30, CNFPerKM: 12.2},
		"mv_cable":    {MediumVoltage: true},
		"mv_overhead": {MediumVoltage: true, Overhead: true},
	} {
		cables[name] = c.Cable()
	}
	return cables
}

const (
	lightSpeed = 299_792_458.0
	mu0        = 4e-7 * math.Pi
	aluminium  = 2.82e-8 // Ωm
	copper     = 1.72e-8
)

// Cable estimates the line's constants at the signal's frequencies, by the table in docs/reference/media.md.
func (c Conductor) Cable() Cable {
	overhead := c.Overhead || !c.Underground && c.XOhmPerKM > 0.2
	resistivity, mm2 := aluminium, c.MM2
	switch {
	case mm2 > 0 && c.ROhmPerKM > 0 && mm2*c.ROhmPerKM < 24:
		resistivity = copper
	case mm2 <= 0 && c.ROhmPerKM > 0:
		mm2 = min(max(30/c.ROhmPerKM, 1.5), 1000)
	case mm2 <= 0 && overhead:
		mm2 = 48
	case mm2 <= 0:
		mm2 = 150
	}
	radius, omega := math.Sqrt(mm2/math.Pi)/1000, 2*math.Pi*cmp.Or(c.MainsHz, 50)
	surface := math.Sqrt(math.Pi * mu0 * resistivity)
	cable := Cable{R: 2 * max(c.ROhmPerKM, 0) / 1000, SkinR: surface / (math.Pi * radius)}
	mainsL, mainsC := c.XOhmPerKM/1000/omega, c.CNFPerKM*1e-12
	// The bounds keep a file's placeholders, such as an x of 0, from making a line that cannot be built.
	switch {
	case overhead:
		cable.L = within(2*mainsL-0.1e-6, 0.5e-6, 4e-6, 1.8e-6)
		inAir := 1 / (lightSpeed * lightSpeed * cable.L)
		cable.C = within(mainsC/2, inAir, 4*inAir, inAir)
	case c.MediumVoltage:
		cable.C, cable.TanDelta = within(mainsC, 100e-12, 1000e-12, 250e-12), 0.02
		cable.L = 2.3 / (lightSpeed * lightSpeed * cable.C)
	default:
		cable.SkinR, cable.L, cable.TanDelta = surface/(2*radius), within(mainsL, 0.15e-6, 1e-6, 0.255e-6), 0.02
		cable.C = 4 / (lightSpeed * lightSpeed * cable.L)
	}
	return cable.SideBySide(c.Parallel)
}

// WithSkinEffect is a cable whose resistance is R at that frequency, and goes with its root.
func (c Cable) WithSkinEffect(hz float64) Cable {
	c.R, c.SkinR = 0, c.R/math.Sqrt(hz)
	return c
}

// SideBySide is that many such cables in parallel.
func (c Cable) SideBySide(count int) Cable {
	n := float64(max(count, 1))
	return Cable{R: c.R / n, SkinR: c.SkinR / n, L: c.L / n, C: c.C * n, TanDelta: c.TanDelta}
}

func within(value, least, most, unknown float64) float64 {
	if value <= 0 {
		return unknown
	}
	return min(max(value, least), most)
}
