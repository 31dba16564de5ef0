package circuit

import (
	"time"

	"github.com/remplictl/rempli/medium"
)

// Solution is a network's links for one seed. It is the medium.Levels of a run,
// in µV², and a medium.Model that gives the error rates at the typical noise.
// Only one goroutine may use it at a time.
type Solution struct {
	*receivers
	lines   *lines
	sent    float64
	gains   []float32 // by receiver, since powers are summed there, and then by sender
	typical []float64 // the noise, by station
	shapes  map[[2]int32][]float32
}

// Solve works out every link.
func (n *Network) Solve(seed uint64) *Solution {
	c := n.chance(seed)
	l := newLines(n, c)
	s := &Solution{lines: l, sent: ratio(n.Modem.TxDBuV), gains: l.gains(), shapes: map[[2]int32][]float32{}}
	s.receivers = newReceivers(l, c)
	s.typical = s.TypicalNoise()
	clear(l.factors) // most link layers never ask for tone groups
	for _, m := range n.Measured {
		s.gains[m.To*len(n.Stations)+m.From] = float32(max(m.snr(n.Usual)*s.typical[m.To]/s.sent, leastGain))
	}
	return s
}

// flawlessDB is the margin assumed of a link that was measured to lose nothing.
const flawlessDB = 10

func (m *Measured) snr(usual medium.Signal) float64 {
	switch {
	case m.SNRdB != nil:
		return ratio(*m.SNRdB)
	case m.PER >= 1:
		return 0
	case m.PER <= 0:
		return ratio(usual.NeedsDB() + flawlessDB)
	}
	return ratio(SNRdBFor(usual, m.PER))
}

// SNRdBFor is the SNR at which such frames have an error rate between 0 and 1.
func SNRdBFor(signal medium.Signal, per float64) float64 {
	low, high := signal.NeedsDB()-flawlessDB, signal.NeedsDB()+flawlessDB
	for range 40 {
		if middle := (low + high) / 2; signal.ErrorRate(ratio(middle)) > per {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// Power implements medium.Levels.
func (s *Solution) Power(from, to int) float64 {
	return s.sent * float64(s.gains[to*len(s.typical)+from])
}

// PowerOfAll is the sum of Power over some senders.
func (s *Solution) PowerOfAll(senders []int32, to int) float64 {
	gains, sum := s.gains[to*len(s.typical):][:len(s.typical)], 0.0
	for _, from := range senders {
		sum += float64(gains[from])
	}
	return s.sent * sum
}

// LossDB is a link's loss from the sender's EMF, as the mean over the tone groups.
func (s *Solution) LossDB(from, to int) float64 {
	return min(-decibels(float64(s.gains[to*len(s.typical)+from])), MaxLossDB)
}

// SNRdB is a link's SNR at the typical noise.
func (s *Solution) SNRdB(from, to int) float64 { return decibels(s.Power(from, to) / s.typical[to]) }

// Row implements medium.Model.
func (s *Solution) Row(from int, per []float64) { s.RowAt(s.typical, from, per) }

// RowAt is Row at another noise, such as [Solution.WorstNoise].
func (s *Solution) RowAt(noise []float64, from int, per []float64) {
	needs := ratio(s.Usual.NeedsDB())
	for to := range per {
		switch snr := s.Power(from, to) / noise[to]; {
		case snr > 2*needs:
			per[to] = 0
		case snr < needs/2:
			per[to] = 1
		default:
			per[to] = s.Usual.ErrorRate(snr)
		}
	}
}

// TypicalNoise is each station's at the middle of the daily swing, with the disturbers that are never off.
func (s *Solution) TypicalNoise() []float64 { return s.noises(1, s.those(Schedule.Always)) }

// WorstNoise is each station's at the worst hour, with all disturbers on.
func (s *Solution) WorstNoise() []float64 {
	return s.noises(ratio(s.Network.Noise.DailyDB/2), s.those(ever))
}

// NoiseAt is each station's at a time of the run, over many half cycles.
func (s *Solution) NoiseAt(at time.Duration) []float64 {
	return s.noises(s.swing(at), s.those(func(schedule Schedule) bool { return schedule.On(at) }))
}

// SwingDB is how far the background is above the typical one at a time of the run.
func (s *Solution) SwingDB(at time.Duration) float64 { return decibels(s.swing(at)) }

// NoiseWith is each station's with the background so far above the typical one, and those disturbers on.
func (s *Solution) NoiseWith(swingDB float64, on []int) []float64 {
	return s.noises(ratio(swingDB), on)
}

// RiseDB is how much a disturber alone raises a station's typical noise.
func (s *Solution) RiseDB(disturber, at int) float64 {
	burst := s.bursts.typical()
	return decibels(s.level(at, 1, burst, []int{disturber}) / s.level(at, 1, burst, nil))
}

func (s *Solution) noises(swing float64, on []int) []float64 {
	noise := make([]float64, len(s.Stations))
	for at := range noise {
		noise[at] = s.level(at, swing, s.bursts.typical(), on)
	}
	return noise
}

// Loudest is the index of the disturber that raises a station's noise most, and
// by how many dB it does so alone. It is -1 if there are none.
func (s *Solution) Loudest(at int) (disturber int, riseDB float64) {
	disturber = -1
	for d := range s.Disturbers {
		if rise := s.RiseDB(d, at); rise > riseDB || disturber < 0 {
			disturber, riseDB = d, rise
		}
	}
	return disturber, riseDB
}

// GroupSNR implements medium.Levels.
func (s *Solution) GroupSNR(from, to int, start, end time.Duration, snr []float64) {
	shape, noise, received := s.shape(from, to), s.groups(to, start, end), s.Power(from, to)
	for f := range noise {
		noise[f] = received * float64(shape[f]) / noise[f]
	}
	for g := range snr {
		first := g * len(noise) / len(snr)
		if snr[g] = noise[first]; len(noise) > len(snr) {
			snr[g] = geometricMean(noise[first : (g+1)*len(noise)/len(snr)])
		}
	}
}

// shape is a link's gain at each frequency over their mean. Few links are ever
// asked for it, so it is worked out then.
func (s *Solution) shape(from, to int) []float32 {
	const remembered = 1 << 18
	key := [2]int32{int32(from), int32(to)}
	if shape, known := s.shapes[key]; known {
		return shape
	}
	if len(s.shapes) == remembered {
		clear(s.shapes)
	}
	gains := s.lines.path(from, to).gains
	shape, mean := make([]float32, len(gains)), geometricMean(gains)
	for f, gain := range gains {
		shape[f] = float32(gain / mean)
	}
	s.shapes[key] = shape
	return shape
}
