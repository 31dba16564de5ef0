package live

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/run/live/recorder"
	"github.com/remplictl/rempli/internal/run/live/world"
)

const (
	// Taking calls goes on for one turn of wall time at most. Advancing may then
	// have several, so that busy clients slow each other and not the network.
	turn              = 10 * time.Millisecond
	advancingTurns    = 4
	shortestStride    = time.Millisecond
	shortestSleep     = time.Millisecond
	longestSleep      = 100 * time.Millisecond
	longestStride     = 10 * time.Second
	checkpointPeriod  = 2 * time.Second
	betweenComplaints = 30 * time.Second
)

// Options say how a network runs.
type Options struct {
	Engine engine.Options
	Speed  float64
	Paused bool
	Record io.Writer
	// RecordLimitBytes ends the recording, and not the run. 0 means no limit.
	RecordLimitBytes int64
	Warn             func(text string) // for any goroutine
}

// Network is a world that runs against the wall clock. Any goroutine may use it.
type Network struct {
	*world.Directory
	Warn func(text string)
	// OnTunnel is given the notices of tunnels. Set it before Run. It must not block.
	OnTunnel func(*world.Notice)
	// OnPush is the same for the alarms of meters, and may be nil.
	OnPush func(*world.Notice)

	mutex  sync.Mutex
	calls  []func() // each caller bounds its own
	closed bool
	wake   chan struct{}
	ended  chan struct{}

	// Only the goroutine of Run uses the rest.
	world      *world.World
	threads    int
	pace       pacer
	stride     kernel.Time
	steps      []step
	stopping   bool
	recorder   *recorder.Writer
	checkpoint moment
	complained time.Time
	toldFull   bool
	listeners  map[int]func(*world.Notice)
	outcomes   map[Outcome]int64
}

// New builds a network. Calls wait until it runs.
func New(p *plan.Plan, readFault world.FaultReader, options Options) *Network {
	w := world.New(p, readFault, options.Engine)
	n := &Network{
		Directory: w.Directory, Warn: options.Warn, wake: make(chan struct{}, 1), ended: make(chan struct{}),
		world: w, threads: options.Engine.Threads, pace: pacer{speed: options.Speed, paused: options.Paused}, stride: shortestStride,
		recorder: recorder.NewWriter(options.Record, options.RecordLimitBytes), listeners: map[int]func(*world.Notice){}, outcomes: map[Outcome]int64{},
	}
	w.OnNotice = n.notify
	return n
}

// Run runs the network until its duration is over, it is stopped, ctx ends or
// the recording cannot be written. There is a result even with that error.
func (n *Network) Run(ctx context.Context) (*result.Result, error) {
	if !n.pace.paused {
		n.world.Advance(1, n.threads) // to start every actor is not part of the pace
	}
	began := n.now()
	n.pace.set(began, n.pace.speed, n.pace.paused)
	alarm := time.NewTimer(longestSleep)
	for ctx.Err() == nil && n.recorder.Err() == nil {
		onTime := n.advance()
		n.review()
		idle := n.takeCalls()
		if n.stopping || n.world.Now() == n.world.End() {
			break
		}
		if onTime && idle {
			alarm.Reset(max(n.pace.until(time.Now(), min(n.world.Next(), n.world.End()), longestSleep), shortestSleep))
			select {
			case <-alarm.C:
			case <-n.wake:
			case <-ctx.Done():
			}
		}
	}
	n.mutex.Lock()
	n.closed = true
	n.mutex.Unlock()
	for !n.takeCalls() {
		continue
	}
	n.world.FailAll()
	n.recorder.Checkpoint(n.world, true)
	outcome := n.world.Result
	if n.recorder.Err() != nil && n.world.Now() < n.world.End() {
		outcome = n.world.PartialResult
	}
	r := outcome()
	r.Engine.Threads, r.Engine.WallS = n.world.Threads(n.threads), time.Since(began.wall).Seconds()
	close(n.ended)
	defer n.tellIfFull()
	return r, n.recorder.Close()
}

// Ended is closed once every command has had its reply and the world stands still for good.
func (n *Network) Ended() <-chan struct{} { return n.ended }

func (n *Network) now() moment { return moment{time.Now(), n.world.Now()} }

// advance reports whether it got to where it should be.
func (n *Network) advance() bool {
	w, began := n.world, time.Now()
	due := n.pace.due(began, w.End())
	// The first stride is not counted, as it holds the work of the latest calls.
	for strides, last := 0, began; w.Now() < due && last.Sub(began) < advancingTurns*turn; strides++ {
		end, threads := min(max(w.Now(), min(w.Next(), due))+n.stride, due), 1
		if end < due && n.stride < longestStride {
			threads = n.threads // there is a turn's work in a stride, which is worth sharing
		}
		w.Advance(end, threads)
		w.FailOrphans()
		now := time.Now()
		if took := now.Sub(last); strides == 0 && took > turn {
			began = now
		} else if took > turn {
			n.stride = max(n.stride/2, shortestStride)
		} else if took < turn/4 && end < due {
			n.stride = min(n.stride*2, longestStride)
		}
		last = now
	}
	return w.Now() >= due
}

func (n *Network) review() {
	now := n.now()
	if n.pace.review(now) && now.wall.Sub(n.complained) > betweenComplaints {
		n.complained = now.wall
		n.Warn(fmt.Sprintf("cannot keep up with speed %g, and runs at about %.3g. The run is still exact, but clients see longer delays.", n.pace.speed, n.pace.actual))
	}
	if now.simulated > n.checkpoint.simulated && now.wall.Sub(n.checkpoint.wall) > checkpointPeriod {
		n.checkpoint = now
		n.recorder.Checkpoint(n.world, false)
	}
	n.tellIfFull()
	n.releaseSteps(now.simulated)
}

func (n *Network) tellIfFull() {
	if !n.toldFull && n.recorder.Full() {
		n.toldFull = true
		n.Warn("the recording has reached its limit and ends here, so a replay will too. The run goes on. --record-limit sets another limit.")
	}
}

// takeCalls goes on for a turn at most, and reports whether it has left none.
func (n *Network) takeCalls() bool {
	for began := time.Now(); time.Since(began) < turn; {
		n.mutex.Lock()
		if len(n.calls) == 0 {
			n.calls = nil
			n.mutex.Unlock()
			return true
		}
		call := n.calls[0]
		n.calls[0], n.calls = nil, n.calls[1:]
		n.mutex.Unlock()
		call()
	}
	return false
}

// post queues a call, which is then sure to be made, or reports that the run has ended.
func (n *Network) post(call func()) bool {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.closed {
		return false
	}
	n.calls = append(n.calls, call)
	select {
	case n.wake <- struct{}{}:
	default:
	}
	return true
}

// do makes a call between two advances and waits for it.
func (n *Network) do(call func() error) error {
	done := make(chan error, 1)
	if !n.post(func() { done <- call() }) {
		return world.Stopped
	}
	return <-done
}

// View is the network between two advances.
type View struct {
	*world.World
	Clock    Clock
	Outcomes map[Outcome]int64 // of commands from outside
}

// Look shows the network to a function, which must be quick, change nothing and keep nothing.
func (n *Network) Look(at func(View)) error {
	return n.do(func() error {
		at(View{n.world, n.pace.clock(n.now()), n.outcomes})
		return nil
	})
}
