package grid

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// Siting is where access points go.
type Siting string

// The values of access_point_at.
const (
	AtTransformer Siting = "transformer" // behind each transformer that a source feeds
	AtSource      Siting = "source"      // every transformer is a bridge
	AtSecondary   Siting = "secondary"   // behind each transformer down to low voltage, with no bridges
)

// Options are what the grid file does not say.
type Options struct {
	LowDBPerKM, MediumDBPerKM float64
	TapDB, BudgetDB           float64
	MaxMasters                int // of one segment
	MaxMeters                 int
	AccessPoints              Siting
	OwnMasters                []int  // the buses at which the topology puts access points itself
	PerLoad                   bool   // a meter for each load or customer, rather than for each bus
	Passed                    []bool // by load: it is to have no meter. May be nil
	Unmerged                  bool   // a cable's junctions and spans are its wiring's buses and lines, index for index
}

// Layout is a grid's segments and devices. Names lack the grid's own, and
// devices refer to segments by their index here.
type Layout struct {
	Segments []*Segment
	Devices  []Device // access points, bridges, then nodes
	Warnings []string
	Grid     plan.Grid // its lines get their spans from [Segment.Lay]
	NoMeter  string    // why there is no node, if there is none

	graph   *graph
	options Options
}

// Segment is the cable of one zone.
type Segment struct {
	Name, Alias string
	Wiring      *Wiring
	Head        int // the bus of its first master

	// These are set by [Segment.Lay].
	Cable  medium.Cable
	Places []*plan.Place // by junction; empty without coordinates
	Spots  []plan.Spot   // by bus of the wiring

	layout *Layout
	zone   *zone
}

// Device is a device and its bus on each of its segments.
type Device struct {
	plan.Device
	UpstreamBus, DownstreamBus int
	Label, Alias               string // as in [plan.Stand]
	Phases                     Phases
}

// Import applies the import rule. It fills in the places that the network lacks.
func Import(n *Network, options Options) (*Layout, error) {
	if len(n.Sources) == 0 {
		return nil, errors.New("the grid has no source in service, so there is nowhere to put an access point; add one, such as an ext_grid or a Vsource")
	}
	g := newGraph(n, options.Passed)
	g.settlePlaces()
	l := &Layout{Warnings: n.warnings(), Grid: g.plain(), graph: g, options: options}
	feeds := l.limitMasters(g.feeds(options.AccessPoints))
	l.addSegments(feeds)
	switch {
	case len(l.Segments) > 0:
	case options.AccessPoints == AtSecondary:
		return nil, errors.New(`no source feeds a transformer down to 1 kV or less, so access_point_at = "secondary" places nothing; leave it out`)
	case n.LoadsOff != "":
		return nil, errors.New("the grid has no meter: " + n.LoadsOff)
	default:
		why := "the source feeds no load and no transformer; look for open switches, elements out of service and misspelt buses"
		for _, note := range n.Notes { // which often name the place, and an error leaves no warnings
			why += ". Also, " + note
		}
		return nil, errors.New(why)
	}
	names := namer{}
	l.addMasters(feeds, names)
	if err := l.addMeters(names); err != nil {
		return nil, err
	}
	l.warnOfUnfed()
	return l, nil
}

func (l *Layout) addSegments(feeds []feed) {
	g, names, wirings := l.graph, namer{}, map[*zone]*Wiring{}
	for _, bus := range l.options.OwnMasters {
		feeds = append(feeds, feed{id: g.Buses[bus].ID, name: g.Buses[bus].Name, Winding: Winding{Bus: bus, KV: g.zoneOf[bus].kv}})
	}
	for _, f := range feeds {
		z := g.zoneOf[f.Bus]
		if wirings[z] != nil || z.rank == 0 {
			continue
		}
		for _, bus := range z.buses {
			l.Grid.Buses[bus].Segment = len(l.Segments)
		}
		s := &Segment{Wiring: &Wiring{KV: f.KV}, Head: f.Bus, layout: l, zone: z}
		s.Name, _, s.Alias = names.name("segment", f.id, f.name, "")
		l.Segments, wirings[z] = append(l.Segments, s), s.Wiring
	}
	g.wire(wirings)
}

func (l *Layout) addMasters(feeds []feed, names namer) {
	for _, f := range feeds {
		d := l.device(plan.AccessPoint, plan.None, f.Bus)
		word := "ap"
		// A bridge with no segment above it could never log in.
		if f.above != plan.None && l.SegmentAt(f.above) != plan.None {
			d, word = l.device(plan.Bridge, f.above, f.Bus), "bridge"
		}
		d.Name, d.Label, d.Alias = names.name(word, f.id, f.name, "")
		l.Devices = append(l.Devices, d)
	}
}

func (l *Layout) device(kind plan.DeviceKind, up, down int) Device {
	d := Device{Device: plan.Device{Kind: kind, Upstream: plan.None, Downstream: plan.None}, UpstreamBus: up, DownstreamBus: down}
	if down != plan.None {
		d.Downstream, d.Place = l.SegmentAt(down), l.PlaceOf(down)
	}
	if up != plan.None {
		d.Upstream, d.Place = l.SegmentAt(up), cmp.Or(d.Place, l.PlaceOf(up))
	}
	return d
}

// SegmentAt is the segment that a bus is part of, or plan.None.
func (l *Layout) SegmentAt(bus int) int { return l.Grid.Buses[bus].Segment }

// PlaceOf is where a bus is drawn, or nil.
func (l *Layout) PlaceOf(bus int) *plan.Place { return l.graph.Buses[bus].Place }

// HasLoads reports whether the file has any, in service or not.
func (l *Layout) HasLoads() bool { return len(l.graph.Loads) > 0 || l.graph.LoadsOff != "" }

// Feeds reports whether a bus has a path to a source.
func (l *Layout) Feeds(bus int) bool { return l.graph.zoneOf[bus].rank > 0 }

// plain is the grid with no segment yet.
func (g *graph) plain() plan.Grid {
	p := plan.Grid{Buses: make([]plan.GridBus, len(g.Buses)), Lines: make([]plan.GridLine, len(g.Lines))}
	for i, bus := range g.Buses {
		p.Buses[i] = plan.GridBus{ID: bus.ID, Name: bus.Name, Segment: plan.None, Place: bus.Place}
	}
	for i := range g.Lines {
		line := &g.Lines[i]
		p.Lines[i] = plan.GridLine{ID: line.ID, Name: line.Name, A: line.A, B: line.B, KM: line.KM, IsSwitch: line.IsSwitch, Open: !line.Conducts(), Span: plan.None}
	}
	for _, t := range g.Transformers {
		for _, w := range t.Windings[1:] {
			p.Joins = append(p.Joins, [2]int{t.Windings[0].Bus, w.Bus})
		}
	}
	for _, source := range g.Sources {
		p.Sources = append(p.Sources, source.Bus)
	}
	return p
}

func (l *Layout) warnOfUnfed() {
	var transformers []string
	for _, t := range l.graph.Transformers {
		if !l.Feeds(t.Windings[0].Bus) {
			transformers = append(transformers, called(t.ID, t.Name))
		}
	}
	if len(transformers) > 0 {
		l.warnf("%d transformer(s) have no path to a source and get no bridge: %s", len(transformers), Some(transformers))
		l.leaveOut("transformers with no path to a source", len(transformers))
	}
}

func (l *Layout) leaveOut(kind string, count int) {
	if l.Grid.Summary.LeftOut == nil {
		l.Grid.Summary.LeftOut = map[string]int{}
	}
	l.Grid.Summary.LeftOut[kind] += count
}

func (l *Layout) warnf(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

// Some lists the first few names and counts the rest.
func Some(ids []string) string {
	const shown = 3
	if len(ids) > shown {
		return fmt.Sprintf("%.200s and %d more", strings.Join(ids[:shown], ", "), len(ids)-shown)
	}
	return fmt.Sprintf("%.200s", strings.Join(ids, ", "))
}
