package expect

import (
	"maps"
	"sort"

	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// Target is the share of a traffic block that the expectations want on time, or
// 0 if they name none. It is found by trying counts, so any way of writing it will do.
func Target(p *plan.Plan, r *result.Result, traffic string) (share float64) {
	for _, e := range p.Expectations {
		c, found := parse(e.Condition)
		if found.HasErrors() || !c.follows[traffic]["on_time"] {
			continue
		}
		least := func(offered int64) float64 {
			needed := sort.Search(int(offered)+1, func(onTime int) bool { return holdsWith(e.Condition, r, traffic, int64(onTime), offered) })
			return float64(needed) / float64(max(offered, 1))
		}
		// A condition on the share itself gives it exactly on a finer scale. One on counts would give another there.
		offered := r.Traffic[traffic].Offered
		wanted := least(offered)
		if fine := least(1_000_000); fine <= wanted && fine > wanted-1/float64(offered) {
			wanted = fine
		}
		if wanted <= 1 && offered > 0 {
			share = max(share, wanted)
		}
	}
	return share
}

func holdsWith(text string, r *result.Result, traffic string, onTime, offered int64) bool {
	supposed, block := *r, *r.Traffic[traffic]
	block.OnTime, block.Offered = onTime, offered
	supposed.Traffic = maps.Clone(r.Traffic)
	supposed.Traffic[traffic] = &block
	c, _ := parse(text)
	value, found := c.evaluate(c.scope(&supposed, false))
	return !found.HasErrors() && value.RawEquals(cty.True)
}
