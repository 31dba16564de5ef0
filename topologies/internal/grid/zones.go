package grid

import (
	"cmp"
	"slices"
)

// zone is a set of buses that conduct to each other. It becomes a segment if it gets a master.
type zone struct {
	buses        []int
	loads        int
	kv           float64
	transformers []int
	source       *Source // the first that feeds it directly
	rank         int     // from 1, in order of distance from a source; 0 if there is no path
	root         bool    // fed by its source rather than through a transformer
}

// arm is a line as one of its buses sees it.
type arm struct {
	to int
	km float64
}

// graph is a network cut into zones.
type graph struct {
	*Network
	// Transformers hides the network's, and has only the windings that are connected.
	Transformers []Transformer

	passed []bool  // as in Options
	loads  []int   // by bus: those that are to have a meter
	arms   [][]arm // by bus
	zoneOf []*zone // by bus
	inZone []int   // by bus: its index among its zone's
	fed    []*zone // by rank
}

func newGraph(n *Network, passed []bool) *graph {
	g := &graph{Network: n, passed: passed, arms: make([][]arm, len(n.Buses)), zoneOf: make([]*zone, len(n.Buses))}
	g.loads, g.inZone = make([]int, len(n.Buses)), make([]int, len(n.Buses))
	for i, load := range n.Loads {
		if g.metered(i) {
			g.loads[load.Bus]++
		}
	}
	g.Transformers = n.Connected()
	g.joinBuses()
	for bus := range n.Buses {
		if g.zoneOf[bus] == nil {
			g.growZone(bus)
		}
	}
	for i, t := range g.Transformers {
		for _, w := range t.Windings {
			g.zoneOf[w.Bus].transformers = append(g.zoneOf[w.Bus].transformers, i)
			g.zoneOf[w.Bus].kv = w.KV
		}
	}
	for _, source := range n.Sources {
		g.zoneOf[source.Bus].kv = source.KV
	}
	g.rankZones()
	return g
}

func (g *graph) metered(load int) bool {
	return !g.Loads[load].Unmetered && (g.passed == nil || !g.passed[load])
}

// FeedsAllLoads reports whether there are loads, and each has a path to a source.
func (n *Network) FeedsAllLoads() bool {
	g := newGraph(n, nil)
	return len(n.Loads) > 0 && !slices.ContainsFunc(n.Loads, func(load Load) bool { return g.zoneOf[load.Bus].rank == 0 })
}

func (g *graph) joinBuses() {
	join := func(a, b int, km float64) {
		if a != b {
			g.arms[a], g.arms[b] = append(g.arms[a], arm{b, km}), append(g.arms[b], arm{a, km})
		}
	}
	for _, line := range g.Lines {
		if line.Conducts() {
			join(line.A, line.B, line.KM)
		}
	}
	// Only the first winding is compared: two secondaries of one voltage are still apart.
	for _, t := range g.Transformers {
		for _, w := range t.Windings {
			if t.sameLevel(t.Windings[0], w) {
				join(t.Windings[0].Bus, w.Bus, 0)
			}
		}
	}
	// The phases of one line are often separate elements, and must not look like a branch.
	for bus, arms := range g.arms {
		slices.SortFunc(arms, func(a, b arm) int { return cmp.Or(a.to-b.to, cmp.Compare(a.km, b.km)) })
		g.arms[bus] = slices.CompactFunc(arms, func(a, b arm) bool { return a.to == b.to })
	}
}

func (g *graph) growZone(start int) {
	z := &zone{buses: []int{start}}
	g.zoneOf[start] = z
	for i := 0; i < len(z.buses); i++ {
		z.loads += g.loads[z.buses[i]]
		g.inZone[z.buses[i]] = i
		for _, a := range g.arms[z.buses[i]] {
			if g.zoneOf[a.to] == nil {
				g.zoneOf[a.to], z.buses = z, append(z.buses, a.to)
			}
		}
	}
}

// rankZones orders the zones so that bridges, which lead from a lower rank to a higher, make no loop.
// It follows transformers down in voltage before it follows any up, so that a small
// source below a substation does not turn the grid on its head.
func (g *graph) rankZones() {
	sources := slices.Clone(g.Sources)
	slices.SortStableFunc(sources, func(a, b Source) int { return cmp.Compare(b.KV, a.KV) })
	for i := 0; i < len(sources); {
		from := len(g.fed)
		for kv := sources[i].KV; i < len(sources) && sources[i].KV == kv; i++ {
			if z := g.zoneOf[sources[i].Bus]; z.rank == 0 {
				z.source, z.root = &sources[i], true
				g.reach(z)
			}
		}
		g.spread(from, false)
	}
	// Now that the roots are known, all of them come first.
	reached := g.fed
	g.fed = nil
	for _, z := range reached {
		if z.rank = 0; z.root {
			g.reach(z)
		}
	}
	g.spread(0, false)
	g.spread(0, true)
}

func (g *graph) reach(z *zone) {
	g.fed = append(g.fed, z)
	z.rank = len(g.fed)
}

func (g *graph) spread(from int, upwards bool) {
	for i := from; i < len(g.fed); i++ {
		for _, index := range g.fed[i].transformers {
			windings := g.Transformers[index].Windings
			near := windings[slices.IndexFunc(windings, func(w Winding) bool { return g.zoneOf[w.Bus] == g.fed[i] })]
			for _, far := range windings {
				if z := g.zoneOf[far.Bus]; z.rank == 0 && (upwards || far.KV < near.KV) {
					g.reach(z)
				}
			}
		}
	}
}

// busbar is the buses that switches and the like join to one bus.
func (g *graph) busbar(bus int) map[int]bool {
	const jumperKM = 0.002
	found := map[int]bool{bus: true}
	for queue := []int{bus}; len(queue) > 0; queue = queue[1:] {
		for _, a := range g.arms[queue[0]] {
			if a.km <= jumperKM && !found[a.to] {
				found[a.to], queue = true, append(queue, a.to)
			}
		}
	}
	return found
}
