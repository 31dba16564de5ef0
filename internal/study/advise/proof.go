package advise

import (
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// proof is runs of the whole topology, as it will be written, on seeds that no search has seen.
type proof struct {
	advice
	advised       *plan.Plan
	seeds         []uint64
	before, after []*result.Result // by seed; after is shorter if the proof was cut short by a failure
	// own is the run on the file's seed, which the search has seen. It must pass too, and counts in no figure.
	own     *result.Result
	doubted bool // the advice has failed on other seeds
}

func (p *proof) failing() (seeds []uint64) {
	for _, r := range slices.Concat(p.after, []*result.Result{p.own}) {
		if r != nil && !r.Passed() {
			seeds = append(seeds, r.Seed)
		}
	}
	return seeds
}

// prove stops soon after a failure, unless it is to run in full.
func (a *adviser) prove(advised advice, inFull bool) (*proof, error) {
	p := &proof{advice: advised}
	for range a.proofs {
		p.seeds, a.nextSeed = append(p.seeds, a.nextSeed), a.nextSeed+1
	}
	a.attempts++
	a.Say(fmt.Sprintf("Proving on %s: %s", output.Plural(len(p.seeds), "new seed"), summary(advised.installs(), advised.cost())))
	var err error
	if p.advised, err = a.Change(advised.installs()); err != nil {
		return nil, err
	}
	const leastBatch = 6
	for batch := range slices.Chunk(append(slices.Clip(p.seeds), a.Plan.Seed), max(len(p.seeds)/2+1, leastBatch)) {
		results, err := a.runOn(p.advised, batch)
		if err != nil {
			return nil, err
		}
		if p.after = append(p.after, results...); len(p.after) > len(p.seeds) {
			p.after, p.own = p.after[:len(p.seeds)], p.after[len(p.seeds)]
		}
		if !inFull && len(p.failing()) > 0 {
			break
		}
	}
	return p, nil
}

// finish runs the unchanged topology on a proof's seeds.
func (a *adviser) finish(p *proof) (err error) {
	if p.before = p.after; len(p.installs()) > 0 {
		a.Say("Running the topology as it is on the same seeds")
		p.before, err = a.runOn(a.Plan, p.seeds)
	}
	return err
}

func (a *adviser) runOn(p *plan.Plan, seeds []uint64) ([]*result.Result, error) {
	plans := make([]*plan.Plan, len(seeds))
	for i, seed := range seeds {
		plans[i] = weakened(p, seed, 0)
	}
	return a.runAll(a.ctx, plans)
}
