package parallel

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// Width says how many runs may overlap now. It changes as a cluster's workers come and go. nil means one.
type Width func() int

// Fixed is a width that never changes.
func Fixed(runs int) Width { return func() int { return runs } }

// Group is an errgroup whose limit is a Width. One goroutine may call its methods.
type Group struct {
	group   *errgroup.Group
	width   Width
	running atomic.Int64
	ended   chan struct{}
}

// WithContext is as in errgroup: the context ends at the first error.
func WithContext(ctx context.Context, width Width) (*Group, context.Context) {
	if width == nil {
		width = Fixed(1)
	}
	group, ctx := errgroup.WithContext(ctx)
	return &Group{group: group, width: width, ended: make(chan struct{}, 1)}, ctx
}

// Go waits for room, and then starts run.
func (g *Group) Go(run func() error) {
	const lookEvery = 100 * time.Millisecond
	for g.running.Load() >= int64(max(g.width(), 1)) {
		select {
		case <-g.ended:
		case <-time.After(lookEvery):
		}
	}
	g.running.Add(1)
	g.group.Go(func() error {
		defer func() {
			g.running.Add(-1)
			select {
			case g.ended <- struct{}{}:
			default:
			}
		}()
		return run()
	})
}

// Wait returns the first error once all runs have ended.
func (g *Group) Wait() error { return g.group.Wait() }
