package advise

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/study/parallel"
)

// lab simulates advice for the search. It divides the network into parts that do not
// touch, and runs a part again only if what is installed there has changed.
type lab struct {
	*Options
	ctx    context.Context
	parts  int
	partOf []int          // by segment
	homeOf map[string]int // the segment of each device that the file has

	weakerDB float64 // taken off every signal
	results  map[runKey]*result.Result
	plans    map[partKey]*plan.Plan
	spent    float64 // in runs of the whole network
}

type partKey struct {
	part      int
	installed string
}

type runKey struct {
	partKey
	seed     uint64
	weakerDB float64
}

func newLab(ctx context.Context, o *Options) *lab {
	const mostParts = 32
	l := &lab{Options: o, ctx: ctx, homeOf: map[string]int{}}
	for i := range o.Plan.Devices {
		l.homeOf[o.Plan.Devices[i].Name] = o.Plan.Devices[i].Home()
	}
	// What is said of faults and events cannot be put together from parts, and a segment is known by its devices.
	if len(o.Plan.Faults) > 0 || o.mentions("timeline") || slices.ContainsFunc(o.Plan.Segments, func(s plan.Segment) bool { return len(s.Stations) == 0 }) {
		l.divide(1)
	} else {
		l.divide(mostParts)
	}
	return l
}

func (o *Options) mentions(text string) bool {
	return slices.ContainsFunc(o.Plan.Expectations, func(e plan.Expectation) bool { return strings.Contains(e.Condition, text) })
}

func (l *lab) divide(most int) {
	l.partOf, l.parts = l.Plan.Islands()
	l.parts, l.results, l.plans = min(l.parts, most), map[runKey]*result.Result{}, map[partKey]*plan.Plan{}
	for segment := range l.partOf {
		l.partOf[segment] %= l.parts
	}
}

func (l *lab) keyOf(a advice, part int) partKey {
	return partKey{part, a.key(func(segment int) bool { return l.partOf[segment] == part })}
}

// refusedError says that the topology cannot take some advice, as when it names an access point that the advice replaces.
type refusedError struct{ error }

// load makes the plan of each part.
func (l *lab) load(a advice) error {
	const mostPlans = 256
	p, err := l.Change(a.installs())
	if err != nil {
		return refusedError{err}
	}
	if len(l.plans) > mostPlans {
		clear(l.plans)
	}
	if l.parts == 1 {
		l.plans[l.keyOf(a, 0)] = p
		return nil
	}
	// A new master can change a segment's name and place, so the devices say which it is.
	segments := make([][]int, l.parts)
	for i := range p.Devices {
		if home, known := l.homeOf[p.Devices[i].Name]; known {
			segments[l.partOf[home]] = append(segments[l.partOf[home]], p.Devices[i].Home())
		}
	}
	for part := range segments {
		if key := l.keyOf(a, part); l.plans[key] == nil {
			l.plans[key] = p.Only(segments[part]...)
		}
	}
	return nil
}

// simulate runs what is not known yet of some advice.
func (l *lab) simulate(a advice, seeds []uint64) error {
	var keys []runKey
	var plans []*plan.Plan
	for part := range l.parts {
		key := runKey{partKey: l.keyOf(a, part), weakerDB: l.weakerDB}
		for _, key.seed = range seeds {
			if l.results[key] != nil {
				continue
			}
			if l.plans[key.partKey] == nil {
				if err := l.load(a); err != nil {
					return err
				}
			}
			keys, plans = append(keys, key), append(plans, weakened(l.plans[key.partKey], key.seed, l.weakerDB))
		}
	}
	results, err := l.runAll(l.ctx, plans)
	if err != nil {
		return err
	}
	for i, key := range keys {
		l.results[key], l.spent = results[i], l.spent+float64(len(plans[i].Devices))/float64(len(l.Plan.Devices))
	}
	return nil
}

// result is that of the whole network, once it has been simulated.
func (l *lab) result(a advice, seed uint64) *result.Result {
	parts := make([]*result.Result, l.parts)
	for part := range parts {
		parts[part] = l.results[runKey{l.keyOf(a, part), seed, l.weakerDB}]
	}
	return combine(parts)
}

// weakened is a plan with another seed, and with weaker signals where its media have levels.
func weakened(p *plan.Plan, seed uint64, byDB float64) *plan.Plan {
	changed := *p
	if changed.Seed = seed; byDB == 0 {
		return &changed
	}
	changed.Segments = slices.Clone(p.Segments)
	for i := range changed.Segments {
		if m := &changed.Segments[i].Medium; m.Circuit != nil {
			m.Circuit = new(*m.Circuit)
			m.Circuit.Modem.TxDBuV -= byDB
		} else if m.Cable != nil {
			m.Cable = new(*m.Cable)
			m.Cable.BudgetDB -= byDB
		}
	}
	return &changed
}

// runAll gives whole results, or an error.
func (o *Options) runAll(ctx context.Context, plans []*plan.Plan) ([]*result.Result, error) {
	results := make([]*result.Result, len(plans))
	group, running := parallel.WithContext(ctx, o.Parallel)
	var done atomic.Int64
	for i := 0; i < len(plans) && running.Err() == nil; i++ {
		group.Go(func() (err error) {
			if results[i], err = o.Run(running, plans[i]); err == nil && results[i].Partial && running.Err() == nil {
				err = fmt.Errorf("the run with seed %d did not reach its end", plans[i].Seed)
			}
			o.Progress(float64(done.Add(1)) / float64(len(plans)))
			return err
		})
	}
	if err := group.Wait(); ctx.Err() == nil {
		return results, err
	}
	return nil, ctx.Err()
}
