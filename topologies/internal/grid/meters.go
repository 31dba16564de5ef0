package grid

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/remplictl/rempli/internal/plan"
)

// addMeters makes the nodes, in the order of their buses, and accounts for the loads that get none.
func (l *Layout) addMeters(names namer) error {
	g, sum := l.graph, &l.Grid.Summary
	loadsAt := make([][]*Load, len(g.Buses))
	for i := range g.Loads {
		if load := &g.Loads[i]; g.metered(i) {
			loadsAt[load.Bus] = append(loadsAt[load.Bus], load)
		} else if !load.Unmetered {
			l.leaveOut(filtered, 1)
		}
	}
	l.Devices = slices.Grow(l.Devices, min(len(g.Loads), len(g.Buses)))
	var unfed, unserved []string
	onLowVoltage := map[int]bool{}
	for bus, loads := range loadsAt {
		switch {
		case len(loads) == 0:
		case !l.Feeds(bus):
			unfed = append(unfed, called(g.Buses[bus].ID, g.Buses[bus].Name))
			l.leaveOut(withoutPath, len(loads))
		case l.SegmentAt(bus) == plan.None:
			for _, load := range loads {
				unserved = append(unserved, called(load.ID, load.Name))
			}
			l.leaveOut(aboveLowVoltage, len(loads))
		default:
			before := sum.Meters
			if err := l.addMetersAt(bus, loads, names); err != nil {
				return err
			}
			if segment := l.SegmentAt(bus); l.Segments[segment].Wiring.KV <= lowVoltageMaxKV {
				onLowVoltage[segment], sum.LVMeters = true, sum.LVMeters+sum.Meters-before
			}
		}
	}
	sum.LVNetworks = len(onLowVoltage)
	if len(unfed) > 0 {
		l.warnf("%d load(s) have no path to a source and get no node; their buses: %s", sum.LeftOut[withoutPath], Some(unfed))
	}
	if len(unserved) > 0 {
		l.warnf("%d load(s) are supplied above 1 kV, where there is no access point, and are left out: %s. An access_point at one of their buses would serve them",
			len(unserved), Some(unserved))
	}
	if sum.Meters == 0 {
		l.NoMeter = l.whyNoMeter()
	}
	return nil
}

// Why a load gets no meter.
const (
	filtered        = "loads filtered out"
	withoutPath     = "loads with no path to a source"
	aboveLowVoltage = "loads above 1 kV"
)

func (l *Layout) addMetersAt(bus int, loads []*Load, names namer) error {
	sum := &l.Grid.Summary
	add := func(id, name, suffix string, phases Phases) {
		d := l.device(plan.Node, bus, plan.None)
		d.Name, d.Label, d.Alias = names.name("node", id, name, suffix)
		d.Phases = phases
		l.Devices, sum.Meters = append(l.Devices, d), sum.Meters+1
	}
	sum.MetersByBus++
	for _, load := range loads {
		customers := max(1, load.Customers)
		if sum.MetersByLoad += customers; !l.options.PerLoad {
			continue
		}
		if sum.MetersByLoad > l.options.MaxMeters {
			return fmt.Errorf("with the %d customer(s) of load %.100s there are more than the limit of %d meters; check that number", customers, called(load.ID, load.Name), l.options.MaxMeters)
		}
		for i := range customers {
			suffix := ""
			if customers > 1 {
				suffix = "-" + strconv.Itoa(i+1)
			}
			add(load.ID, load.Name, suffix, load.Phases)
		}
	}
	if !l.options.PerLoad {
		add(l.graph.Buses[bus].ID, l.graph.Buses[bus].Name, "", loads[0].Phases)
	}
	return nil
}

func (l *Layout) whyNoMeter() string {
	g := l.graph
	switch {
	case g.LoadsOff != "":
		return g.LoadsOff
	case len(g.Loads) == 0:
		return "its file has no load or customer in service"
	}
	reasons := slices.DeleteFunc([]string{filtered, withoutPath, aboveLowVoltage}, func(kind string) bool { return l.Grid.Summary.LeftOut[kind] == 0 })
	if len(reasons) == 0 {
		return "its loads only produce power"
	}
	return "it has only " + Some(reasons)
}
