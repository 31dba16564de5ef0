// Package clock is a device's crystal, and its estimate of the PAN
// coordinator's time from timestamps (clause 5.1.13.6).
//
// It imports nothing else from this module.
package clock

import "time"

// Clock estimates PAN time. The zero value is exact, as the PAN coordinator's is.
//
// Its methods take simulated time only to read the crystal.
type Clock struct {
	drift       float64       // of the crystal
	baseline    time.Duration // that an estimate of the rate needs; 0 never makes one
	rate        float64       // PAN time gained for each unit of crystal time
	first, last fix
	fixed       bool
}

// fix pairs a reading of the crystal with the PAN time of the same instant.
type fix struct{ crystal, pan time.Duration }

// New returns a clock whose crystal gains driftPPM. Once its timestamps span
// baseline it corrects its rate too. With a baseline of 0 it only steps.
func New(driftPPM float64, baseline time.Duration) Clock {
	return Clock{drift: driftPPM / 1e6, baseline: baseline}
}

// read gives whole microseconds, as a hardware timer does.
func (c *Clock) read(at time.Duration) time.Duration {
	return (at + time.Duration(float64(at)*c.drift)).Truncate(time.Microsecond)
}

// Correct takes a timestamp, and the instant at which its slot was seen to start.
func (c *Clock) Correct(seen, timestamp time.Duration) {
	c.last = fix{c.read(seen), timestamp}
	if !c.fixed {
		c.first, c.fixed = c.last, true
	}
	// The longer the span, the less the error of any one reading matters.
	if span := c.last.crystal - c.first.crystal; c.baseline > 0 && span >= c.baseline {
		c.rate = float64(c.last.pan-c.first.pan-span) / float64(span)
	}
}

// Forget drops what was learnt from an earlier coordinator.
func (c *Clock) Forget() { c.fixed, c.rate = false, 0 }

// Ahead is by how much the estimate runs ahead of PAN time, and so how early the device acts.
func (c *Clock) Ahead(at time.Duration) time.Duration {
	if !c.fixed {
		return 0
	}
	since := c.read(at) - c.last.crystal
	return c.last.pan + since + time.Duration(float64(since)*c.rate) - at
}
