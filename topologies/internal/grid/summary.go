package grid

import (
	"cmp"
	"math"

	"github.com/remplictl/rempli/internal/plan"
)

// Summary counts the whole file. Take it before any what-if, and finish it with [Layout.Complete].
func (n *Network) Summary() plan.GridSummary {
	s := plan.GridSummary{Format: n.Format, Unit: n.Unit, UnitAssumed: n.UnitAssumed, LoadTypes: map[string]int{}, LeftOut: map[string]int{}}
	for i := range n.Lines {
		if line := &n.Lines[i]; !line.OutOfService && !line.IsSwitch {
			s.LineKM += line.KM
		}
	}
	s.LineKM = math.Round(s.LineKM*1e6) / 1e6
	buses, counted := map[string]bool{}, false
	for _, load := range n.Loads {
		count := 1
		if n.LoadPerCustomer {
			count = max(1, load.Customers)
		}
		if s.Loads += count; load.Type != "" {
			s.LoadTypes[load.Type] += count
		}
		if !load.Unmetered {
			s.Customers += max(1, load.Customers)
		}
		buses[cmp.Or(load.BusAsFile, n.Buses[load.Bus].ID)], counted = true, counted || load.Customers > 0
	}
	if s.LoadBuses = len(buses); !counted {
		s.Customers = 0
	}
	for kind, count := range n.Skipped {
		s.LeftOut[kind] = count
	}
	s.Transformers = newGraph(n, nil).countTransformers()
	return s
}

// countTransformers counts those between voltage levels, and parallel ones as one.
func (g *graph) countTransformers() (count int) {
	joined := map[[2]*zone]bool{}
	for _, t := range g.Transformers {
		first, fresh := g.zoneOf[t.Windings[0].Bus], false
		for _, w := range t.Windings {
			z := g.zoneOf[w.Bus]
			fresh = fresh || z != first && !joined[[2]*zone{first, z}]
			joined[[2]*zone{first, z}], joined[[2]*zone{z, first}] = true, true
		}
		if fresh {
			count++
		}
	}
	return count
}

// Complete adds a file's counts to those of the layout.
func (l *Layout) Complete(file plan.GridSummary) {
	own := &l.Grid.Summary
	for kind, count := range own.LeftOut {
		file.LeftOut[kind] += count
	}
	file.Meters, file.MetersByBus, file.MetersByLoad, file.LVNetworks, file.LVMeters = own.Meters, own.MetersByBus, own.MetersByLoad, own.LVNetworks, own.LVMeters
	*own = file
}
