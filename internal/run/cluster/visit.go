package cluster

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/remplictl/rempli/internal/run/cluster/mesh"
)

// errPassing marks a failure after which a task is worth another attempt.
var errPassing = errors.New("interrupted")

// visit is a caller's side of its link to one worker.
type visit struct {
	address string // by which the cluster knows the worker
	link    *mesh.Link
	threads int
	lastID  atomic.Uint64
	calls   sync.Map // ID to *call

	busy, given int // tasks now and ever, guarded by the pool
}

type call struct {
	progress func(done float64)
	answer   chan *notice
}

func (v *visit) lost() bool { return v.link.Context().Err() != nil }

func (v *visit) tell(o *order) { v.link.Send(encode(o)) }

// listen handles the worker's notices, and returns why they ended.
func (v *visit) listen(onRoster func(*roster)) error {
	defer v.link.Close()
	for {
		n := new(notice)
		if err := receive(v.link, n); err != nil {
			return err
		}
		found, _ := v.calls.Load(n.ID)
		switch c, awaited := found.(*call); {
		case n.Roster != nil:
			onRoster(n.Roster)
		case awaited && n.Final:
			v.calls.Delete(n.ID)
			c.answer <- n
		case awaited && c.progress != nil:
			c.progress(n.Progress)
		}
	}
}

// ask makes a call. When running ends the worker is asked for what it has, and
// when alive ends the call is given up.
func (v *visit) ask(alive, running context.Context, o *order, progress func(float64)) (*notice, error) {
	c := &call{progress, make(chan *notice, 1)}
	o.ID = v.lastID.Add(1)
	v.calls.Store(o.ID, c)
	defer v.calls.Delete(o.ID)
	v.tell(o)
	defer context.AfterFunc(running, func() { v.tell(&order{Kind: orderStop, ID: o.ID}) })()
	select {
	case n := <-c.answer:
		if n.Passing {
			return nil, fmt.Errorf("%w: %s %s", errPassing, v.address, n.Failure)
		} else if n.Failure != "" {
			return nil, fmt.Errorf("worker %s: %s", v.address, n.Failure)
		}
		return n, nil
	case <-v.link.Context().Done():
		return nil, fmt.Errorf("%w: worker %s was lost: %w", errPassing, v.address, context.Cause(v.link.Context()))
	case <-alive.Done():
		v.tell(&order{Kind: orderAbandon, ID: o.ID})
		return nil, alive.Err()
	}
}
