package topologies

import (
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// importedGrid is a grid block whose file has been laid out.
type importedGrid struct {
	block  *block
	layout *grid.Layout
	buses  *fileNames

	isCircuit bool
	circuits  *gridCircuit // once its first segment is built

	index, firstSegment, firstDevice int // in the plan
	links                            map[int][]plan.Measured
	far                              []int   // the devices that are out of reach
	budgetDB                         float64 // that would reach them
}

// decodeGrid is given the topology's device blocks, since an access point at a bus changes the layout.
func (l *loader) decodeGrid(b *block, devices []repetition) {
	before := l.errors
	chosen := decodeSettings(b)
	options := decodeLayoutOptions(b)
	options.MaxMasters = chosen.template.MostMasters()
	options.Unmerged = wantsCircuit(b)
	for _, name := range []string{"open", "close", "loads", "skip_loads"} {
		b.value(name) // read once the file is
	}
	network := readGrid(b)
	if network == nil {
		skipLinks(b)
		return
	}
	summary := network.Summary()
	g := &importedGrid{block: b, isCircuit: options.Unmerged, buses: namesOf(network.Buses, func(bus *grid.Bus) (string, string) { return bus.ID, bus.Name })}
	operateSwitches(b, network)
	options.Passed, options.OwnMasters = passedLoads(b, network), l.ownMasters(g, devices)
	var err error
	if g.layout, err = grid.Import(network, options); err != nil && l.errors == before {
		path, _ := b.file("file")
		b.errorf("file", "%s: %v.", path, err)
	}
	if err != nil || !l.addLayout(g, chosen, summary) {
		skipLinks(b)
		return
	}
	for _, warning := range g.layout.Warnings {
		// As the format, so that no warning is held back for being like another.
		b.warnf("file", strings.ReplaceAll(warning, "%", "%%")+"%s", ".")
	}
	if s := &g.layout.Grid.Summary; s.MetersByLoad > s.Meters && !b.has("meters") {
		b.warnf("file", `%d loads or customers share %d meter(s), as each bus gets one. Set meters = "load" to give each its own, or meters = "bus" to keep this.`,
			s.MetersByLoad, s.Meters)
	}
}

func decodeLayoutOptions(b *block) grid.Options {
	options := grid.Options{
		LowDBPerKM: lowVoltageDBPerKM, MediumDBPerKM: mediumVoltageDBPerKM, TapDB: defaultTapDB, BudgetDB: defaultBudgetDB, MaxMeters: maxDevices,
	}
	b.number("lv_loss_db_per_km", &options.LowDBPerKM, 0, maxLossDB)
	b.number("mv_loss_db_per_km", &options.MediumDBPerKM, 0, maxLossDB)
	b.number("tap_db", &options.TapDB, 0, maxLossDB)
	b.number("budget_db", &options.BudgetDB, 0, maxLossDB)
	var accessPointAt, meters string
	b.choice("access_point_at", &accessPointAt, string(grid.AtTransformer), string(grid.AtSource), string(grid.AtSecondary))
	b.choice("meters", &meters, "bus", "load")
	options.AccessPoints, options.PerLoad = grid.Siting(accessPointAt), meters == "load"
	return options
}

func (l *loader) addLayout(g *importedGrid, chosen settings, summary plan.GridSummary) bool {
	b, layout := g.block, g.layout
	g.index, g.firstSegment, g.firstDevice = len(l.plan.Grids), len(l.plan.Segments), len(l.plan.Devices)
	if g.firstSegment+len(layout.Segments) > maxSegments || g.firstDevice+len(layout.Devices) > maxDevices {
		b.errorf("file", "this makes more than the limit of %d segments or %d devices.", maxSegments, maxDevices)
		return false
	}
	layout.Complete(summary)
	plain := layout.Grid // it shares its lines, whose spans are set when the cables are laid
	plain.Name, plain.Buses = b.name(), slices.Clone(plain.Buses)
	for i := range plain.Buses {
		plain.Buses[i].Segment = g.segment(plain.Buses[i].Segment)
	}
	l.plan.Grids, l.grids = append(l.plan.Grids, plain), append(l.grids, g)
	for _, segment := range layout.Segments {
		l.addSegment(b, g.prefixed(segment.Name), chosen, func(s *site) plan.Medium { return g.medium(s, segment) })
		l.plan.Segments[len(l.plan.Segments)-1].Alias = g.prefixed(segment.Alias)
		l.segments.alias(len(l.plan.Segments)-1, g.prefixed(segment.Alias))
	}
	l.plan.Devices = slices.Grow(l.plan.Devices, len(layout.Devices))
	for _, d := range layout.Devices {
		d.Name, d.Upstream, d.Downstream, d.Phase = g.prefixed(d.Name), g.segment(d.Upstream), g.segment(d.Downstream), d.Phases.Only()
		d.Stand = &plan.Stand{Grid: g.index, Bus: d.UpstreamBus, Label: d.Label, Alias: g.prefixed(d.Alias)}
		if d.Kind == plan.AccessPoint {
			d.Stand.Bus = d.DownstreamBus
		}
		l.addDevice(b, d.Device)
	}
	return true
}

func (g *importedGrid) prefixed(name string) string {
	if name == "" {
		return ""
	}
	return g.block.name() + "-" + name
}

// segment turns an index of the layout into one of the plan.
func (g *importedGrid) segment(own int) int {
	if own == plan.None {
		return plan.None
	}
	return g.firstSegment + own
}

// medium lays a segment's cable, once its stations are known.
func (g *importedGrid) medium(s *site, segment *grid.Segment) plan.Medium {
	buses := make([]int, len(s.segment.Stations))
	for station := range buses {
		buses[station] = g.seat(s, station, segment.Head)
	}
	segment.Lay(buses)
	m := plan.Medium{Kind: "cable", Cable: &segment.Cable, Junctions: segment.Places, Spots: segment.Spots, Measured: g.measured()[s.index]}
	if g.isCircuit {
		m.Kind, m.Circuit = "circuit", g.circuit(s, segment)
		g.noteReach(s, &m)
		return m
	}
	profile := s.segment.Profile()
	far, budgetDB := grid.Reach{
		Cable: segment.Cable, Measured: m.Measured, Masters: s.segment.Masters, Hops: profile.Hops,
		Relays: func(station int) bool { return !profile.OnlyRepeatersRelay || s.device(station).Kind == plan.Repeater },
	}.Beyond()
	for _, station := range far {
		g.far, g.budgetDB = append(g.far, s.segment.Stations[station]), max(g.budgetDB, budgetDB)
	}
	return m
}

// seat is a station's bus. A device that names only the segment stands at its head.
func (g *importedGrid) seat(s *site, station, head int) int {
	d := s.device(station)
	if own := s.segment.Stations[station] - g.firstDevice; own >= 0 && own < len(g.layout.Devices) && station < s.segment.Masters {
		return g.layout.Devices[own].DownstreamBus
	}
	if d.Stand == nil {
		d.Stand, d.Place = &plan.Stand{Grid: g.index, Bus: head}, g.layout.PlaceOf(head)
	}
	if d.Stand.Grid == g.index && g.segment(g.layout.SegmentAt(d.Stand.Bus)) == s.index {
		return d.Stand.Bus
	}
	return head
}

// checkGrids judges the grids together with the devices that the topology has added.
func (l *loader) checkGrids() {
	counts := l.plan.Counts()
	for _, g := range l.grids {
		switch why := g.layout.NoMeter; {
		case why == "" || l.incomplete:
		case counts.Nodes == 0 && g.layout.HasLoads():
			g.block.errorf("file", "the grid has no meter: %s.", why)
		default:
			g.block.warnf("file", "the grid has no meter of its own: %s.", why)
		}
		if len(g.far) > 0 {
			g.warnOfReach()
		}
	}
}

func (g *importedGrid) warnOfReach() {
	cure := fmt.Sprintf("With budget_db = %.0f a signal would reach each in as many hops as the protocol allows. If that is more than your modems have, check", g.budgetDB)
	if g.budgetDB > maxLossDB {
		cure = fmt.Sprintf("It would take a budget_db of %.0f, which no modem has. Check", g.budgetDB)
	}
	g.block.warnf("file", "%d device(s) are out of their master's reach: %s. %s the lines' lengths and the loss per km, or add repeaters.",
		len(g.far), g.block.loader.someDevices(g.far), cure)
}

func (l *loader) someDevices(devices []int) string {
	names := make([]string, len(devices))
	for i, device := range devices {
		names[i] = l.plan.Devices[device].Called()
	}
	return grid.Some(names)
}
