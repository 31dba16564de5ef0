package chaos

import (
	"context"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// shrinker keeps the smallest trial that is known to have the problem.
type shrinker struct {
	survey *Survey
	run    plan.Runner
	Example
	err error
}

// shrink leaves a trial from which no fault and no traffic block can be taken.
// The probes keep their time, so that only what is taken away changes.
func (s *Survey) shrink(ctx context.Context, run plan.Runner, f *Finding) error {
	for i, example := range f.examples {
		k := &shrinker{survey: s, run: run, Example: example}
		for k.fewerFaults(ctx) || k.fewerStrikes(ctx) || k.lessTraffic(ctx) {
			continue
		}
		if i == 0 || len(k.Trial.Faults) < len(f.Trial.Faults) {
			f.Example = k.Example
		}
		// Another example may get there by a shorter way.
		if k.err != nil || len(f.Trial.Faults) <= 1 {
			return k.err
		}
	}
	return nil
}

// try adopts a changed trial if it still fails in the same way.
func (k *shrinker) try(ctx context.Context, change func(*Trial)) bool {
	if k.err != nil {
		return false
	}
	t := Trial{Faults: slices.Clone(k.Trial.Faults), Traffic: slices.Clone(k.Trial.Traffic), CalmAt: k.Trial.CalmAt}
	change(&t)
	var problem *Problem
	if problem, k.err = k.survey.attempt(ctx, k.run, &t); problem == nil || problem.signature != k.signature {
		return false
	}
	k.Trial, k.Problem = &t, *problem
	return true
}

// fewerFaults tries none, each alone and each pair before it takes one away: a
// fault that is needed only to time the others would hide those.
func (k *shrinker) fewerFaults(ctx context.Context) bool {
	all := k.Trial.Faults
	var choices [][]plan.Fault
	choices = append(choices, nil)
	for i := range all {
		choices = append(choices, all[i:i+1])
	}
	for i := range all {
		for j := range i {
			choices = append(choices, []plan.Fault{all[j], all[i]})
		}
	}
	for i := 0; len(all) > 3 && i < len(all); i++ {
		choices = append(choices, slices.Concat(all[:i], all[i+1:]))
	}
	return slices.ContainsFunc(choices, func(faults []plan.Fault) bool {
		return len(faults) < len(all) && k.try(ctx, func(t *Trial) { t.Faults = faults })
	})
}

func (k *shrinker) fewerStrikes(ctx context.Context) bool {
	for i, f := range k.Trial.Faults {
		for count := 1; count < f.Count; count++ {
			if k.try(ctx, func(t *Trial) {
				if t.Faults[i].Count = count; count == 1 {
					t.Faults[i].Count, t.Faults[i].Every = 0, 0
				}
			}) {
				return true
			}
		}
	}
	return false
}

func (k *shrinker) lessTraffic(ctx context.Context) (shrunk bool) {
	for i := len(k.Trial.Traffic) - 1; i >= 0; i-- {
		shrunk = k.try(ctx, func(t *Trial) { t.Traffic = slices.Delete(t.Traffic, i, i+1) }) || shrunk
	}
	return shrunk
}
