package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// Options are the choices that do not change a run's outcome.
type Options struct {
	// Threads is the most that may be used. They are tried from the start, and
	// kept while they help. 0 means all cores, once the run has proved long.
	Threads int
	// Eager keeps the threads even where they slow the run, for tests and measurements.
	Eager bool
	Log   hclog.Logger
	// Progress is told the share of the run that is done, by one goroutine at a time.
	Progress func(done float64)
	// OnShard is shown each shard before it runs, to attach tracers and captures.
	// It, and what it attaches, may be called for different shards at once.
	OnShard func(*Shard)
	// Explain adds each device's path and cause to the result.
	Explain bool
}

// Islands with up to inStepDevices in all stay in memory and run in step, so that
// a run stopped early is a snapshot of one instant. More are built, run and
// dropped in lots. A lot shares an actor system, which weighs as much as 500 devices.
const (
	inStepDevices = 20_000
	lotDevices    = 2_000
)

// Run runs a plan to its end. If ctx ends first, the result is partial.
func Run(ctx context.Context, p *plan.Plan, options Options) (*result.Result, error) {
	began := time.Now()
	layout, cores := NewLayout(p), NewCores(options.Threads)
	reports, err := layout.RunIslands(ctx, cores, layout.LargestFirst(), options)
	if err != nil {
		return nil, err
	}
	r := layout.Merge(reports)
	if options.Explain {
		layout.Explain(r, reports)
	}
	r.Engine.Threads, r.Engine.WallS = cores.Peak(), time.Since(began).Seconds()
	return r, nil
}

// LargestFirst lists the islands in the order that keeps threads busy to the end.
func (l *Layout) LargestFirst() []int {
	islands := make([]int, len(l.Islands))
	for i := range islands {
		islands[i] = i
	}
	slices.SortStableFunc(islands, func(a, b int) int { return cmp.Compare(l.Islands[b].Devices, l.Islands[a].Devices) })
	return islands
}

// Weight counts the devices of some islands, and at least one for each.
func (l *Layout) Weight(islands []int) int {
	weight := 0
	for _, island := range islands {
		weight += max(l.Islands[island].Devices, 1)
	}
	return weight
}

// Lots cuts a list of islands into at least count lots, where it can, that are
// each small enough to hold in memory.
func (l *Layout) Lots(islands []int, count int) [][]int {
	var lots [][]int
	most, first, weight := min(lotDevices, l.Weight(islands)/count), 0, 0
	for i := range islands {
		weight += l.Weight(islands[i : i+1])
		if i+1 == len(islands) || weight+l.Weight(islands[i+1:i+2]) > most {
			lots, first, weight = append(lots, islands[first:i+1]), i+1, 0
		}
	}
	return lots
}

// RunIslands runs whole islands on some cores, which other calls may share, and
// returns the reports of the shards that were built before ctx ended.
func (l *Layout) RunIslands(ctx context.Context, cores *Cores, islands []int, options Options) ([]*Report, error) {
	r := &runner{Layout: l, cores: cores, options: &options, weight: l.Weight(islands), began: time.Now()}
	lots := [][]int{islands}
	if r.weight > inStepDevices {
		lots = l.Lots(islands, 1)
	}
	reports := make([][]*Report, len(lots))
	group, ctx := errgroup.WithContext(ctx)
	for i := 0; i < len(lots) && cores.acquire(ctx); i++ {
		group.Go(func() (err error) {
			defer cores.release(1)
			reports[i], err = r.runLot(ctx, lots[i])
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(reports...), err
}

// runner is one call of RunIslands.
type runner struct {
	*Layout
	cores   *Cores
	options *Options
	weight  int
	began   time.Time

	mutex sync.Mutex
	done  float64
}

// mayBorrow reports whether it is worth trying further threads.
func (r *runner) mayBorrow() bool {
	const longRun = 50 * time.Millisecond
	return r.options.Threads > 0 || time.Since(r.began) > longRun
}

// progressed notes that an island has run for some more simulated time.
func (r *runner) progressed(island int, by time.Duration) {
	if r.options.Progress == nil {
		return
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.done += float64(by) / float64(r.Plan.Duration) * float64(r.Weight([]int{island})) / float64(r.weight)
	r.options.Progress(min(r.done, 1))
}

// build turns a panic into an error, since no shard is there yet to record it.
func (r *runner) build(do func()) (err error) {
	defer func() {
		if reason := recover(); reason != nil {
			err = fmt.Errorf("building the network failed, which is a bug in remplictl: %v", reason)
		}
	}()
	do()
	return nil
}
