package topologies

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// placeAtBus gives a device its stand, and returns its segment.
func (l *loader) placeAtBus(b *block, d *plan.Device) (segment int) {
	g := l.gridOf(b)
	var name string
	if b.has("segment") {
		b.errorf("segment", "set bus or segment, not both: the bus decides the segment.")
	}
	if b.require("bus") && b.text("bus", &name) && g != nil {
		bus, ok := g.buses.one(b, "bus", "bus", name, g.buses.alike(name))
		switch {
		case !ok:
		case !g.layout.Feeds(bus):
			b.errorf("bus", "bus %.200q has no path to a source, so a device there would have no power. Choose another, or close a line to it.", name)
		case g.layout.SegmentAt(bus) == plan.None:
			b.errorf("bus", "no access point or bridge serves the lines at bus %.200q. Put an access_point at one of their buses, or change access_point_at.", name)
		default:
			d.Stand, d.Place = &plan.Stand{Grid: g.index, Bus: bus}, g.layout.PlaceOf(bus)
			return g.segment(g.layout.SegmentAt(bus))
		}
	}
	l.incomplete = l.incomplete || b.index != noInstance
	return plan.None
}

// gridOf resolves a reference to a grid, or is nil. Where there is only one, it need not be named.
func (l *loader) gridOf(b *block) *importedGrid {
	names := make([]string, len(l.grids))
	for i, g := range l.grids {
		names[i] = g.block.name()
	}
	if at := l.chooseGrid(b, names); at != plan.None {
		return l.grids[at]
	}
	return nil
}

func (l *loader) chooseGrid(b *block, names []string) int {
	var name string
	switch named := b.text("grid", &name); {
	case named && slices.Contains(names, name):
		return slices.Index(names, name)
	case !b.has("grid") && len(names) == 1 && len(l.unmade) == 0:
		return 0
	case l.errors > 0 && len(l.unmade) > 0: // the grid may be one that has a mistake
	case len(names) == 0:
		b.errorf("", "this needs a grid block, and the topology has none.")
	case named:
		b.errorf("grid", "there is no grid named %.200q.%s", name, hint{name, names})
	default:
		b.require("grid")
	}
	return plan.None
}

// ownMasters lists the buses of a grid at which access points are declared. Their mistakes are reported with the devices.
func (l *loader) ownMasters(g *importedGrid, devices []repetition) (buses []int) {
	for _, r := range devices {
		if r.syntax.Type != string(plan.AccessPoint) || r.attribute("bus") == nil {
			continue
		}
		r.each(func(b *block) {
			name, bus := g.block.name(), ""
			if b.text("grid", &name); name == g.block.name() && b.text("bus", &bus) {
				if found := g.buses.best(bus, g.buses.alike(bus)); len(found) == 1 {
					buses = append(buses, found[0])
				}
			}
		})
	}
	return buses
}
