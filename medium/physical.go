package medium

import "github.com/remplictl/rempli/actors/kernel"

// How far below what the usual frame needs, at a receiver's quietest, a link
// still counts: as within reach, and as a part of a sum of powers.
var (
	reachFloor = ratio(-3)
	sumFloor   = ratio(-17)
)

// physical is what a Channel knows once it has Levels.
type physical struct {
	Levels
	channel          *Channel
	usual            Signal
	threshold, needs float64 // the SNR of a frame of 64 bytes, and of the usual one
	now              func() kernel.Time
	// A link is sure from sureAt[receiver] up. In parts, the rate of a weaker one is its share of that.
	sureAt []float64
	parts  *Table
	adder  adder // or nil
}

// adder is Levels that can add up many senders without a call for each.
type adder interface {
	PowerOfAll(senders []int32, to int) float64
}

// NewPhysicalChannel returns a channel without faults on which the SNR decides.
// Its error rates are those of the usual frame, if it is sent now.
func NewPhysicalChannel(levels Levels, stations int, usual Signal, now func() kernel.Time) *Channel {
	c := &Channel{}
	c.physical = &physical{
		channel: c, usual: usual, threshold: ratio(usual.ThresholdDB), needs: ratio(usual.NeedsDB()),
		now: now, sureAt: make([]float64, stations),
	}
	c.SetLevels(levels)
	return c
}

// SetLevels replaces the levels of a physical channel, as when a cable is cut.
func (c *Channel) SetLevels(levels Levels) {
	p := c.physical
	p.Levels = levels
	p.adder, _ = levels.(adder)
	quietest := make([]float64, len(p.sureAt))
	for at := range quietest {
		least, most := levels.NoiseRange(at, p.usual.AirTime)
		quietest[at], p.sureAt[at] = least*p.needs, most*p.needs*certain
	}
	c.SetTable(NewTable(shares{p, quietest, reachFloor}, len(quietest)))
	p.parts = NewTable(shares{p, quietest, sumFloor}, len(quietest))
}

// shares is the Model whose rates are the shares of physical.parts.
type shares struct {
	*physical
	quietest []float64
	floor    float64
}

func (s shares) Row(from int, share []float64) {
	for to := range share {
		switch power := s.Levels.Power(from, to); {
		case power >= s.sureAt[to]:
			share[to] = 0
		case power > s.quietest[to]*s.floor:
			share[to] = power / s.sureAt[to]
		default:
			share[to] = 1
		}
	}
}

// Levels returns the channel's powers, in which a cut link has none. It is nil
// for a medium that gives only error rates.
func (c *Channel) Levels() Levels {
	if c.physical == nil {
		return nil
	}
	return c.physical
}

func (p *physical) Power(from, to int) float64 {
	if from == to || p.channel.isCut(from, to) {
		return 0
	}
	return p.Levels.Power(from, to)
}

func (p *physical) GroupSNR(from, to int, start, end kernel.Time, snr []float64) {
	if p.Power(from, to) == 0 {
		clear(snr)
		return
	}
	p.Levels.GroupSNR(from, to, start, end, snr)
}

func (p *physical) per(from, to int) float64 {
	switch out := p.channel.table.from(from)[to>>6]; {
	case out.reach&(1<<(to&63)) == 0:
		return 1
	case out.sure&(1<<(to&63)) != 0:
		return 0
	}
	return missAt(p.margin(from, to))
}

// margin is how many times the SNR that it needs the usual frame has, if it is sent now.
func (p *physical) margin(from, to int) float64 {
	now := p.now()
	return p.Levels.Power(from, to) / (p.needs * p.Noise(to, now, now+p.usual.AirTime))
}

// Miss is the chance that a station of a physical channel misses a frame in the
// usual modulation, which reaches it with that power among rivals that have
// theirs together. A receiver follows one frame at a time, so the frame must
// also be stronger than its rivals.
func (c *Channel) Miss(at int, power, rivals float64, bytes int, start, end kernel.Time) float64 {
	if power <= rivals {
		return 1
	}
	p := c.physical
	return missAt(power / (p.needsFor(bytes) * (p.Noise(at, start, end) + rivals)))
}

// needsFor is the SNR that a frame of that length needs.
func (p *physical) needsFor(bytes int) float64 {
	if bytes < len(lengthCosts) {
		return p.threshold * lengthCosts[bytes]
	}
	return p.threshold * ratio(Signal{Bytes: bytes}.NeedsDB())
}

var lengthCosts = func() (costs [256]float64) {
	for bytes := range costs {
		costs[bytes] = ratio(Signal{Bytes: bytes}.NeedsDB())
	}
	return costs
}()
