package circuit

import (
	"time"
)

// receivers is the noise at each station, in µV². What it gives follows from
// the arguments alone; it only remembers what it last worked out.
type receivers struct {
	*Network
	bursts     bursts
	background []float64   // by station
	phases     []int       // by station: whose bursts it meets
	slope      []float64   // by frequency: the factor on the background
	carried    [][]float32 // by disturber, then by station and frequency
	scratch    []float64

	// The stretch of time in which only the bursts change.
	from, until time.Duration
	swung       float64
	on          []int     // disturbers
	steady      []float64 // by station: the noise between bursts, or 0 until asked for

	// The last frame.
	start, end time.Duration
	burst      [3]float64 // by phase: the factor, or 0 until asked for
}

func newReceivers(l *lines, c chance) *receivers {
	r := &receivers{Network: l.Network, bursts: l.bursts(), steady: make([]float64, len(l.Stations)), scratch: make([]float64, len(l.hz)), start: -1}
	for i, s := range l.Stations {
		j := &l.Junctions[s.Junction]
		r.background = append(r.background, ratio(l.Noise.DBuV+j.NoiseDB+(1-j.Known)*l.Noise.SpreadDB*c.normal("site/"+j.Name)))
		r.phases = append(r.phases, l.couplers[i][0].Phase)
	}
	for _, hz := range l.hz {
		r.slope = append(r.slope, ratio(backgroundDBPerHz*((l.hz[0]+l.hz[len(l.hz)-1])/2-hz)))
	}
	for i := range l.Disturbers {
		r.carried = append(r.carried, l.carry(&l.Disturbers[i]))
	}
	return r
}

// carry gives what a disturber makes at each station and frequency: for one on
// all phases, the mean over them.
func (l *lines) carry(d *Disturber) []float32 {
	carried := make([]float32, len(l.Stations)*len(l.hz))
	for f, current := range d.current(&l.Settings) {
		for _, port := range l.ports(d.Junction, d.Phase) {
			l.at(f).Solve(port, l.voltages)
			for station, couplers := range l.couplers {
				for _, c := range couplers {
					carried[station*len(l.hz)+f] += float32(current * power(l.voltages.At(c.Port)) * c.pickup[f] / float64(len(couplers)))
				}
			}
		}
	}
	return carried
}

// spectrum is the noise at each frequency, with that factor on the background
// and those disturbers on. It lasts until the next call.
func (r *receivers) spectrum(at int, factor float64, on []int) []float64 {
	for f := range r.scratch {
		r.scratch[f] = r.background[at] * factor * r.slope[f]
		for _, d := range on {
			r.scratch[f] += float64(r.carried[d][at*len(r.slope)+f])
		}
	}
	return r.scratch
}

// between is the noise in the band between bursts.
func (r *receivers) between(at int, swing float64, on []int) float64 {
	if len(on) == 0 {
		return r.background[at] * swing
	}
	return geometricMean(r.spectrum(at, swing, on))
}

// level is the noise in the band. Bursts raise the background, and not the disturbers.
func (r *receivers) level(at int, swing, burst float64, on []int) float64 {
	return r.between(at, swing, on) + r.background[at]*swing*(burst-1)
}

// those lists the disturbers whose schedules pass a test.
func (r *receivers) those(test func(Schedule) bool) (on []int) {
	for i := range r.Disturbers {
		if test(r.Disturbers[i].Schedule) {
			on = append(on, i)
		}
	}
	return on
}

func (r *receivers) moveTo(at time.Duration) {
	if r.from <= at && at < r.until {
		return
	}
	r.from = at.Truncate(swingStep)
	r.until, r.swung, r.on = r.from+swingStep, r.swing(at), r.on[:0]
	for i := range r.Disturbers {
		on, from, until := r.Disturbers[i].state(at)
		if r.from, r.until = max(r.from, from), min(r.until, until); on {
			r.on = append(r.on, i)
		}
	}
	clear(r.steady)
}

// Noise implements medium.Levels. A disturber counts if it is on when the frame begins.
func (r *receivers) Noise(at int, start, end time.Duration) float64 {
	if start != r.start || end != r.end {
		r.start, r.end, r.burst = start, end, [3]float64{}
		r.moveTo(start)
	}
	phase := r.phases[at]
	if r.burst[phase] == 0 {
		r.burst[phase] = r.bursts.during(phase, start, end)
	}
	if r.steady[at] == 0 {
		r.steady[at] = r.between(at, r.swung, r.on)
	}
	return r.steady[at] + r.background[at]*r.swung*(r.burst[phase]-1)
}

// NoiseRange implements medium.Levels.
func (r *receivers) NoiseRange(at int, airTime time.Duration) (least, most float64) {
	swing := ratio(r.Network.Noise.DailyDB / 2)
	return r.between(at, 1/swing, r.those(Schedule.Always)), r.level(at, swing, r.bursts.worst(airTime), r.those(ever))
}

func ever(Schedule) bool { return true }

// groups is the noise of a frame at each frequency, with the geometric mean that Noise gives.
func (r *receivers) groups(at int, start, end time.Duration) []float64 {
	raised := r.Noise(at, start, end) / r.steady[at]
	noise := r.spectrum(at, r.swung, r.on)
	for f := range noise {
		noise[f] *= raised
	}
	return noise
}
