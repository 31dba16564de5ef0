package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
)

const (
	// maxAttempts keeps a task that kills its worker, by its memory say, from killing them all.
	maxAttempts = 5
	// lotsPerThread lets fast workers take more than slow ones.
	lotsPerThread = 4
	// hugeIslandDevices may not fit one worker. A smaller island runs far faster whole than split.
	hugeIslandDevices = 250_000
)

// RunOptions change only how a plan is spread.
type RunOptions struct {
	Explain bool // add each device's path and cause to the result
	// OneOfMany says that other runs fill the cluster, so a small one stays whole.
	OneOfMany bool
	Progress  func(done float64)
}

// job is one call of Run.
type job struct {
	pool    *Pool
	id      uint64
	layout  *engine.Layout
	outline func() []byte
	running context.Context
	ledger  ledger
	loads   sync.Map // *visit to a func() error that sends it the outline once
}

// lot is what is given out, and given out again after a loss: whole islands, or one in several parts.
type lot struct {
	islands []int
	parts   int
}

// Run runs a plan on the cluster. If ctx ends first, the result is partial.
// With an error it is partial too, and holds what was finished.
func (p *Pool) Run(ctx context.Context, pl *plan.Plan, options RunOptions) (*result.Result, error) {
	began := time.Now()
	j := &job{pool: p, id: p.lastJob.Add(1), layout: engine.NewLayout(pl), running: ctx}
	j.outline = sync.OnceValue(func() []byte { return encode(outline(pl)) })
	j.ledger = ledger{progress: options.Progress, weight: j.layout.Weight(j.layout.LargestFirst()), shares: map[string]*share{}}
	workers, threads := p.Size()
	if options.OneOfMany {
		threads = 0
	}
	err := j.runLots(cut(j.layout, workers, threads))
	j.loads.Range(func(key, _ any) bool {
		if v, ok := key.(*visit); ok {
			v.tell(&order{Kind: orderForget, Job: j.id})
			j.ledger.noteLoss(v)
		}
		return true
	})
	r := j.layout.Merge(j.ledger.reports)
	if options.Explain {
		j.layout.Explain(r, j.ledger.reports)
	}
	r.Engine.Placement, r.Engine.Threads = j.ledger.placement()
	r.Engine.WallS = time.Since(began).Seconds()
	return r, err
}

// cut splits the largest island that has several shards, if the plan says so or it is huge.
func cut(l *engine.Layout, workers, threads int) []*lot {
	islands := l.LargestFirst()
	var lots []*lot
	if i := slices.IndexFunc(islands, func(island int) bool { return len(l.Islands[island].Shards) > 1 }); i >= 0 {
		largest := &l.Islands[islands[i]]
		parts := (largest.Devices + hugeIslandDevices - 1) / hugeIslandDevices
		if asked := l.Plan.Split; asked != nil && *asked {
			parts = workers
		} else if asked != nil {
			parts = 1
		}
		if parts = min(parts, workers, len(largest.Shards)); parts > 1 {
			lots = append(lots, &lot{[]int{islands[i]}, parts})
			islands = slices.Delete(islands, i, i+1)
		}
	}
	for _, whole := range l.Lots(islands, max(threads*lotsPerThread, 1)) {
		lots = append(lots, &lot{whole, 1})
	}
	return lots
}

func (j *job) runLots(lots []*lot) error {
	// Ctrl-C ends running; tasks under way stay alive to hand in what they have.
	group, alive := errgroup.WithContext(context.WithoutCancel(j.running))
	claiming, stopClaiming := context.WithCancel(j.running)
	defer stopClaiming()
	defer context.AfterFunc(alive, stopClaiming)()
	for _, l := range lots {
		claimed, err := j.pool.claim(claiming, l.parts)
		group.Go(func() error { return j.seeThrough(alive, claiming, l, claimed, err) })
		if err != nil {
			break
		}
	}
	return group.Wait()
}

// seeThrough attempts a lot, beginning with the outcome of its first claim, until it is done.
func (j *job) seeThrough(alive, claiming context.Context, l *lot, claimed []*visit, err error) error {
	for attempts := 1; err == nil; {
		err = j.attempt(alive, l, claimed)
		j.pool.release(claimed)
		switch {
		case !errors.Is(err, errPassing):
			return err
		case len(claimed) > 1:
			// With one part fewer each time, workers that cannot reach each other still get it done.
			l.parts = len(claimed) - 1
			j.pool.config.Log.Warn("starting the split island again", "parts", l.parts, "reason", err)
		case attempts == maxAttempts:
			return fmt.Errorf("gave up on a task after %d attempts. The last was %w. If its workers are still running, check the network; "+
				"if they were killed, they may lack memory, which split = true in the simulation block spreads", attempts, err)
		default:
			attempts++
		}
		claimed, err = j.pool.claim(claiming, l.parts)
	}
	if claiming.Err() != nil {
		return nil //nolint:nilerr // the run was stopped, or another lot has the error
	}
	return err
}

func (j *job) attempt(alive context.Context, l *lot, claimed []*visit) error {
	// All parts hold the plan before any starts, since they wait only seconds for each other.
	var loading errgroup.Group
	for _, v := range claimed {
		loading.Go(j.loader(alive, v))
	}
	if err := loading.Wait(); err != nil {
		return err
	}
	tasks, answers := j.tasks(l, claimed), make([]*notice, len(claimed))
	progress := j.ledger.track(j.layout.Weight(l.islands))
	group, alive := errgroup.WithContext(alive)
	for i, v := range claimed {
		group.Go(func() (err error) {
			answers[i], err = v.ask(alive, j.running, &order{Kind: orderRun, Job: j.id, Task: tasks[i]}, progress)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		progress(0)
		return err
	}
	progress(1)
	for i, v := range claimed {
		j.ledger.add(v.address, tasks[i], answers[i])
	}
	return nil
}

func (j *job) loader(alive context.Context, v *visit) func() error {
	found, _ := j.loads.LoadOrStore(v, sync.OnceValue(func() error {
		_, err := v.ask(alive, alive, &order{Kind: orderLoad, Job: j.id, Plan: j.outline(), Threads: j.pool.config.Threads}, nil)
		return err
	}))
	load, _ := found.(func() error)
	return load
}

// tasks makes one for each claimed worker.
func (j *job) tasks(l *lot, claimed []*visit) []*task {
	if len(claimed) == 1 {
		var shards []int
		for _, island := range l.islands {
			shards = append(shards, j.layout.Islands[island].Shards...)
		}
		return []*task{{Islands: l.islands, Media: mediaOf(j.layout.Plan, shards)}}
	}
	whole := split{Name: rand.Text(), Shards: divide(j.layout, l.islands[0], len(claimed))}
	for _, v := range claimed {
		whole.Workers = append(whole.Workers, v.address)
	}
	var tasks []*task
	for part, shards := range whole.Shards {
		own := whole
		own.Part = part
		tasks = append(tasks, &task{Split: &own, Media: mediaOf(j.layout.Plan, shards)})
	}
	return tasks
}
