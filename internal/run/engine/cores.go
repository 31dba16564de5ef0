package engine

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Cores is a budget of threads. Work that waits for one comes before work that
// would only borrow it.
type Cores struct {
	taken chan struct{}
	outer *Cores // a larger budget, from which each thread is taken too
	mutex sync.Mutex
	peak  int
}

// NewCores makes a budget of that many threads, or with 0 of one for each core.
func NewCores(threads int) *Cores {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Cores{taken: make(chan struct{}, threads), peak: 1}
}

// Account shares the budget, and has a Peak of its own.
func (c *Cores) Account() *Cores { return &Cores{taken: c.taken, outer: c.outer, peak: 1} }

// Limited uses at most that many of the budget's threads, or with 0 any number.
func (c *Cores) Limited(threads int) *Cores {
	if threads <= 0 || threads >= c.Count() {
		return c
	}
	return &Cores{taken: make(chan struct{}, threads), outer: c, peak: 1}
}

// Count is the size of the budget.
func (c *Cores) Count() int { return cap(c.taken) }

// Peak is the most threads that have been at work at once.
func (c *Cores) Peak() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.peak
}

func (c *Cores) notePeak() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.peak = max(c.peak, len(c.taken))
}

// acquire waits for a thread, unless ctx ends.
func (c *Cores) acquire(ctx context.Context) bool {
	if ctx.Err() != nil {
		return false
	}
	select {
	case c.taken <- struct{}{}:
		if c.outer != nil && !c.outer.acquire(ctx) {
			<-c.taken
			return false
		}
		c.notePeak()
		return true
	case <-ctx.Done():
		return false
	}
}

// borrow takes as many of the wanted threads as are free.
func (c *Cores) borrow(wanted int) int {
	for got := range wanted {
		select {
		case c.taken <- struct{}{}:
			if c.outer != nil && c.outer.borrow(1) == 0 {
				<-c.taken
				return got
			}
			c.notePeak()
		default:
			return got
		}
	}
	return wanted
}

func (c *Cores) release(threads int) {
	if c.outer != nil {
		c.outer.release(threads)
	}
	for range threads {
		<-c.taken
	}
}

// each calls job(0) to job(n-1) on the caller's thread and up to helpers more.
// A thread that finds no job left is freed at once, so that the jobs still
// running can borrow it; the last one is the caller's again.
func (c *Cores) each(n, helpers int, job func(i int)) {
	var next, working atomic.Int64
	work := func() {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			job(int(i))
		}
		if working.Add(-1) > 0 {
			c.release(1)
		}
	}
	helpers = c.borrow(helpers)
	working.Store(int64(helpers) + 1)
	var group sync.WaitGroup
	for range helpers {
		group.Go(work)
	}
	work()
	group.Wait()
}
