package cim

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// addSources takes the first kind of supply that the grid has. An EnergySource is the supply of
// a feeder, but in CGMES it is a generator unless it sets a voltage.
func (b *builder) addSources(infeeds []*object) {
	highest := 0.0
	for _, o := range infeeds {
		highest = max(highest, b.kvAt(o))
	}
	kinds := []func(*object) bool{
		func(o *object) bool { return o.class == "ExternalNetworkInjection" || o.class == "EquivalentSource" },
		func(o *object) bool {
			return o.class == "EnergySource" && (!b.cgmes || o.figure("EnergySource.voltageMagnitude") > 0)
		},
		func(o *object) bool { return o.number("SynchronousMachine.referencePriority") == 1 },
		func(o *object) bool { return o.class == "EquivalentInjection" && b.kvAt(o) == highest },
		func(o *object) bool { return b.kvAt(o) == highest },
	}
	const stated = 2 // kinds, after which the supply is a guess
	kind := slices.IndexFunc(kinds, func(is func(*object) bool) bool { return slices.ContainsFunc(infeeds, is) })
	for _, o := range infeeds {
		if kinds[kind](o) {
			b.addSource(o, b.bus(b.terminals(o)[0]), b.kvAt(o))
		} else {
			b.net.Skip(o.class, 1)
		}
	}
	if kind < 0 && len(b.kv) > 0 {
		bus := slices.Index(b.kv, slices.Max(b.kv))
		b.addSource(b.nodes[bus], bus, b.kv[bus])
	}
	if (kind < 0 || kind >= stated) && len(b.net.Sources) > 0 {
		first := b.net.Sources[0]
		b.net.Notef("no ExternalNetworkInjection or EnergySource supplies the grid, so it is taken to be fed at %.80q", cmp.Or(first.Name, first.ID))
	}
}

func (b *builder) kvAt(infeed *object) float64 {
	return cmp.Or(infeed.figure("EnergySource.nominalVoltage")*b.kvPerUnit, b.kv[b.bus(b.terminals(infeed)[0])])
}

func (b *builder) addSource(o *object, bus int, kv float64) {
	if kv == 0 {
		kv = grid.UsualLowKV
		b.net.Notef("the supply %.80q has no BaseVoltage, and is taken to be at %g kV", cmp.Or(o.name(), o.id), kv)
	}
	b.net.Sources = append(b.net.Sources, grid.Source{ID: o.id, Name: o.name(), Bus: bus, KV: kv})
}
