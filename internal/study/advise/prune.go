package advise

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/study/advise/cover"
)

// saving is a cheaper option for one segment.
type saving struct {
	segment int
	option  option
	move    string  // names it, so that one that has failed is not tried again after others
	saves   float64 // in cost
	loses   int     // meters, by the link model, once for each draw
}

// pruner takes out of advice what the simulation does as well without.
type pruner struct {
	*search
	best    *trial
	level   score // that must be kept
	order   func(a, b saving) int
	savings map[int][]saving // by segment, in order
	failed  map[string]bool
	lost    bool // a saving that loses meters has been taken
}

// prune first gives up what serves the fewest meters for its cost. If the goal allows for that,
// it tries again with the largest savings first, which is better where few meters will do.
func (s *search) prune(t *trial, until float64) (*trial, error) {
	orders := []func(a, b saving) int{
		func(a, b saving) int {
			return cmp.Or(cmp.Compare(float64(a.loses)/a.saves, float64(b.loses)/b.saves), cmp.Compare(b.saves, a.saves))
		},
		func(a, b saving) int { return cmp.Or(cmp.Compare(b.saves, a.saves), a.loses-b.loses) },
	}
	best := t
	if t.passed() && len(s.Plan.Devices) > smallDevices && s.drawn() {
		s.guarded = s.guarded || needsEveryMeter(s.Plan, s.result(t.advice, s.seeds[0]))
	}
	for i, order := range orders {
		p := &pruner{search: s, best: t, level: t.score, order: order, savings: map[int][]saving{}, failed: map[string]bool{}}
		finished, err := p.run(until)
		if err != nil {
			return nil, err
		}
		if s.curtailed = s.curtailed || i == 0 && !finished; cover.Cheaper(p.best.cost(), best.cost()) {
			best = p.best
		}
		if !p.lost || !finished {
			break
		}
	}
	return best, nil
}

func (p *pruner) run(until float64) (finished bool, _ error) {
	for {
		heads := p.heads()
		if len(heads) == 0 || p.spent > until || p.ctx.Err() != nil {
			return len(heads) == 0, p.ctx.Err()
		}
		t, err := p.test(heads)
		if _, refused := errors.AsType[refusedError](err); err != nil && !refused {
			return false, err
		}
		if next := heads[0]; err == nil && t.compare(p.level) <= 0 && (t.passed() || !p.best.passed()) {
			p.best, p.lost = p.note(t), p.lost || next.loses > 0
			delete(p.savings, next.segment)
		} else {
			p.failed[next.move], p.savings[next.segment] = true, p.savings[next.segment][1:]
		}
	}
}

// heads lists the best saving of each segment, the best first.
func (p *pruner) heads() (heads []saving) {
	for segment, o := range p.best.options {
		if _, known := p.savings[segment]; !known && !o.empty() && p.ctx.Err() == nil {
			p.savings[segment] = p.propose(segment, o)
		}
		if own := p.savings[segment]; len(own) > 0 {
			heads = append(heads, own[0])
		}
	}
	slices.SortStableFunc(heads, p.order)
	return heads
}

// test tries the first saving. The topology is read only once for those that wait in other parts.
func (p *pruner) test(heads []saving) (*trial, error) {
	const quick = 2
	next := p.best.with(heads[0].segment, heads[0].option)
	if p.plans[p.keyOf(next, p.partOf[heads[0].segment])] == nil {
		all, busy := p.best.advice, map[int]bool{}
		for _, head := range heads {
			if part := p.partOf[head.segment]; !busy[part] {
				all, busy[part] = all.with(head.segment, head.option), true
			}
		}
		_ = p.load(all) // a refusal comes up again when its saving is tried
	}
	if p.best.passed() && len(p.seeds) > quick {
		if t, err := p.try(next, p.seeds[:quick]); err != nil || !t.passed() {
			return t, err
		}
	}
	t, err := p.try(next, p.seeds)
	if err == nil && p.best.passed() && !t.passed() {
		// A seed that has caught one saving is likely to catch the next.
		p.seeds = append([]uint64{t.failing[0]}, slices.DeleteFunc(slices.Clone(p.seeds), func(seed uint64) bool { return seed == t.failing[0] })...)
	}
	return t, err
}

func (p *pruner) propose(segment int, now option) (savings []saving) {
	site := p.site(segment)
	problem := p.problem(site, now.filters)
	served := problem.Served(now.devices, problem.Everyone())
	guarded := p.guarded && p.best.passed() && site.segment.Medium.Circuit != nil
	add := func(move string, o option) {
		s := saving{segment: segment, option: o, move: fmt.Sprint(segment, move), saves: site.cost(now) - site.cost(o)}
		if slices.Equal(o.filters, now.filters) {
			s.loses = problem.Short(o.devices, served)
		}
		if !cover.Cheaper(site.cost(o), site.cost(now)) || p.failed[s.move] || slices.ContainsFunc(savings, func(other saving) bool { return other.option.key() == o.key() }) {
			return
		}
		if !guarded || p.problem(site, o.filters).Short(o.devices, served) == 0 {
			savings = append(savings, s)
		}
	}
	for i, offer := range now.devices {
		less := now.devices.Without(i)
		add(fmt.Sprint("drop", offer), newOption(now.filters, less))
		// Those that are left may be served by less, or from other places.
		if left := problem.Served(less, served); !guarded && problem.Short(less, served) > 0 {
			const few = 8
			if len(less) <= few {
				less = problem.Solve(p.ctx, left, less)
			}
			add(fmt.Sprint("give up", offer), newOption(now.filters, problem.Trim(less, left)))
		}
	}
	for i, name := range now.filters {
		add("unfilter"+name, newOption(slices.Delete(slices.Clone(now.filters), i, i+1), now.devices))
	}
	for _, o := range p.lists[segment] {
		add(o.key(), o)
	}
	slices.SortStableFunc(savings, p.order)
	return savings
}
