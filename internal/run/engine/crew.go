package engine

import (
	"runtime"
	"sync/atomic"
)

// crew runs the shards of a window on several threads. A window holds only
// microseconds of work, less than it takes to wake a thread, so helpers spin.
// The leader waits only for jobs that a helper has begun, never for a helper.
type crew struct {
	// open holds the range of unclaimed jobs: its start above, its end below. The
	// leader claims from the start and helpers from the end, so that a shard
	// tends to stay in one core's cache.
	open      atomic.Uint64
	dismissed atomic.Bool
	job       func(i int)
	_         [64]byte // keeps the two counters on separate cache lines
	helped    atomic.Uint64
	_         [64]byte
	owed      uint64 // the jobs ever left to helpers
}

const (
	oneFromStart = 1 << 32
	// spinsPerYield lets the collector and the network have their turn.
	spinsPerYield = 1 << 14
)

func hire(helpers int) *crew {
	c := &crew{}
	for range helpers {
		go c.help()
	}
	return c
}

func (c *crew) dismiss() { c.dismissed.Store(true) }

// each is a kernel.Crew.
func (c *crew) each(n int, job func(i int)) {
	c.job = job
	c.open.Store(oneFromStart | uint64(n))
	job(0)
	for {
		open := c.open.Load()
		start, end := open/oneFromStart, open%oneFromStart
		if start == end {
			c.owed += uint64(n) - end
			break
		}
		if c.open.CompareAndSwap(open, open+oneFromStart) {
			job(int(start))
		}
	}
	for spins := 1; c.helped.Load() != c.owed; spins++ {
		if spins%spinsPerYield == 0 {
			runtime.Gosched()
		}
	}
}

func (c *crew) help() {
	for spins := 1; !c.dismissed.Load(); spins++ {
		open := c.open.Load()
		if start, end := open/oneFromStart, open%oneFromStart; start < end && c.open.CompareAndSwap(open, open-1) {
			c.job(int(end - 1))
			c.helped.Add(1)
			spins = 0
		} else if spins%spinsPerYield == 0 {
			runtime.Gosched()
		}
	}
}
