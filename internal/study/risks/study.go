package risks

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/study/parallel"
)

const (
	// The worst effects are simulated even where the links settle what is lost, for
	// the time after the repair. The first few go before any that the links leave open.
	worstFirst, worstSimulated = 3, 100
	// workLimit bounds the simulations by default, in messages between actors, each of which takes
	// 0.5 to 4 µs of CPU on a 2-core VM. Unlike a limit on time, it gives the same ranking on every machine.
	workLimit = 100_000_000
)

// Options say how a study is made.
type Options struct {
	Run      plan.Runner
	Parallel parallel.Width
	// Watch is how long each failure lasts. 0 chooses it for each island.
	Watch time.Duration
	// Runs is the most failures to simulate, or 0 for as many as fit a fixed amount of work.
	Runs int
	// All simulates every part and every meter, without a shortcut or a default limit.
	All bool
	// Progress is told each stage and the share of it that is done, by any goroutine.
	Progress func(stage string, done float64)
	// Planned is told how many failures will be simulated, and how many more ought to be.
	Planned func(runs, beyondLimit int)
}

type study struct {
	Options
	plan           *plan.Plan // as it stands
	kept, setAside []string   // the file's faults
	supplies       []*supply  // by grid
	off            []bool     // by device
	islands        []*island
	islandOf       []int
	wirings        []*wiring // by segment
	parts          []*part
}

// Rank makes the study. If ctx ends or a run fails, the report is partial and has what was done.
func Rank(ctx context.Context, p *plan.Plan, options Options) (*Report, error) {
	s := newStudy(p, options)
	err := s.investigate(ctx)
	return s.report(err != nil), err
}

func newStudy(p *plan.Plan, options Options) *study {
	s := &study{Options: options, wirings: make([]*wiring, len(p.Segments))}
	if s.Progress == nil {
		s.Progress = func(string, float64) {}
	}
	s.plan, s.kept, s.setAside = asItStands(p)
	for grid := range p.Grids {
		s.supplies = append(s.supplies, newSupply(&p.Grids[grid], cutLines(s.plan, grid)))
	}
	s.off = offDevices(s.plan, s.supplies)
	s.islands, s.islandOf = islandsOf(s.plan)
	s.listParts()
	for _, p := range s.parts {
		p.effects = slices.DeleteFunc(p.effects, func(e *effect) bool { return len(e.island.meters) == 0 })
	}
	return s
}

func (s *study) investigate(ctx context.Context) error {
	largestFirst := slices.SortedStableFunc(slices.Values(s.islands), func(a, b *island) int { return len(b.meters) - len(a.meters) })
	err := each(ctx, s, "Running without failures", largestFirst, s.survey)
	if err != nil {
		// What the links say of the islands that were surveyed is still worth a moment.
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
		defer stop()
	}
	weighing := each(ctx, s, "Weighing the links", s.effects(byCause), func(_ context.Context, e *effect) error {
		if e.island.surveyed {
			e.forecast, e.weighed = s.foresee(e), true
		}
		return nil
	})
	s.parts = slices.DeleteFunc(s.parts, func(p *part) bool { return !s.All && p.isWeighed() && s.isIdleMeter(p) })
	if err = cmp.Or(err, weighing); err != nil {
		return err
	}
	return each(ctx, s, "Simulating failures", s.choose(s.effects(s.byLinks)), func(ctx context.Context, e *effect) (err error) {
		e.outcome, err = s.simulate(ctx, e)
		return err
	})
}

// choose lists the effects to simulate, the most pressing first.
func (s *study) choose(effects []*effect) (chosen []*effect) {
	harm := make(map[*effect]int, len(effects))
	for _, e := range effects {
		harm[e] = len(e.island.counted(e.down)) + len(e.forecast.lost)
	}
	slices.SortStableFunc(effects, func(a, b *effect) int { return harm[b] - harm[a] })
	var spare []*effect
	for rank, e := range effects {
		switch {
		case s.All || e.forecast.open > 0 || harm[e] > 0 && rank < worstFirst:
			chosen = append(chosen, e)
		case harm[e] > 0 && rank < worstSimulated:
			spare = append(spare, e)
		}
	}
	needed := len(chosen)
	slices.SortStableFunc(chosen[min(worstFirst, needed):], func(a, b *effect) int { return harm[b] + b.forecast.open - harm[a] - a.forecast.open })
	chosen = append(chosen, spare...)
	if chosen = chosen[:s.affordable(chosen)]; s.Planned != nil {
		s.Planned(len(chosen), max(needed-len(chosen), 0))
	}
	return chosen
}

func (s *study) affordable(effects []*effect) int {
	if s.Runs > 0 || s.All {
		return min(len(effects), cmp.Or(s.Runs, len(effects)))
	}
	var work float64
	for n, e := range effects {
		if work += e.island.work(); work > workLimit && n >= worstFirst {
			return n
		}
	}
	return len(effects)
}

// each does one stage, until ctx ends or an item fails.
func each[T any](ctx context.Context, s *study, stage string, items []T, do func(context.Context, T) error) error {
	group, alive := parallel.WithContext(ctx, s.Parallel)
	var done atomic.Int64
	s.Progress(stage, 0)
	for _, item := range items {
		if alive.Err() != nil {
			break
		}
		group.Go(func() error {
			if err := do(alive, item); err != nil {
				return err
			}
			s.Progress(stage, float64(done.Add(1))/float64(len(items)))
			return nil
		})
	}
	if err := group.Wait(); err != nil || int(done.Load()) == len(items) {
		return err
	}
	return ctx.Err()
}
