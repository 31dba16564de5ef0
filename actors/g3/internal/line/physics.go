package line

import (
	"math"
	"math/rand/v2"

	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/medium"
)

const (
	// rateSlopeDB is that of [medium.ErrorRate], along which an error rate is turned into an SNR.
	rateSlopeDB = 0.75
	// A mode loses half of its frames this far below its threshold, at which it loses a tenth:
	// on that curve, and on that of [medium.Signal].
	rateHalfDB   = rateSlopeDB * ln9
	signalHalfDB = 0.25 * ln9
	ln9          = 2.1972245773362196

	// certainDB above its threshold, no frame is lost on either curve.
	certainDB = 6
)

// Signal is a frame in a mode, as a medium that knows powers judges it.
func (s *Settings) Signal(mode phy.Mode, bytes int) medium.Signal {
	return medium.Signal{Band: s.Band.Name, ThresholdDB: s.Thresholds[mode] - signalHalfDB, Bytes: bytes}
}

// physics decides who senses and receives a frame. Powers are linear.
type physics struct {
	channel              *medium.Channel
	levels               medium.Levels // nil on a medium of error rates, where the noise is 1
	common               *Settings
	sense, capture, gain float64
	derived              [256]struct{ per, power float64 }
}

func newPhysics(channel *medium.Channel, s *Settings) physics {
	p := physics{channel: channel, levels: channel.Levels(), common: s, sense: ratio(s.CarrierSense), capture: ratio(s.Capture), gain: ratio(s.Offset)}
	for i := range p.derived {
		p.derived[i].per = 1
	}
	return p
}

func ratio(db float64) float64 { return math.Exp(db * (math.Ln10 / 10)) }

func decibels(ratio float64) float64 { return math.Log(ratio) * (10 / math.Ln10) }

// derivedDB is the SNR at which ROBO loses that share of its frames.
func (s *Settings) derivedDB(per float64) float64 {
	if per <= 0 {
		return s.Clean
	}
	return min(s.Thresholds[phy.ROBO]-rateHalfDB+float64(rateSlopeDB*math.Log(1/per-1)), s.Clean)
}

func (p *physics) power(from, to *modem) float64 {
	if p.levels != nil {
		return p.levels.Power(from.station, to.station) * p.gain
	}
	per := p.channel.PER(from.station, to.station)
	if per >= 1 {
		return 0
	}
	known := &p.derived[math.Float64bits(per)*0x9e3779b97f4a7c15>>56]
	if known.per != per {
		known.per, known.power = per, ratio(p.common.derivedDB(per))*p.gain
	}
	return known.power
}

func (p *physics) noise(at *modem, t *transmission) float64 {
	if p.levels == nil {
		return 1
	}
	return p.levels.Noise(at.station, t.start, t.end)
}

func (p *physics) senses(m *modem, t *transmission) bool {
	if m == t.sender {
		return true
	}
	power := p.power(t.sender, m)
	return power > 0 && power >= p.sense*p.noise(m, t)
}

type fate uint8

const (
	missed  fate = iota
	damaged      // but its address can be read
	whole
)

// interference is the mean power of the rivals over a frame, whose interleaver
// spreads a short overlap. It also reports whether the modem follows the frame at all:
// it follows the first that it senses, unless a later one is stronger by the capture ratio.
func (p *physics) interference(m *modem, t *transmission, power float64, rivals []*transmission) (mean float64, follows bool) {
	slot := p.common.Band.SymbolTime(2)
	for _, rival := range rivals {
		other := p.power(rival.sender, m)
		later := rival.start >= t.start+slot
		if rival.sender == m || later && other >= p.capture*power || !later && power < p.capture*other && p.senses(m, rival) {
			return 0, false
		}
		mean += other * float64(min(t.end, rival.end)-max(t.start, rival.start)) / float64(t.end-t.start)
	}
	return mean, true
}

// receive returns what becomes of a frame at a modem, and its SNR in dB.
func (p *physics) receive(m *modem, t *transmission, rivals []*transmission, random *rand.Rand) (fate, float64) {
	power := p.power(t.sender, m)
	if power == 0 {
		return missed, 0
	}
	others, follows := p.interference(m, t, power, rivals)
	if !follows {
		t.collided = t.collided || p.senses(m, t)
		return missed, 0
	}
	noise := p.noise(m, t)
	snr := decibels(power / (noise + others))
	if p.levels != nil && t.answers == nil && t.scheme.Tones != p.common.Band.AllTones() {
		snr = p.meanDB(m, t) + decibels(noise/(noise+others))
	}
	loss := p.loss(t, snr)
	if loss == 0 {
		return whole, snr
	}
	draw := random.Float64()
	if draw >= loss {
		return whole, snr
	}
	t.collided = t.collided || others > 0 && draw >= p.loss(t, snr+decibels((noise+others)/noise))
	if draw >= p.loss(t, snr+phy.HeaderGainDB) {
		return damaged, snr
	}
	return missed, snr
}

func (p *physics) loss(t *transmission, snrDB float64) float64 {
	mode, bytes := t.scheme.Mode, len(t.frame)-p.common.Band.HeaderBytes()
	if t.answers != nil {
		snrDB, bytes = snrDB+phy.HeaderGainDB, len(t.frame)
	}
	switch margin := snrDB - p.common.Thresholds[mode]; {
	case margin > certainDB:
		return 0
	case p.levels == nil:
		return medium.ErrorRate(margin + rateHalfDB)
	}
	return p.common.Signal(mode, bytes).ErrorRate(ratio(snrDB))
}

// groupsDB is the SNR of each tone group, without rivals.
func (p *physics) groupsDB(m *modem, t *transmission) []float64 {
	groups := make([]float64, p.common.Band.Groups)
	if p.levels == nil {
		flat := decibels(p.power(t.sender, m))
		for i := range groups {
			groups[i] = flat
		}
		return groups
	}
	p.levels.GroupSNR(t.sender.station, m.station, t.start, t.end, groups)
	for i, snr := range groups {
		groups[i] = decibels(snr * p.gain)
	}
	return groups
}

// meanDB is the SNR over the tones that a frame uses.
func (p *physics) meanDB(m *modem, t *transmission) float64 {
	sum, used := 0.0, 0.0
	for group, snr := range p.groupsDB(m, t) {
		if t.scheme.Tones>>group&1 != 0 {
			sum, used = sum+snr, used+1
		}
	}
	return sum / used
}

func (p *physics) advise(m *modem, t *transmission) phy.Scheme {
	return p.common.Band.Choose(p.groupsDB(m, t), &p.common.Thresholds)
}
