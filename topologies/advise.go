package topologies

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

func (l *loader) decodeAdvise(b *block) {
	const maxCost, maxSeeds, maxRuns = 1e12, 1000, 1_000_000
	a := plan.DefaultAdvice()
	var names, kinds []string
	for _, kind := range plan.InstallKinds {
		if cost := 0.0; b.number(string(kind)+"_cost", &cost, 0.001, maxCost) {
			a.Costs[kind], a.Stated = cost, append(a.Stated, kind)
		}
		names = append(names, string(kind))
	}
	if b.list("kinds", &kinds) {
		a.Kinds = nil
	}
	for _, kind := range kinds {
		if !slices.Contains(names, kind) {
			b.errorf("kinds", `kinds takes "repeater", "filter", "access_point" and "band", not %.60q.%s`, kind, hint{kind, names})
		}
		a.Kinds = append(a.Kinds, plan.InstallKind(kind))
	}
	a.Allowed, a.Skipped = map[plan.InstallKind]map[plan.Address]bool{}, l.addresses(b, "skip_buses")
	if only := l.addresses(b, "buses"); only != nil {
		a.Allowed[plan.InstallRepeater], a.Allowed[plan.InstallAccessPoint] = only, only
	}
	if only := l.addresses(b, "access_point_buses"); only != nil {
		a.Allowed[plan.InstallAccessPoint] = only
	}
	b.integer("seeds", &a.Seeds, 2, maxSeeds)
	b.integer("runs", &a.Runs, 1, maxRuns)
	l.plan.Advice = a
}

// addresses reads buses of any grid, and stations and junctions of other segments. It is nil if the attribute is not set.
func (l *loader) addresses(b *block, attribute string) map[plan.Address]bool {
	var patterns []string
	if !b.identifiers(attribute, &patterns) || l.errors > 0 {
		return nil
	}
	others, found := l.placesOffGrid(), map[plan.Address]bool{}
	for _, pattern := range patterns {
		named, examined := others.find(pattern)
		if !b.chargeSelected(attribute, examined) {
			return nil
		}
		for _, i := range named {
			found[plan.Address{Bus: others.names[i]}] = true
		}
		matched, advice := len(named), others.hint(pattern)
		for _, g := range l.grids {
			buses := g.buses.best(pattern, g.buses.alike(pattern))
			if len(buses) == 0 {
				buses = g.buses.globbed(b, attribute, pattern)
			}
			for _, bus := range buses {
				id, _ := g.buses.of(bus)
				found[plan.Address{Grid: g.block.name(), Bus: id}] = true
			}
			matched, advice = matched+len(buses), g.buses.hint(pattern)
		}
		if matched == 0 {
			b.errorf(attribute, "%.200q is no bus of a grid, and no station or junction of another segment.%s", pattern, advice)
		}
	}
	return found
}

func (l *loader) placesOffGrid() *nameIndex {
	places := &nameIndex{}
	for _, s := range l.sites {
		if s.block.syntax.Type == "grid" {
			continue
		}
		for station := range s.segment.Stations {
			places.add(s.device(station).Name)
		}
		for _, spot := range s.segment.Medium.Spots {
			places.add(spot.Name)
		}
	}
	return places
}
