package grid

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// feed is a master: an access point, or a bridge from the bus above.
type feed struct {
	id, name string
	above    int // a bus, or plan.None
	Winding
}

func (s *Source) feed() feed {
	return feed{s.ID, s.Name, plan.None, Winding{Bus: s.Bus, KV: s.KV}}
}

// feeds lists the access points and then the bridges.
func (g *graph) feeds(siting Siting) []feed {
	if siting == AtSecondary {
		return g.secondaries()
	}
	var accessPoints, bridges []feed
	// Where a source's own zone is a segment, only the transformers beside the source get access points.
	beside := map[*zone]map[int]bool{}
	for _, z := range g.fed {
		if z.root && (z.loads > 0 || siting == AtSource) {
			accessPoints = append(accessPoints, z.source.feed())
			beside[z] = g.busbar(z.source.Bus)
		}
	}
	joined := map[[2]*zone]bool{}
	for _, t := range g.Transformers {
		near, far := g.sides(t)
		for _, w := range far {
			above := g.zoneOf[near.Bus]
			pair := [2]*zone{above, g.zoneOf[w.Bus]}
			switch {
			case joined[pair]: // in parallel with an earlier one
			case above.root && siting != AtSource && (above.loads == 0 || beside[above][near.Bus]):
				accessPoints = append(accessPoints, feed{t.ID, t.Name, plan.None, w})
			default:
				bridges = append(bridges, feed{t.ID, t.Name, near.Bus, w})
			}
			joined[pair] = true
		}
	}
	return append(accessPoints, bridges...)
}

// secondaries also serves a low-voltage network that is modelled without its transformer, from its source.
func (g *graph) secondaries() (feeds []feed) {
	type station struct {
		above, below *zone
	}
	joined, served := map[station]bool{}, map[*zone]bool{}
	for _, t := range g.Transformers {
		high := slices.MaxFunc(t.Windings, func(a, b Winding) int { return cmp.Compare(a.KV, b.KV) })
		for _, w := range t.Windings {
			at := station{g.zoneOf[high.Bus], g.zoneOf[w.Bus]}
			if w.KV <= lowVoltageMaxKV && at.below.rank > 0 && at.below != at.above && !joined[at] {
				feeds, joined[at], served[at.below] = append(feeds, feed{t.ID, t.Name, plan.None, w}), true, true
			}
		}
	}
	for _, z := range g.fed {
		if z.root && z.loads > 0 && z.source.KV <= lowVoltageMaxKV && !served[z] {
			feeds = append(feeds, z.source.feed())
		}
	}
	return feeds
}

// sides gives the winding nearest to a source, and those that need a master.
func (g *graph) sides(t Transformer) (near Winding, far []Winding) {
	if len(t.Windings) < 2 || g.zoneOf[t.Windings[0].Bus].rank == 0 {
		return near, nil
	}
	near = slices.MinFunc(t.Windings, func(a, b Winding) int { return g.zoneOf[a.Bus].rank - g.zoneOf[b.Bus].rank })
	var idle []Winding
	for _, w := range t.Windings {
		switch z := g.zoneOf[w.Bus]; {
		case z == g.zoneOf[near.Bus]:
		case z.loads == 0 && z.transformers[0] == z.transformers[len(z.transformers)-1]:
			idle = append(idle, w)
		default:
			far = append(far, w)
		}
	}
	// An unused tertiary gets nothing, but each transformer gets one device.
	if len(far) == 0 && len(idle) > 0 {
		far = idle[:1]
	}
	return near, far
}

// limitMasters keeps each zone's first masters, after those that the topology places itself.
func (l *Layout) limitMasters(feeds []feed) []feed {
	masters, most := map[*zone]int{}, l.options.MaxMasters
	for _, bus := range l.options.OwnMasters {
		masters[l.graph.zoneOf[bus]]++
	}
	var dropped []string
	feeds = slices.DeleteFunc(feeds, func(f feed) bool {
		z := l.graph.zoneOf[f.Bus]
		if masters[z]++; masters[z] > most {
			dropped = append(dropped, called(f.id, f.name))
		}
		return masters[z] > most
	})
	if len(dropped) > 0 {
		l.warnf("transformers that get no device, as their segment already has the %d master(s) that its protocol and channels allow: %s", most, Some(dropped))
	}
	return feeds
}
