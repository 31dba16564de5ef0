package advise

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/duration"
)

// shortfalls say what the proof has left untested and, if the goal is not met, what stands in its way.
func (a *adviser) shortfalls(r *Report) (notes []string) {
	if r.After == nil {
		return nil
	}
	idle := trafficWhere(r.AfterRuns, func(t *result.Traffic) bool { return t.Offered == 0 })
	if len(idle) > 0 {
		notes = append(notes, fmt.Sprintf("The traffic %s does nothing in a run of %s, so it is not tested. Check its start, or give a longer --duration.",
			output.Some(idle), duration.Format(a.Plan.Duration)))
	}
	if r.Outcome != NotMet {
		return notes
	}
	notes = append(notes, a.failures(r.AfterRuns)...)
	if unfinished := trafficWhere(r.AfterRuns, func(t *result.Traffic) bool { return t.Pending+t.NeverAsked > 0 }); len(unfinished) > 0 {
		notes = append(notes, fmt.Sprintf("Each run ends with the traffic %s still under way, or before it has asked every meter. A longer --duration may let it finish.", output.Some(unfinished)))
	}
	rules := &a.Plan.Advice
	if closed := a.closedSegments(r.AfterRuns); len(closed) > 0 {
		notes = append(notes, fmt.Sprintf("No device or filter could be tried on %s, as none is both allowed and possible there.", output.Some(closed)))
	}
	if len(rules.Allowed)+len(rules.Skipped) > 0 || len(rules.Kinds) < len(plan.InstallKinds) {
		notes = append(notes, "The advise block rules out some buses or kinds of change, which might suffice.")
	}
	return notes
}

// trafficWhere names the blocks that pass a test in every run.
func trafficWhere(runs []*result.Result, test func(*result.Traffic) bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(runs[0].Traffic)), func(name string) bool {
		return slices.ContainsFunc(runs, func(r *result.Result) bool { return !test(r.Traffic[name]) })
	})
}

// failures give, for the first few expectations that fail, what each saw on one seed.
func (a *adviser) failures(runs []*result.Result) (notes []string) {
	const most, mostValues = 5, 3
	for i := range a.Plan.Expectations {
		e := &a.Plan.Expectations[i]
		at := slices.IndexFunc(runs, func(r *result.Result) bool { return !r.Expectations[e.Name] })
		if at < 0 || len(notes) == most {
			continue
		}
		note := fmt.Sprintf("The expectation %q still fails, as on seed %d", e.Name, runs[at].Seed)
		if saw := expect.Saw(e, runs[at]); len(saw) > 0 {
			note += ", where " + strings.Join(saw[:min(len(saw), mostValues)], "; ")
		}
		notes = append(notes, note+".")
	}
	return notes
}

// closedSegments names those that miss something, and on which the search had nothing to try.
func (a *adviser) closedSegments(runs []*result.Result) (names []string) {
	for i := range a.Plan.Segments {
		segment := &a.Plan.Segments[i]
		if !slices.ContainsFunc(runs, func(r *result.Result) bool { return standingOf(a.Plan, segment, r).missed > 0 }) {
			continue
		}
		if s := a.variants[0].site(i); len(s.bare.Offers)+len(s.disturbers) == 0 {
			names = append(names, segment.Name)
		}
	}
	return names
}
