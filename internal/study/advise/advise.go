package advise

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/advise/cover"
	"github.com/remplictl/rempli/internal/study/parallel"
)

// Options say what to advise on, and how to run it.
type Options struct {
	Plan *plan.Plan // with the goal among its expectations
	Goal string     // in words
	// Change gives Plan with some things installed.
	Change   func([]plan.Install) (*plan.Plan, error)
	Run      plan.Runner
	Parallel parallel.Width
	Threads  int // for the link model

	Say      func(step string)  // may be nil
	Progress func(done float64) // of the runs that are under way; may be nil
}

// adviser is one call of [Advise].
type adviser struct {
	*lab
	variants []*variant
	seeds    []uint64 // of the search
	learned  []uint64 // those of them that come from failed proofs
	nextSeed uint64
	proofs   int // seeds in each
	budget   float64
	problems map[string]*cover.Problem

	// Where each seed draws the links and no meter may be lost, a few runs say too little of
	// the next draw. The search is then guarded: the link model must give every meter floorDB.
	guarded bool
	floorDB int

	best               *trial // so far, should the search be stopped
	saidCost           float64
	attempts           int
	curtailed, thinned bool
	refusal            error
}

// A network of up to smallDevices is quick to run, and gets more seeds.
const smallDevices = 500

// Advise searches and proves. If ctx ends or a run fails first, the report has the best so far, unproved,
// and comes with the error. The same plan gives the same report, whatever runs it.
func Advise(ctx context.Context, o Options) (*Report, error) {
	const leastRuns, mostRuns, deviceRuns = 60, 3000, 100_000
	if o.Say == nil {
		o.Say = func(string) {}
	}
	if o.Progress == nil {
		o.Progress = func(float64) {}
	}
	devices, seeds, proofs := len(o.Plan.Devices), 8, 20
	if devices > smallDevices {
		seeds, proofs = 3, 10
	}
	a := &adviser{
		lab: newLab(ctx, &o), variants: []*variant{{plan: o.Plan}}, nextSeed: o.Plan.Seed + modelDraws, proofs: cmp.Or(o.Plan.Advice.Seeds, proofs),
		budget: float64(cmp.Or(o.Plan.Advice.Runs, min(max(deviceRuns/devices, leastRuns), mostRuns))), problems: map[string]*cover.Problem{},
		floorDB: leastDB,
	}
	for i := range seeds {
		a.seeds = append(a.seeds, o.Plan.Seed+uint64(i))
	}
	a.addBands()
	p, err := a.searchAndProve()
	if err == nil {
		err = a.finish(p)
	}
	if err != nil {
		return a.unproved(), err
	}
	return a.report(p), nil
}

// modelDraws is how many seeds, from the plan's on, the link model draws a circuit with. No proof uses them.
const modelDraws = 12

// modelSeeds include those on which a proof has failed, unless the network is too large to work its options out again.
func (a *adviser) modelSeeds() []uint64 {
	var seeds []uint64
	for i := range uint64(modelDraws) {
		seeds = append(seeds, a.Plan.Seed+i)
	}
	if len(a.Plan.Devices) > smallDevices {
		return seeds
	}
	return slices.Concat(a.learned, seeds)
}

// problem is a site's link model at the margin that the search keeps.
func (a *adviser) problem(s *site, filters []string) *cover.Problem {
	const remembered = 64
	seeds, db := a.modelSeeds()[:min(len(a.seeds), modelDraws)], int(a.weakerDB)
	if a.guarded {
		seeds, db = a.modelSeeds(), a.floorDB
	}
	key := fmt.Sprintf("%p%q%v%v", s, filters, db, seeds)
	if a.problems[key] == nil {
		if len(a.problems) == remembered {
			clear(a.problems)
		}
		a.problems[key] = s.model(a.ctx, seeds, filters).at(db, true)
	}
	return a.problems[key]
}

// addBands adds a variant for each block whose band can change, and one for all of them.
func (a *adviser) addBands() {
	const mostSingly = 4
	add := func(bands []plan.Install) {
		v := &variant{bands: bands}
		for _, change := range bands {
			v.bandCost += float64(modems(a.Plan, change)) * a.Plan.Advice.Costs[plan.InstallBand]
		}
		a.variants = append(a.variants, v)
	}
	changes := otherBands(a.Plan)
	for i := 0; i < len(changes) && len(changes) <= mostSingly; i++ {
		add(changes[i : i+1])
	}
	if len(changes) > 1 {
		add(changes)
	}
	slices.SortStableFunc(a.variants, func(x, y *variant) int { return cmp.Compare(x.bandCost, y.bandCost) })
}

// note keeps a trial for the case that the search is stopped, and says so.
func (a *adviser) note(t *trial) *trial {
	const worthSaying = 0.85
	if !t.beats(a.best) {
		return t
	}
	progressed := a.best == nil || t.compare(a.best.score) != 0 || t.cost() < worthSaying*a.saidCost
	if a.best = t; progressed {
		a.saidCost = t.cost()
		a.Say(fmt.Sprintf("Best so far: %s, with which the goal is met on %d of %d seeds", summary(t.installs(), t.cost()), len(a.seeds)-len(t.failing), len(a.seeds)))
	}
	return t
}

// search gives the best advice over all variants.
func (a *adviser) search() (best *trial, _ error) {
	a.Say("Searching on " + output.Plural(len(a.seeds), "seed") + a.marginWords())
	a.spent, a.curtailed = 0, false
	// A stopped search has the advice of the one before until it has any that passes.
	if a.best != nil {
		a.best.score = score{gap: 1e-12}
	}
	for _, v := range a.variants {
		if best != nil && best.passed() && !cover.Cheaper(v.bandCost, best.cost()) {
			continue
		}
		if v.plan == nil {
			var err error
			if v.plan, err = a.Change(v.bands); err != nil {
				a.refusal = err
				continue
			}
		}
		if v.lists == nil {
			v.lists = make([][]option, len(a.Plan.Segments))
		}
		s := &search{a, v}
		t, err := s.climb()
		if err == nil && (best == nil || t.compare(best.score) <= 0) {
			// Another band is left at least a quarter of the runs.
			t, err = s.prune(t, max(a.budget, a.spent+a.budget/4))
		}
		if err != nil {
			return nil, err
		}
		if t.beats(best) {
			best = t
		}
	}
	a.best = new(*best)
	return best, nil
}

func (a *adviser) marginWords() string {
	switch {
	case a.floorDB > leastDB:
		return fmt.Sprintf(", for a margin of %d dB in the link model", a.floorDB)
	case a.weakerDB > 0:
		return fmt.Sprintf(", with signals %.0f dB weaker", a.weakerDB)
	}
	return ""
}

// searchAndProve ends with advice that is proved, or with the best for a goal that it cannot meet.
func (a *adviser) searchAndProve() (*proof, error) {
	const mostSearches = 6
	var failed []advice
	for round := 1; ; round++ {
		t, err := a.search()
		if err == nil && !t.passed() && a.weakerDB > 0 {
			t, err = a.withoutHandicap(t)
		}
		if err != nil {
			return nil, err
		}
		// To prove the same advice until it passes would prove nothing.
		known := slices.ContainsFunc(failed, t.equals)
		last := round == mostSearches || !t.passed()
		if known && !last {
			a.tighten(round, 0)
			continue
		}
		p, err := a.prove(t.advice, last)
		if err != nil {
			return nil, err
		}
		if p.doubted = known || !t.passed(); last || len(p.failing()) == 0 {
			return p, nil
		}
		failed = append(failed, t.advice)
		if err := a.learn(p, round); err != nil {
			return nil, err
		}
	}
}

// withoutHandicap is for a search that weaker signals have made fail. Its best may do at full strength.
func (a *adviser) withoutHandicap(t *trial) (*trial, error) {
	db := a.weakerDB
	a.weakerDB = 0
	t, err := a.try(t.advice, a.seeds)
	if err == nil && !t.passed() {
		return a.search()
	}
	a.weakerDB = db
	return t, err
}

// learn makes the next search harder by what a proof has shown.
func (a *adviser) learn(p *proof, round int) error {
	const mostSeeds = 3
	passing := a.result(p.advice, a.seeds[0])
	failing := p.failing()
	a.Say(fmt.Sprintf("The proof failed on %d of %d seeds", len(failing), len(p.after)))
	share := float64(len(failing)) / float64(len(p.after))
	failing = failing[:min(len(failing), mostSeeds)]
	// One failure may be chance, since a part does not run quite as it does in the whole.
	if a.parts > 1 && len(failing) > 1 {
		// If the parts together pass where the whole has failed, they cannot be searched by.
		db := a.weakerDB
		a.weakerDB = 0
		t, err := a.try(p.advice, failing)
		if err != nil {
			return err
		}
		if a.weakerDB = db; t.passed() {
			a.divide(1)
		}
	}
	a.seeds = slices.Concat(failing, slices.DeleteFunc(a.seeds, func(seed uint64) bool { return slices.Contains(failing, seed) }))
	for _, seed := range failing {
		if seed != a.Plan.Seed {
			a.learned = append(a.learned, seed)
		}
	}
	for _, v := range a.variants {
		if len(a.Plan.Devices) <= smallDevices && a.drawn() {
			clear(v.lists)
		}
	}
	a.guarded = a.guarded || a.drawn() && needsEveryMeter(a.Plan, passing)
	a.tighten(round, share)
	return nil
}

// drawn reports whether the seed decides the links.
func (a *adviser) drawn() bool {
	return slices.ContainsFunc(a.Plan.Segments, func(s plan.Segment) bool { return s.Medium.Circuit != nil })
}

// tighten asks for more margin: a little or, if much of a proof has failed, more with each search.
func (a *adviser) tighten(round int, failedShare float64) {
	const often = 0.25
	step := 1
	if failedShare > often {
		step += round / 2
	}
	switch {
	case a.guarded:
		a.floorDB = min(a.floorDB+step+1+2*count(failedShare > often), mostDB)
	case slices.ContainsFunc(a.Plan.Segments, func(s plan.Segment) bool { return s.Medium.Cable != nil || s.Medium.Circuit != nil }):
		a.weakerDB += float64(step)
	}
}
