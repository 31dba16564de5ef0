package cluster

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/internal/run/cluster/gate"
	"github.com/remplictl/rempli/internal/run/cluster/mesh"
)

const (
	// revisitEvery is how often a worker that was lost or never reached is tried again.
	revisitEvery = time.Second
	// vacancyPatience is how long a pool without workers waits for one.
	vacancyPatience = 3 * time.Second
)

// PoolConfig says which cluster to use.
type PoolConfig struct {
	Credentials
	Address string // of any member
	Threads int    // the most to use on each worker, or 0
	Log     hclog.Logger
}

// Pool is a caller's view of a cluster. It takes up workers that join or come
// back while it is open. Any number of goroutines may use it.
type Pool struct {
	config  PoolConfig
	client  *mesh.Client
	ctx     context.Context // ends when the pool closes
	cancel  context.CancelFunc
	lastJob atomic.Uint64

	mutex    sync.Mutex
	known    map[string]bool   // by the address that the cluster uses
	visits   map[string]*visit // the same
	untried  int               // known workers whose first visit is yet to succeed or fail
	lastLoss error
	changed  chan struct{} // closed and replaced when any of this changes
}

// Connect returns once it has tried every member of the cluster. See [gate.IsRefusal] for its errors.
func Connect(ctx context.Context, config PoolConfig) (*Pool, error) {
	g, err := gate.New(config.Token, config.Version)
	if err != nil {
		return nil, err
	}
	if _, err := g.Resolve(ctx, config.Address); err != nil {
		return nil, err
	}
	p := &Pool{config: config, known: map[string]bool{}, visits: map[string]*visit{}, changed: make(chan struct{})}
	if p.client, err = mesh.StartClient(g, config.Log); err != nil {
		return nil, err
	}
	p.ctx, p.cancel = context.WithCancel(context.Background())
	err = persist(ctx, connectPatience, func() error {
		v, err := p.arrive(ctx, config.Address)
		if err == nil {
			go p.keep(config.Address, v)
		}
		return err
	})
	if err == nil {
		err = p.await(ctx, func() bool { return p.untried == 0 })
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Close makes the workers drop whatever they hold for this caller.
func (p *Pool) Close() {
	p.cancel()
	p.client.Close()
}

// Size counts the workers and their threads.
func (p *Pool) Size() (workers, threads int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, v := range p.visits {
		threads += v.threads
	}
	return len(p.visits), threads
}

func (p *Pool) change(edit func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	edit()
	close(p.changed)
	p.changed = make(chan struct{})
}

// await calls done, with the mutex held, until it says true.
func (p *Pool) await(ctx context.Context, done func() bool) error {
	for ctx.Err() == nil {
		p.mutex.Lock()
		finished, changed := done(), p.changed
		p.mutex.Unlock()
		if finished {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// arrive begins a visit and adds the worker to the pool.
func (p *Pool) arrive(ctx context.Context, address string) (*visit, error) {
	link, member, err := p.client.Visit(ctx, address)
	if err != nil {
		return nil, err
	}
	var first notice
	if err := receive(link, &first); err != nil || first.Roster == nil {
		link.Close()
		return nil, fmt.Errorf("the worker at %s did not introduce itself: %w", address, err)
	}
	v := &visit{address: member, link: link, threads: max(first.Roster.Threads, 1)}
	if p.config.Threads > 0 {
		v.threads = min(v.threads, p.config.Threads)
	}
	p.change(func() { p.known[member], p.visits[member] = true, v })
	p.learn(first.Roster)
	return v, nil
}

func (p *Pool) learn(r *roster) {
	p.change(func() {
		for _, address := range r.Members {
			if !p.known[address] {
				p.known[address] = true
				p.untried++
				go p.discover(address)
			}
		}
	})
}

func (p *Pool) discover(address string) {
	v, err := p.arrive(p.ctx, address)
	if err != nil && p.ctx.Err() == nil {
		p.config.Log.Warn("going on without a worker", "reason", err)
	}
	p.change(func() { p.untried-- })
	p.keep(address, v)
}

// keep sees a visit through, if there is one, and begins another each time that one ends.
func (p *Pool) keep(address string, v *visit) {
	for {
		if v != nil {
			err := v.listen(p.learn)
			p.change(func() {
				delete(p.visits, v.address)
				p.lastLoss = fmt.Errorf("the last was %s: %w", v.address, err)
			})
			if p.ctx.Err() == nil {
				p.config.Log.Warn("lost a worker; its unfinished work goes to the others", "worker", v.address, "reason", err)
			}
		}
		if !sleep(p.ctx, revisitEvery) {
			return
		}
		v, _ = p.arrive(p.ctx, address)
	}
}

// claim takes a thread on each of up to count workers, the least busy first.
// It waits for a free one only if count is 1: parts of a split start together.
func (p *Pool) claim(ctx context.Context, count int) (claimed []*visit, err error) {
	for claimed == nil && err == nil {
		err = p.await(ctx, func() bool {
			claimed = p.pick(count)
			return claimed != nil || len(p.visits) == 0
		})
		if claimed == nil && err == nil {
			err = p.awaitWorker(ctx)
		}
	}
	return claimed, err
}

func (p *Pool) awaitWorker(ctx context.Context) error {
	patient, cancel := context.WithTimeout(ctx, vacancyPatience)
	defer cancel()
	if p.await(patient, func() bool { return len(p.visits) > 0 }) == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return fmt.Errorf("no worker is left in the cluster (%w). What had finished is kept", p.lastLoss)
}

func (p *Pool) pick(count int) []*visit {
	live := slices.DeleteFunc(slices.Collect(maps.Values(p.visits)), (*visit).lost)
	slices.SortFunc(live, func(a, b *visit) int {
		return cmp.Or(cmp.Compare(a.busy*b.threads, b.busy*a.threads), cmp.Compare(a.given, b.given), cmp.Compare(a.address, b.address))
	})
	if len(live) == 0 || count == 1 && live[0].busy >= live[0].threads {
		return nil
	}
	live = live[:min(count, len(live))]
	for _, v := range live {
		v.busy++
		v.given++
	}
	return live
}

func (p *Pool) release(claimed []*visit) {
	p.change(func() {
		for _, v := range claimed {
			v.busy--
		}
	})
}
