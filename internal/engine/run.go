package engine

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/devices"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// Options are the choices that do not change a run's outcome.
type Options struct {
	Threads int // 0 means as many as help
	Log     hclog.Logger
	// Progress is told the share of the run that is done, by one goroutine at a time.
	Progress func(done float64)
	// OnShard is shown each shard before it runs, to attach tracers and
	// captures. Shards of different islands come from different goroutines.
	OnShard func(*Shard)
	// Drivers gives a device further drivers, which come before its own.
	Drivers func(device int) []devices.Driver
}

// step is how much simulated time passes between looks at the context.
const step = 10 * time.Second

// Run runs a plan to its end. If ctx ends first, the result is partial.
func Run(ctx context.Context, p *plan.Plan, options Options) (*result.Result, error) {
	began := time.Now()
	layout := NewLayout(p)
	threads := options.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	threads = max(min(threads, len(layout.Islands)), 1)

	var (
		mutex   sync.Mutex
		reports []*Report
		done    float64
		taken   atomic.Int64
		workers sync.WaitGroup
	)
	for range threads {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(layout.Islands) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				island := &layout.Islands[i]
				part := layout.Build(kernel.NewSystem(p.Seed, options.Log), island.Shards, &options)
				for now := kernel.Time(0); now < p.Duration && ctx.Err() == nil; {
					next := min(max(now, min(part.Next(), p.Duration))+step, p.Duration)
					part.Advance(next)
					if options.Progress != nil {
						mutex.Lock()
						done += float64(next-now) / float64(p.Duration) * float64(island.Devices) / float64(max(len(p.Devices), 1))
						options.Progress(min(done, 1))
						mutex.Unlock()
					}
					now = next
				}
				mutex.Lock()
				reports = append(reports, part.Reports()...)
				mutex.Unlock()
			}
		})
	}
	workers.Wait()
	r := layout.Merge(reports)
	r.Engine.Threads, r.Engine.WallS = threads, time.Since(began).Seconds()
	return r, nil
}
