package traffic

import (
	"sort"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
)

// NeverAsked counts the subjects of a block that will get no operation, because
// its stop or the end of the run cuts the first round short.
func NeverAsked(p *plan.Plan, block *plan.Traffic) (unasked int) {
	end := p.Duration
	if end == 0 {
		end = kernel.Never
	}
	if last := block.Start + block.Every; last < end && (block.Stop == 0 || last < block.Stop) {
		return 0
	}
	alone := *p
	alone.Traffic = []plan.Traffic{*block}
	islandOf, _ := p.Islands()
	for _, shares := range Assign(&alone, islandOf).shares {
		for _, s := range shares {
			unasked += len(s.subjects) - sort.Search(len(s.subjects), func(i int) bool { return s.dueAt(block, 0, i) >= end })
		}
	}
	return unasked
}
