package chaos

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/study/parallel"
)

// Shrinking takes many runs, so it is kept to some examples of some findings.
const (
	maxShrunk   = 10
	maxExamples = 4
)

var errPartial = errors.New("a run did not reach its end")

// Options say how to search. Only Runs changes what is found.
type Options struct {
	Runs     int
	Run      plan.Runner
	Parallel parallel.Width // how many calls of Run may overlap
	// Surveyed is called before the first trial, and Progress after each. Either may be nil.
	Surveyed func(*Survey)
	Progress func(done float64)
}

// Outcome is what a search has found.
type Outcome struct {
	Survey    *Survey
	Runs      int // that finished
	Failures  int
	Slow      int // runs that passed only with more patience
	Displaced int // runs that passed with steady devices left out for lack of room
	Faults    int
	Aims      map[string]int // how often each telling moment was aimed at
	Findings  []*Finding     // one for each distinct problem
}

// Finding is a problem and the smallest known trial that has it.
type Finding struct {
	Example
	Runs int // how many had it

	examples []Example // the first few
}

// Example is one run that had a problem.
type Example struct {
	Problem
	Trial       *Trial
	Run         int // from 1
	FaultsDrawn int // before shrinking
}

// Search surveys the network and runs the trials. If ctx ends after the survey,
// the outcome so far comes back with the error.
func Search(ctx context.Context, p *plan.Plan, options Options) (*Outcome, error) {
	s, err := survey(ctx, options.Run, p)
	if err != nil {
		return nil, err
	}
	if options.Surveyed != nil {
		options.Surveyed(s)
	}
	o := &Outcome{Survey: s, Aims: map[string]int{}}
	err = o.runTrials(ctx, &options)
	slices.SortFunc(o.Findings, func(a, b *Finding) int { return cmp.Compare(a.Run, b.Run) })
	if err != nil {
		return o, err
	}
	group, ctx := parallel.WithContext(ctx, options.Parallel)
	for _, finding := range o.Findings[:min(len(o.Findings), maxShrunk)] {
		group.Go(func() error { return s.shrink(ctx, options.Run, finding) })
	}
	return o, group.Wait()
}

func (o *Outcome) runTrials(outer context.Context, options *Options) error {
	var mutex sync.Mutex
	group, ctx := parallel.WithContext(outer, options.Parallel)
	for number := 1; number <= options.Runs && ctx.Err() == nil; number++ {
		group.Go(func() error {
			trial, aims := o.Survey.draw(number)
			problem, err := o.Survey.attempt(ctx, options.Run, trial)
			if err != nil {
				return err
			}
			mutex.Lock()
			defer mutex.Unlock()
			o.enter(number, trial, aims, problem)
			if options.Progress != nil {
				options.Progress(float64(o.Runs) / float64(options.Runs))
			}
			return nil
		})
	}
	return cmp.Or(group.Wait(), outer.Err())
}

// enter gives the same outcome in whatever order the runs finish.
func (o *Outcome) enter(number int, trial *Trial, aims []string, problem *Problem) {
	o.Runs, o.Faults = o.Runs+1, o.Faults+len(trial.Faults)
	for _, aim := range aims {
		o.Aims[aim]++
	}
	if problem == nil {
		if trial.Patience > 1 {
			o.Slow++
		}
		if trial.Displaced {
			o.Displaced++
		}
		return
	}
	o.Failures++
	i := slices.IndexFunc(o.Findings, func(f *Finding) bool { return f.signature == problem.signature })
	if i < 0 {
		i, o.Findings = len(o.Findings), append(o.Findings, &Finding{})
	}
	f := o.Findings[i]
	f.examples = append(f.examples, Example{*problem, trial, number, len(trial.Faults)})
	slices.SortFunc(f.examples, func(a, b Example) int { return cmp.Compare(a.Run, b.Run) })
	f.examples = f.examples[:min(len(f.examples), maxExamples)]
	f.Example, f.Runs = f.examples[0], f.Runs+1
}
