package world

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
)

// endOfTime ends a run without a duration, well before the clock would overflow.
const endOfTime = 100 * 365 * 24 * time.Hour

// World is every island of a topology on one clock. One goroutine at a time may use it.
type World struct {
	*Directory
	// OnNotice, if set, is told what reaches the outside ends of devices.
	OnNotice func(*Notice)

	readFault FaultReader
	layout    *engine.Layout
	parts     []*engine.Part  // by island
	shards    []*engine.Shard // by segment
	now       kernel.Time

	demuxes  map[int]*demux // by device
	outboxes [][]output     // by island, since islands advance in parallel
	commands commandBook
	injected []*Injected
	reached  map[int]map[uint32]bool // by access point, as looked up since the last advance
}

// FaultReader checks a fault from outside as if it were a block of the topology.
type FaultReader func(kind, name string, attributes map[string]any) (*plan.Fault, error)

// New builds a topology's network, at time 0.
func New(p *plan.Plan, readFault FaultReader, options engine.Options) *World {
	// Expectations are for the end: see [World.Result].
	unjudged := *p
	unjudged.Expectations = nil
	layout := engine.NewLayout(&unjudged)
	w := &World{
		Directory: newDirectory(p, layout), readFault: readFault, layout: layout,
		shards: make([]*engine.Shard, len(unjudged.Segments)), demuxes: map[int]*demux{}, outboxes: make([][]output, len(layout.Islands)),
		commands: commandBook{open: map[uint32]*openCommand{}}, reached: map[int]map[uint32]bool{},
	}
	system := kernel.NewSystem(unjudged.Seed, options.Log)
	for _, island := range layout.Islands {
		part := layout.Build(system, island.Shards, &options)
		w.parts = append(w.parts, part)
		for _, shard := range part.Shards {
			w.shards[shard.ID()] = shard
		}
	}
	for _, tunnel := range unjudged.Tunnels {
		w.demux(tunnel.Node)
		for _, accessPoint := range w.accessPointsNear(tunnel.Node) {
			w.demux(accessPoint)
		}
	}
	w.overhearPushes()
	return w
}

// Now is the simulated time. Every event before it has been handled.
func (w *World) Now() kernel.Time { return w.now }

// End is the time beyond which the run does not go.
func (w *World) End() kernel.Time {
	if w.Plan.Duration == 0 {
		return endOfTime
	}
	return w.Plan.Duration
}

// Next is the time of the earliest event, or kernel.Never.
func (w *World) Next() kernel.Time {
	next := kernel.Never
	for _, part := range w.parts {
		next = min(next, part.Next())
	}
	return next
}

// Advance handles every event before end, then hands out the replies and notices that these caused.
func (w *World) Advance(end kernel.Time, threads int) {
	var taken atomic.Int64
	work := func() {
		for i := int(taken.Add(1)) - 1; i < len(w.parts); i = int(taken.Add(1)) - 1 {
			w.parts[i].Advance(end)
		}
	}
	var helpers sync.WaitGroup
	for range w.Threads(threads) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	w.now = max(w.now, end)
	clear(w.reached)
	for island, outbox := range w.outboxes {
		w.outboxes[island] = nil
		for _, out := range outbox {
			w.handOut(out)
		}
	}
	w.expireCommands()
}

// Threads is how many of those on offer an advance can use. 0 offers all cores.
func (w *World) Threads(offered int) int {
	return max(min(engine.NewCores(offered).Count(), len(w.parts)), 1)
}

// Fingerprint is that of the result, if the run ended now.
func (w *World) Fingerprint() string {
	var sum uint64
	for _, shard := range w.shards {
		sum = kernel.Mix(sum, shard.Fingerprint())
	}
	return fmt.Sprintf("%016x", sum)
}

func (w *World) reports() (reports []*engine.Report) {
	for _, part := range w.parts {
		reports = append(reports, part.Reports()...)
	}
	return reports
}

// SoFar is the result up to now, with no expectations and only the latest events.
func (w *World) SoFar(events int) *result.Result {
	reports := w.reports()
	for _, report := range reports {
		report.Events = report.Events[max(len(report.Events)-events, 0):]
	}
	r := w.layout.Merge(reports)
	r.Timeline = r.Timeline[max(len(r.Timeline)-events, 0):]
	return r
}

// Result is the whole result of a run that ends now.
func (w *World) Result() *result.Result {
	w.layout.Plan.Expectations = w.Plan.Expectations
	reports := w.reports()
	var injected []*plan.Fault
	for _, in := range w.injected {
		injected = append(injected, in.Fault)
	}
	r := w.layout.Merge(reports)
	w.layout.Explain(r, reports, injected...)
	return r
}

// PartialResult is the result of a run that was cut off, even one without a duration to fall short of.
func (w *World) PartialResult() *result.Result {
	r := w.Result()
	r.Partial = true
	clear(r.Expectations)
	return r
}

func (w *World) shardOf(device int) *engine.Shard { return w.shards[w.Plan.Devices[device].Home()] }

func (w *World) device(index int) *engine.Device { return w.shardOf(index).Devices[index] }

// hasTransport reports whether an index, which may come from a file, is that of a device with an RCI.
func (w *World) hasTransport(device int) bool {
	return device >= 0 && device < len(w.Plan.Devices) && w.Plan.Devices[device].Kind != plan.Repeater
}
