package circuit

import (
	"math"
	"time"
)

// Estimate is a network in which nothing is drawn, so that every unknown has its
// likeliest value. It solves only the links that it is asked for, and says how
// they depend on the houses. Measured links play no part.
type Estimate struct {
	lines     *lines
	receivers *receivers
	atHouses  map[*coupler][]complex128 // by frequency and then by house: the voltage for 1 A into the coupler
	own       map[*coupler][]complex128 // by frequency: its impedance
}

// Estimate prepares the network.
func (n *Network) Estimate() *Estimate {
	c := chance{likeliest: true}
	e := &Estimate{lines: newLines(n, c), atHouses: map[*coupler][]complex128{}, own: map[*coupler][]complex128{}}
	l := e.lines
	for _, couplers := range l.couplers {
		for _, c := range couplers {
			for f := range l.hz {
				e.own[c] = append(e.own[c], l.at(f).Between(c.Port, c.Port, l.voltages))
				l.calibrate(c, f, e.own[c][f])
			}
		}
	}
	e.receivers = newReceivers(l, c)
	return e
}

// ReceivedDB is a link's level in dBµV. If byHouse is not nil, it is set to how many dB
// that gains with the natural logarithms of R, L and C, in that order, of each house.
func (e *Estimate) ReceivedDB(from, to int, byHouse []float64) float64 {
	l := e.lines
	p := l.path(from, to)
	clear(byHouse)
	for f := 0; byHouse != nil && f < len(l.hz); f++ {
		if p.gains[f] > leastGain {
			e.addSlopes(p, f, byHouse)
		}
	}
	return l.Modem.TxDBuV + decibels(geometricMean(p.gains))
}

// addSlopes rests on this: an admittance dy at h changes the impedance between a and b by -Z[a,h]·Z[h,b]·dy.
func (e *Estimate) addSlopes(p path, f int, byHouse []float64) {
	l, hz := e.lines, e.lines.hz[f]
	tx := l.Modem.Tx.at(hz)
	swap := 1 - tx/complex(l.Modem.RxOhm, 0)
	perTransfer, perOwn := 1/l.at(f).Between(p.from.Port, p.to.Port, l.voltages), swap/(e.own[p.from][f]*swap+tx)
	sent, heard := e.column(p.from)[f*len(l.houses):], e.column(p.to)[f*len(l.houses):]
	omega, scale := 2*math.Pi*hz, 20/math.Ln10/float64(len(l.hz))
	for h, z := range l.houses {
		if z == nil {
			continue
		}
		y := l.Houses[h].admittance(z, hz)
		perOhm := y * y * sent[h] * (heard[h]*perTransfer - sent[h]*perOwn)
		byHouse[3*h] += scale * real(perOhm) * z.R
		byHouse[3*h+1] -= scale * imag(perOhm) * omega * z.L
		if z.C > 0 {
			byHouse[3*h+2] -= scale * imag(perOhm) / (omega * z.C)
		}
	}
}

func (e *Estimate) column(c *coupler) []complex128 {
	if column, known := e.atHouses[c]; known {
		return column
	}
	l := e.lines
	column := make([]complex128, 0, len(l.hz)*len(l.Houses))
	for f := range l.hz {
		l.at(f).Solve(c.Port, l.voltages)
		for _, h := range l.Houses {
			column = append(column, l.voltages.At(l.port(h.Junction, h.Phase)))
		}
	}
	e.atHouses[c] = column
	return column
}

// NoiseDB is a station's noise in dBµV at a time of the run, or the typical one if
// at is nil, and how many dB that rises for each that the background does.
func (e *Estimate) NoiseDB(station int, at *time.Duration) (noiseDB, slope float64) {
	r, swing, on := e.receivers, 1.0, Schedule.Always
	if at != nil {
		swing, on = r.swing(*at), func(s Schedule) bool { return s.On(*at) }
	}
	disturbers, burst := r.those(on), r.bursts.typical()
	noiseDB = decibels(r.level(station, swing, burst, disturbers))
	if len(disturbers) == 0 {
		return noiseDB, 1
	}
	return noiseDB, decibels(r.level(station, swing*ratio(1), burst, disturbers)) - noiseDB
}
