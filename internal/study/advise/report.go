package advise

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// Format is the version of a report's JSON.
const Format = 1

// Outcome is what came of the search.
type Outcome string

// The outcomes.
const (
	NothingNeeded Outcome = "nothing_needed"
	Proved        Outcome = "proved"
	NotMet        Outcome = "not_met"
	Unproved      Outcome = "unproved" // the search was stopped
)

// Report is the advice and its proof.
type Report struct {
	Format   int      `json:"format"`
	Outcome  Outcome  `json:"outcome"`
	Proved   bool     `json:"proved"` // that the goal is met, with the changes if there are any
	Headline string   `json:"headline"`
	Goal     string   `json:"goal"`
	Changes  []Change `json:"changes"`
	Cost     float64  `json:"cost"`
	// Before and After are null if the search was stopped.
	Before *Figures `json:"before"`
	After  *Figures `json:"after"`
	// StillMissed lists the meters that are missed in the most runs after the changes.
	StillMissed []MissedMeter `json:"still_missed"`

	SearchSeeds []uint64 `json:"search_seeds"` // those of the link model too
	ProofSeeds  []uint64 `json:"proof_seeds"`
	Proofs      int      `json:"proofs"` // the last one included

	Costs         map[plan.InstallKind]float64 `json:"costs"`
	CostsAssumed  []plan.InstallKind           `json:"costs_assumed"`
	Notes         []string                     `json:"notes"`
	ModelRevision int                          `json:"model_revision"`
	Out           string                       `json:"out,omitempty"`
	Folder        string                       `json:"folder,omitempty"`

	Installs []plan.Install `json:"-"`
	// The runs of the proof without the changes and with them, if there was one.
	BeforeRuns, AfterRuns []*result.Result `json:"-"`
}

// Change is one thing to install.
type Change struct {
	Kind plan.InstallKind `json:"kind"`
	// Bus is the identifier in the grid's file. Without a grid it is a station or junction, and for a band it is empty.
	Bus      string   `json:"bus"`
	BusName  string   `json:"bus_name,omitempty"`
	Grid     string   `json:"grid,omitempty"`
	Segment  string   `json:"segment,omitempty"`
	Device   string   `json:"device,omitempty"` // the new one, or the one that gets the filter
	Band     string   `json:"band,omitempty"`
	Replaces string   `json:"replaces,omitempty"`
	X        *float64 `json:"x,omitempty"`
	Y        *float64 `json:"y,omitempty"`
	Cost     float64  `json:"cost"`
	Detail   string   `json:"detail"`
}

// MissedMeter is a meter, and the runs of the proof that missed it.
type MissedMeter struct {
	Device string `json:"device"`
	Runs   int    `json:"runs"`
}

func (a *adviser) describe(advised advice, p *plan.Plan) *Report {
	r := &Report{
		Format: Format, Goal: a.Goal, Changes: []Change{}, Cost: advised.cost(), StillMissed: []MissedMeter{}, ProofSeeds: []uint64{}, Proofs: a.attempts,
		SearchSeeds: slices.Compact(slices.Sorted(slices.Values(slices.Concat(a.modelSeeds(), a.seeds)))), Costs: a.Plan.Advice.Costs, CostsAssumed: []plan.InstallKind{},
		ModelRevision: result.ModelRevision, Installs: advised.installs(),
	}
	for _, kind := range a.Plan.Advice.Kinds {
		if !slices.Contains(a.Plan.Advice.Stated, kind) {
			r.CostsAssumed = append(r.CostsAssumed, kind)
		}
	}
	for _, in := range r.Installs {
		r.Changes = append(r.Changes, advised.change(in, p))
	}
	return r
}

// change describes an install. advised is the plan that has it, or nil.
func (a advice) change(in plan.Install, advised *plan.Plan) Change {
	s := a.site(in.Segment)
	c := Change{Kind: in.Kind, Bus: in.At.Bus, Grid: in.At.Grid, Segment: s.segment.Name, Device: in.Device, Band: in.Band, Cost: a.plan.Advice.Costs[in.Kind]}
	switch in.Kind {
	case plan.InstallBand:
		count := modems(a.plan, in)
		c.Segment, c.Cost = "", c.Cost*float64(count)
		c.Detail = fmt.Sprintf("%s moves to %s, with %s", s.segment.Block, strings.ToUpper(in.Band), output.Plural(count, "new modem"))
	case plan.InstallFilter:
		var names []string
		for _, d := range s.segment.Medium.Circuit.Disturbers {
			if d.Device == in.Device {
				names = append(names, fmt.Sprintf("%q", d.Name))
			}
		}
		c.Detail = fmt.Sprintf("at %s, against the disturber %s", in.Device, strings.Join(names, " and "))
	default:
		if c.Detail = in.Device + " on " + s.segment.Name; in.Kind == plan.InstallAccessPoint && s.yields != "" {
			c.Replaces, c.Detail = s.yields, c.Detail+", in place of "+s.yields
		}
	}
	for i := 0; advised != nil && i < len(advised.Devices); i++ {
		d := &advised.Devices[i]
		if d.Name == in.Device && d.Place != nil {
			c.X, c.Y = &d.Place.X, &d.Place.Y
		}
		if d.Name == in.Device && d.Stand != nil {
			c.BusName = advised.Grids[d.Stand.Grid].Buses[d.Stand.Bus].Name
		}
	}
	return c
}

func (a *adviser) report(p *proof) *Report {
	r := a.describe(p.advice, p.advised)
	r.Before, r.After, r.ProofSeeds, r.BeforeRuns, r.AfterRuns = figuresOf(p.before), figuresOf(p.after), p.seeds, p.before, p.after
	r.Proved, r.StillMissed = !p.doubted && len(p.failing()) == 0, mostMissed(p.after)
	what, runs := summary(r.Installs, r.Cost), fmt.Sprintf("%d of %s", r.After.Passed, output.Plural(r.After.Runs, "new seed"))
	switch {
	case r.Proved && len(r.Changes) == 0:
		r.Outcome, r.Headline = NothingNeeded, "Nothing needs to be installed: the goal is met on "+runs+"."
	case r.Proved:
		r.Outcome, r.Headline = Proved, fmt.Sprintf("The cheapest found is %s. With that the goal is met on %s.", what, runs)
	case len(r.Changes) == 0:
		r.Outcome, r.Headline = NotMet, "Nothing that was tried suffices, or does better than the topology as it is, which meets the goal on "+runs+"."
	default:
		r.Outcome, r.Headline = NotMet, fmt.Sprintf("Nothing that was tried suffices. The best found is %s. With that the goal is met on %s.", what, runs)
	}
	if !r.Proved && r.After.Passed == r.After.Runs {
		r.Headline += " It has failed on other seeds."
	}
	if missed := rounded(r.After.MetersMissed.Mean); r.Proved && missed != "0" {
		r.Headline += fmt.Sprintf(" On average %s of %s are still missed, which the goal allows.", missed, output.Plural(r.After.Meters, "meter"))
	}
	r.Notes = a.notes(r)
	return r
}

func (a *adviser) unproved() *Report {
	advised, found := a.variants[0].bare(), "before it had tried anything."
	if a.best != nil {
		advised = a.best.advice
		found = fmt.Sprintf("and its best so far is not proved: %s.", summary(advised.installs(), advised.cost()))
		if a.best.gap > 0 {
			found += " It has failed on some seeds."
		}
	}
	p, _ := a.Change(advised.installs()) // it has been run
	r := a.describe(advised, p)
	r.Outcome, r.Headline = Unproved, "The search was stopped "+found
	r.Notes = a.notes(r)
	return r
}

func mostMissed(results []*result.Result) []MissedMeter {
	const most = 100
	runs, missed := map[string]int{}, []MissedMeter{}
	for _, r := range results {
		for _, name := range missedMeters(r) {
			runs[name]++
		}
	}
	for _, name := range slices.Sorted(maps.Keys(runs)) {
		missed = append(missed, MissedMeter{name, runs[name]})
	}
	slices.SortStableFunc(missed, func(a, b MissedMeter) int { return cmp.Compare(b.Runs, a.Runs) })
	return missed[:min(len(missed), most)]
}
