package sweep

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/study/parallel"
)

// Format is the version of sweep.json.
const Format = 1

// Options describe a sweep.
type Options struct {
	Variables []Variable
	FirstSeed uint64
	Seeds     int
	// Load makes the plan of one run. The seed shapes generated media, so each run has its own.
	Load     func(vars map[string]string, seed uint64) (*plan.Plan, error)
	Run      plan.Runner
	Parallel parallel.Width // how many calls of Load or Run may overlap
	Store    *Store
	Progress func(done float64) // may be nil; called from any goroutine
}

// Summary is the outcome of a sweep.
type Summary struct {
	Format        int        `json:"format"`
	ModelRevision int        `json:"model_revision"`
	Variables     []Variable `json:"variables"`
	Seeds         int        `json:"seeds"`
	Planned       int        `json:"planned"` // runs
	Computed      int        `json:"computed"`
	Reused        int        `json:"reused"`
	Failed        int        `json:"failed"`  // an expectation or invariant
	Partial       bool       `json:"partial"` // some runs are missing
	// Warnings say why points cannot be compared.
	Warnings []string `json:"warnings"`
	Points   []*Point `json:"points"`
	Runs     []*Run   `json:"-"` // those that finished, by point and then by seed

	store *Store
}

// Point is one combination of values.
type Point struct {
	Vars    map[string]string   `json:"vars"`
	Runs    int                 `json:"runs"`
	Passed  int                 `json:"passed"`
	Metrics map[string]Estimate `json:"metrics"`

	terms *terms // of its first run
}

// Run is one finished run.
type Run struct {
	Vars        map[string]string
	Seed        uint64
	Fingerprint string
	File        string   // of its result, within the sweep's folder
	Failures    []string // the expectations that failed, and the kinds of violation
	Metrics     map[string]float64

	reused, devicesMissing bool
	terms                  *terms
}

// Execute runs what the store lacks. With an error, or if ctx ends, the summary
// is partial. It is nil only if the options are wrong.
func Execute(outer context.Context, options Options) (*Summary, error) {
	combinations, err := Combinations(options.Variables, options.Seeds)
	if err != nil {
		return nil, err
	}
	runs := make([]*Run, len(combinations)*options.Seeds)
	group, ctx := parallel.WithContext(outer, options.Parallel)
	var done atomic.Int64
	// Seed by seed, so that a sweep cut short has something of every point.
	for i := 0; i < len(runs) && ctx.Err() == nil; i++ {
		point, seed := i%len(combinations), i/len(combinations)
		group.Go(func() (err error) {
			runs[point*options.Seeds+seed], err = options.one(ctx, combinations[point], options.FirstSeed+uint64(seed))
			if options.Progress != nil {
				options.Progress(float64(done.Add(1)) / float64(len(runs)))
			}
			return err
		})
	}
	err = group.Wait()
	s := &Summary{Format: Format, ModelRevision: result.ModelRevision, Variables: append([]Variable{}, options.Variables...), Seeds: options.Seeds, Planned: len(runs), store: options.Store}
	for i, vars := range combinations {
		s.addPoint(vars, runs[i*options.Seeds:][:options.Seeds])
	}
	s.Warnings = append(s.cutRounds(), s.unequalLoads()...)
	if s.Partial = len(s.Runs) < len(runs); s.Partial {
		err = cmp.Or(err, outer.Err())
	}
	return s, err
}

// one returns nil if the run was stopped.
func (o *Options) one(ctx context.Context, vars map[string]string, seed uint64) (*Run, error) {
	p, err := o.Load(vars, seed)
	if err != nil {
		return nil, err
	}
	run := &Run{Vars: vars, Seed: seed}
	if run.File, err = o.Store.name(p); err != nil {
		return nil, err
	}
	r := o.Store.get(run.File)
	if run.reused = r != nil; !run.reused {
		if r, err = o.Run(ctx, p); err != nil || r.Partial {
			return nil, err
		}
		if err := o.Store.put(run.File, r); err != nil {
			return nil, err
		}
	}
	run.Fingerprint, run.Metrics, run.devicesMissing, run.terms = r.Fingerprint, metrics(r), r.DevicesMissing(), termsOf(p)
	for _, name := range slices.Sorted(maps.Keys(r.Expectations)) {
		if !r.Expectations[name] {
			run.Failures = append(run.Failures, name)
		}
	}
	if len(r.Violations) > 0 {
		run.Failures = append(run.Failures, "violation: "+r.Violations[0].Kind)
	}
	return run, nil
}

func (s *Summary) addPoint(vars map[string]string, runs []*Run) {
	point := &Point{Vars: vars, Metrics: map[string]Estimate{}}
	samples := map[string][]float64{}
	for _, run := range runs {
		if run == nil {
			continue
		}
		s.Runs, point.terms, run.terms = append(s.Runs, run), cmp.Or(point.terms, run.terms), nil
		if point.Runs++; run.reused {
			s.Reused++
		} else {
			s.Computed++
		}
		if len(run.Failures) == 0 {
			point.Passed++
		} else {
			s.Failed++
		}
		for name, value := range run.Metrics {
			samples[name] = append(samples[name], value)
		}
	}
	for name, values := range samples {
		point.Metrics[name] = EstimateOf(values)
	}
	s.Points = append(s.Points, point)
}

// MetricNames lists, in order, every figure that some run gave.
func (s *Summary) MetricNames() []string {
	names := map[string]bool{}
	for _, point := range s.Points {
		for name := range point.Metrics {
			names[name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}
