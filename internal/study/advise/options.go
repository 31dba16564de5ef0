package advise

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/study/advise/cover"
)

// option is what might be installed on one segment. Both lists are sorted.
type option struct {
	filters []string
	devices cover.Choice
	db      int // the margin that the link model gives it, if it is from a ladder
}

func newOption(filters []string, devices cover.Choice) option {
	return option{slices.Sorted(slices.Values(filters)), slices.Sorted(slices.Values(devices)), dead}
}

func (o option) empty() bool { return len(o.filters)+len(o.devices) == 0 }

func (o option) key() string { return fmt.Sprintf("%q%v", o.filters, o.devices) }

func (s *site) cost(o option) float64 {
	return float64(len(o.filters))*s.plan.Advice.Costs[plan.InstallFilter] + s.bare.Cost(o.devices)
}

// options lists, the cheapest first, what is worth simulating. The first is to install nothing.
func (s *site) options(ctx context.Context, seeds []uint64) []option {
	if len(s.segment.Stations) > mostStations {
		return []option{{db: mostDB}}
	}
	var rungs []rung
	models := s.filterSets(ctx, seeds)
	for _, f := range models {
		rungs = append(rungs, f.ladder(ctx, len(models) > 1)...)
	}
	slices.SortStableFunc(rungs, func(a, b rung) int {
		return cmp.Or(cmp.Compare(s.cost(a.option), s.cost(b.option)), slices.Compare(a.short, b.short))
	})
	options, sound := []option{{db: dead}}, rungs[0]
	var kept []rung
	for _, r := range rungs {
		if !slices.ContainsFunc(kept, r.noBetterThan) {
			kept, options = append(kept, r), append(options, r.option)
		}
		if sound.db < soundDB && r.db > sound.db {
			sound = r
		}
	}
	options = append(options, sound.shorter(ctx)...)
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(s.cost(a), s.cost(b)) })
	var distinct []option
	for _, o := range options {
		if at := slices.IndexFunc(distinct, func(other option) bool { return other.key() == o.key() }); at < 0 {
			distinct = append(distinct, o)
		} else {
			distinct[at].db = max(distinct[at].db, o.db)
		}
	}
	return distinct
}

// soundDB is a margin at which hardly a frame is lost.
const soundDB = 3

// after is the place in a list to try next. It passes over large options that are
// little dearer, since what they would save, pruning finds.
func (s *site) after(options []option, at int) int {
	const few, step = 4, 1.4
	next := at + 1
	for next < len(options)-1 && len(options[next].devices) > few && s.cost(options[next]) < step*s.cost(options[at]) {
		next++
	}
	return next
}

// filtered is a model and the filters that it has.
type filtered struct {
	*model
	filters []string
}

// filterSets gives the sets of filters that are worth a ladder: all of them where disturbers are few.
// Otherwise they are none, all, and what is left if each goes that saves more than the devices in its place cost.
func (s *site) filterSets(ctx context.Context, seeds []uint64) (sets []filtered) {
	const few, quickSeeds = 3, 3
	add := func(filters []string) { sets = append(sets, filtered{s.model(ctx, seeds, filters), filters}) }
	if len(s.disturbers) <= few {
		for subset := range 1 << len(s.disturbers) {
			var filters []string
			for i, name := range s.disturbers {
				if subset&(1<<i) != 0 {
					filters = append(filters, name)
				}
			}
			add(filters)
		}
		return sets
	}
	judge := func(filters []string) (short int, cost float64) {
		p := s.model(ctx, seeds[:min(quickSeeds, len(seeds))], filters).at(soundDB, false)
		devices := p.Solve(ctx, p.Everyone(), nil)
		return p.Short(devices, p.Everyone()), s.cost(newOption(filters, devices))
	}
	kept := s.disturbers
	short, cost := judge(kept)
	for _, name := range s.disturbers {
		if ctx.Err() != nil {
			break
		}
		fewer := slices.DeleteFunc(slices.Clone(kept), func(other string) bool { return other == name })
		if shortThen, costThen := judge(fewer); shortThen <= short && costThen < cost {
			kept, short, cost = fewer, shortThen, costThen
		}
	}
	add(nil)
	add(s.disturbers)
	if len(kept) > 0 && len(kept) < len(s.disturbers) {
		add(kept)
	}
	return sets
}

// rung is the cheapest option found for a margin.
type rung struct {
	option
	model *model
	short []int // for each margin, the meters that lack it; nil if there is nothing to compare with
}

func (r rung) noBetterThan(other rung) bool {
	for i := range r.short {
		if r.short[i] < other.short[i] {
			return false
		}
	}
	return r.short != nil && !slices.Equal(r.filters, other.filters)
}

// ladder has a rung for each cost, with the most margin that it buys.
func (f filtered) ladder(ctx context.Context, measure bool) (rungs []rung) {
	var devices cover.Choice
	var easier []*cover.Problem
	for db := leastDB; db <= mostDB && (db == leastDB || ctx.Err() == nil); db++ {
		p, earlier := f.at(db, true), devices
		if p.Short(devices, p.Everyone()) > 0 {
			devices = p.Solve(ctx, p.Everyone(), devices)
		}
		// A meter that cannot have this margin drops out of the problem, and must not lose what it had.
		worse := func(q *cover.Problem) bool { return q.Short(devices, q.Everyone()) > q.Short(earlier, q.Everyone()) }
		if !slices.Equal(devices, earlier) && slices.ContainsFunc(easier, worse) {
			devices = p.Union(earlier, devices)
		}
		for len(rungs) > 0 && !cover.Cheaper(p.Cost(rungs[len(rungs)-1].devices), p.Cost(devices)) {
			rungs = rungs[:len(rungs)-1]
		}
		rungs, easier = append(rungs, rung{option: newOption(f.filters, devices), model: f.model}), append(easier, p)
		rungs[len(rungs)-1].db = db
	}
	for db := leastDB; db <= mostDB && measure; db++ {
		p := f.at(db, false)
		for i := range rungs {
			rungs[i].short = append(rungs[i].short, p.Short(rungs[i].devices, p.Everyone()))
		}
	}
	return rungs
}

// shorter gives options for a segment that is within reach and too slow: repeaters and access points that save the most hops.
func (r rung) shorter(ctx context.Context) (options []option) {
	const draws, mostRepeaters, mostMasters = 2, 4, 3
	few := *r.model
	few.draws = few.draws[:min(draws, len(few.draws))]
	// Links that are strong count too, since some link layers are quicker on them.
	p := few.at(soundDB, true)
	p.Graphs = append(p.Graphs, few.at(mostDB, true).Graphs...)
	for devices, added := r.devices, 1; added <= mostRepeaters && ctx.Err() == nil; added++ {
		offer := p.Shallowest(devices, false)
		if offer < 0 || p.Depth(append(slices.Clip(devices), offer)) == p.Depth(devices) {
			break
		}
		if devices = append(slices.Clip(devices), offer); added != mostRepeaters-1 {
			options = append(options, newOption(r.filters, devices))
		}
	}
	whole := r.model.at(min(r.db, soundDB), true)
	served := whole.Served(r.devices, whole.Everyone())
	// With its masters given, the segment may need other repeaters, or fewer.
	around := func(masters cover.Choice) option {
		return newOption(r.filters, whole.Complete(ctx, served, masters))
	}
	repeaters := slices.DeleteFunc(slices.Clone(r.devices), func(offer int) bool { return p.Offers[offer].Master })
	var masters cover.Choice
	for len(masters) < mostMasters && ctx.Err() == nil {
		offer := p.Shallowest(slices.Concat(repeaters, masters), true)
		if offer < 0 {
			break
		}
		masters = append(masters, offer)
		options = append(options, around(masters))
	}
	return options
}
