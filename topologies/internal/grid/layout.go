package grid

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// Options are what the grid file does not say.
type Options struct {
	LowDBPerKM, MediumDBPerKM float64
	TapDB, BudgetDB           float64
	MaxMasters                int  // of one segment
	AtSource                  bool // access points stand at the sources, and every transformer is a bridge
	Unmerged                  bool // a cable's junctions and spans are its wiring's buses and lines, index for index
}

// Layout is a grid's segments and devices. Names lack the grid's own, and
// devices refer to segments by their index here.
type Layout struct {
	Segments []Segment
	Devices  []Device // access points, bridges, then nodes
	Warnings []string
}

// Segment is the cable of one zone. Its stations are left for the caller to seat.
type Segment struct {
	Name   string
	Cable  medium.Cable
	Places []*plan.Place // by junction; empty without coordinates
	Wiring *Wiring
	Head   int // the junction of its first master
}

// Device is a device and its junction on each of its segments.
type Device struct {
	plan.Device
	UpstreamJunction, DownstreamJunction int
	UpstreamBus, DownstreamBus           int    // of the segment's wiring
	Phases                               Phases // of a node's load
}

// feed is a master: an access point, or a bridge from the bus above.
type feed struct {
	id    string
	above int // a bus, or plan.None
	Winding
}

// Import applies the import rule. It fills in the places that the network lacks.
func Import(n *Network, options Options) (*Layout, error) {
	if len(n.Sources) == 0 {
		return nil, errors.New("the grid has no source in service, so there is nowhere to put an access point; add an ext_grid or a Vsource")
	}
	g := newGraph(n)
	g.settlePlaces()
	layout := &Layout{Warnings: n.warnings()}
	feeds := layout.limitMasters(g, g.feeds(options.AtSource), options.MaxMasters)
	if len(feeds) == 0 {
		return nil, errors.New("the source feeds no load and no transformer; look for open switches, elements out of service and misspelt buses")
	}
	layout.build(g, feeds, options)
	layout.warnOfUnfed(g)
	layout.warnOfReach()
	return layout, nil
}

// feeds lists the access points and then the bridges.
func (g *graph) feeds(atSource bool) []feed {
	var accessPoints, bridges []feed
	// Where a source's own zone is a segment, only the transformers beside the source get access points.
	beside := map[*zone]map[int]bool{}
	for _, z := range g.fed {
		if z.root && (z.loads > 0 || atSource) {
			accessPoints = append(accessPoints, feed{z.source.ID, plan.None, Winding{Bus: z.source.Bus, KV: z.source.KV}})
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
			case above.root && !atSource && (above.loads == 0 || beside[above][near.Bus]):
				accessPoints = append(accessPoints, feed{t.ID, plan.None, w})
			default:
				bridges = append(bridges, feed{t.ID, near.Bus, w})
			}
			joined[pair] = true
		}
	}
	return append(accessPoints, bridges...)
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

// limitMasters keeps each zone's first masters.
func (l *Layout) limitMasters(g *graph, feeds []feed, most int) []feed {
	masters := map[*zone]int{}
	var dropped []string
	feeds = slices.DeleteFunc(feeds, func(f feed) bool {
		z := g.zoneOf[f.Bus]
		if masters[z]++; masters[z] > most {
			dropped = append(dropped, f.id)
		}
		return masters[z] > most
	})
	if len(dropped) > 0 {
		l.warnf("transformers that get no device, as their segment already has the %d master(s) that its protocol and channels allow: %s", most, some(dropped))
	}
	return feeds
}

func (l *Layout) build(g *graph, feeds []feed, options Options) {
	occupied := make([]bool, len(g.Buses))
	for bus := range occupied {
		occupied[bus] = g.loads[bus] > 0
	}
	for _, f := range feeds {
		if occupied[f.Bus] = true; f.above != plan.None {
			occupied[f.above] = true
		}
	}
	names, segmentOf, junctionOf := namer{}, map[*zone]int{}, make([]int, len(g.Buses))
	wirings := map[*zone]*Wiring{}
	for _, f := range feeds {
		z := g.zoneOf[f.Bus]
		if _, made := segmentOf[z]; !made {
			segmentOf[z] = len(l.Segments)
			segment := g.layCable(z, f.KV, occupied, junctionOf, options)
			segment.Name, segment.Head = names.next("segment", f.id), junctionOf[f.Bus]
			segment.Wiring = &Wiring{KV: f.KV}
			l.Segments, wirings[z] = append(l.Segments, segment), segment.Wiring
		}
	}
	g.wire(wirings)
	for i := range l.Segments {
		if options.Unmerged {
			l.Segments[i].spanEachLine(options)
		}
	}
	add := func(kind plan.DeviceKind, name string, up, down int) {
		d := Device{Device: plan.Device{Name: name, Kind: kind, Upstream: plan.None, Downstream: plan.None}}
		if down != plan.None {
			d.Downstream, d.DownstreamJunction, d.Place = segmentOf[g.zoneOf[down]], junctionOf[down], g.Buses[down].Place
			d.DownstreamBus = g.inZone[down]
		}
		if up != plan.None {
			d.Upstream, d.UpstreamJunction, d.Place = segmentOf[g.zoneOf[up]], junctionOf[up], cmp.Or(d.Place, g.Buses[up].Place)
			d.UpstreamBus = g.inZone[up]
		}
		l.Devices = append(l.Devices, d)
	}
	for _, f := range feeds {
		// A bridge with no segment above it could never log in.
		if f.above != plan.None {
			if _, served := segmentOf[g.zoneOf[f.above]]; served {
				add(plan.Bridge, names.next("bridge", f.id), f.above, f.Bus)
				continue
			}
		}
		add(plan.AccessPoint, names.next("ap", f.id), plan.None, f.Bus)
	}
	for index, bus := range g.Buses {
		if _, served := segmentOf[g.zoneOf[index]]; served && g.loads[index] > 0 {
			add(plan.Node, names.next("node", bus.ID), index, plan.None)
		}
	}
}

func (l *Layout) warnOfUnfed(g *graph) {
	var buses, transformers []string
	loads := 0
	for index, bus := range g.Buses {
		if g.loads[index] > 0 && g.zoneOf[index].rank == 0 {
			loads, buses = loads+g.loads[index], append(buses, bus.ID)
		}
	}
	if loads > 0 {
		l.warnf("%d load(s) have no path to a source and get no node; their buses: %s", loads, some(buses))
	}
	for _, t := range g.Transformers {
		if len(t.Windings) > 1 && g.zoneOf[t.Windings[0].Bus].rank == 0 {
			transformers = append(transformers, t.ID)
		}
	}
	if len(transformers) > 0 {
		l.warnf("%d transformer(s) have no path to a source and get no bridge: %s", len(transformers), some(transformers))
	}
}

func (l *Layout) warnf(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}

func some(ids []string) string {
	const shown = 3
	if len(ids) > shown {
		return fmt.Sprintf("%.200s and %d more", strings.Join(ids[:shown], ", "), len(ids)-shown)
	}
	return fmt.Sprintf("%.200s", strings.Join(ids, ", "))
}

// namer counts the uses of each name.
type namer map[string]int

// next numbers a name that is taken, in the middle, so that it still ends in the identifier.
func (n namer) next(kind, id string) string {
	id = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, id)
	plain := kind + "-" + id
	name := plain
	for n[name] > 0 {
		n[plain]++
		name = fmt.Sprintf("%s-%d-%s", kind, n[plain], id)
	}
	n[name]++
	return name
}
