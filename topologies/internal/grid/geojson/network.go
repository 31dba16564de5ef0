package geojson

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/survey"
)

const usualToleranceM = 1

type builder struct {
	*collection
	path                     string
	options                  grid.ReadOptions
	lineColumns, siteColumns []table.Column
	plane                    plane
	toleranceM               float64

	spans      []span
	sites      []site
	joints     []joint
	named      map[string]int // joints
	same       plan.Groups    // joints that are one bus
	busOf      []int          // by joint; none for a site that no line reaches
	lineKV     []float64
	counted    bool // the files say where customers are
	nearMisses int
}

func (b *builder) build() (*grid.Network, error) {
	b.plane, b.toleranceM = b.settlePlane(), cmp.Or(b.options.ToleranceM, usualToleranceM)
	if err := b.addLines(); err != nil {
		return nil, err
	}
	if err := b.addSites(); err != nil {
		return nil, err
	}
	b.orient()
	if err := b.convertLengths(); err != nil {
		return nil, err
	}
	stations := b.followJunctions()
	for i := range b.sites {
		s := &b.sites[i]
		// Any other point only lends its name to a bus that has none.
		if s.joint == none && s.drawn && (s.isLoad || s.gathers() || s.reachM == 0 && len(b.named) == 0) {
			s.joint, b.joints = len(b.joints), append(b.joints, joint{at: s.at, placed: true, reachM: s.reachM, gathers: s.gathers()})
		}
	}
	if err := b.joinByPlace(); err != nil {
		return nil, err
	}
	b.addBuses()
	b.addPieces()
	if err := b.addSources(); err != nil {
		return nil, err
	}
	b.addLoads()
	if len(stations) > 0 {
		b.addStations(stations)
	} else if err := survey.Levels(b.net, b.lineKV, b.options.KV); err != nil {
		return nil, fmt.Errorf("%s: %w", b.path, err)
	}
	return b.net, nil
}

// gathers is true of a station or cabinet, whose cables are often drawn only as far as its wall.
func (s *site) gathers() bool {
	return s.isSource || sourceKinds.MatchString(s.kind) || transformerKinds.MatchString(s.kind) || cabinetKinds.MatchString(s.kind)
}

// busAt is none for a site that no line reaches.
func (b *builder) busAt(s site) int {
	if s.joint == none {
		return none
	}
	return b.busOf[s.joint]
}

// addBuses names each bus as the lines do, or else as a site there is named, or else after a line's end.
func (b *builder) addBuses() {
	b.busOf = make([]int, len(b.joints))
	for i, j := range b.joints {
		switch root := b.same.Find(i); {
		case root != i:
			b.busOf[i] = b.busOf[root]
		case j.ends == 0:
			b.busOf[i] = none
		default:
			bus := grid.Bus{ID: j.name}
			if j.placed {
				bus.Place = b.plane.place(j.at)
			}
			b.busOf[i], b.net.Buses = len(b.net.Buses), append(b.net.Buses, bus)
		}
	}
	for _, s := range b.sites {
		if at := b.busAt(s); at != none {
			bus := &b.net.Buses[at]
			bus.ID, bus.Name = cmp.Or(bus.ID, s.id), cmp.Or(bus.Name, s.name)
		}
	}
	taken := map[string]int{}
	for _, s := range b.spans {
		for i, end := range []int{s.A, s.B} {
			if bus := &b.net.Buses[b.busOf[end]]; bus.ID == "" {
				bus.ID = s.ID + []string{"-start", "-end"}[i]
			}
		}
	}
	for i := range b.net.Buses {
		bus := &b.net.Buses[i]
		if taken[bus.ID]++; taken[bus.ID] > 1 {
			bus.ID += "-" + strconv.Itoa(taken[bus.ID])
		}
	}
}

// addPieces makes a line of each stretch between taps. They share the identifier, so that a what-if takes them all.
func (b *builder) addPieces() {
	for _, s := range b.spans {
		slices.SortStableFunc(s.taps, func(a, b tap) int { return cmp.Compare(a.along, b.along) })
		from := tap{s.A, 0}
		for _, to := range append(s.taps, tap{s.B, 1}) {
			line := s.Line
			line.A, line.B, line.KM = b.busOf[from.joint], b.busOf[to.joint], s.KM*(to.along-from.along)
			b.net.Lines, b.lineKV, from = append(b.net.Lines, line), append(b.lineKV, s.kv), to
		}
	}
}

func (b *builder) addSources() error {
	if name := survey.Key(b.options.Source); name != "" {
		is := func(id, other string) bool { return survey.Key(id) == name || survey.Key(other) == name }
		bus := slices.IndexFunc(b.net.Buses, func(bus grid.Bus) bool { return is(bus.ID, bus.Name) })
		if at := slices.IndexFunc(b.sites, func(s site) bool { return b.busAt(s) != none && is(s.id, s.name) }); bus < 0 && at >= 0 {
			bus = b.busAt(b.sites[at])
		}
		if bus < 0 {
			return fmt.Errorf("%s: source is %.80q, and no line ends at a point of that name; name one such as %.80q", b.path, b.options.Source, b.net.Buses[0].ID)
		}
		b.net.Sources = []grid.Source{{ID: b.net.Buses[bus].ID, Name: b.net.Buses[bus].Name, Bus: bus}}
		return nil
	}
	// A grid that has only low voltage is fed at each of its transformers.
	onlyLow := b.options.KV <= 1 && slices.Max(b.lineKV) <= 1
	for _, is := range []func(site) bool{
		func(s site) bool { return s.isSource },
		func(s site) bool { return sourceKinds.MatchString(s.kind) },
		func(s site) bool { return onlyLow && transformerKinds.MatchString(s.kind) },
	} {
		for _, s := range b.sites {
			if b.busAt(s) != none && is(s) {
				b.net.Sources = append(b.net.Sources, grid.Source{ID: s.id, Name: s.name, Bus: b.busAt(s)})
			}
		}
		if len(b.net.Sources) > 0 {
			return nil
		}
	}
	bus := b.net.Lines[slices.Index(b.lineKV, slices.Max(b.lineKV))].A
	b.net.Sources = []grid.Source{{ID: b.net.Buses[bus].ID, Name: b.net.Buses[bus].Name, Bus: bus}}
	b.net.Notef("no point on a line is marked as the source, so the grid is taken to be fed at %.80q, where its first line starts; set source", b.net.Buses[bus].ID)
	return nil
}

func (b *builder) addLoads() {
	if !b.counted {
		survey.LoadDeadEnds(b.net)
		return
	}
	astray := 0
	for _, s := range b.sites {
		switch bus := b.busAt(s); {
		case !s.isLoad:
		case bus == none:
			astray++
		default:
			b.net.Loads = append(b.net.Loads, grid.Load{ID: s.id, Name: s.name, Type: s.kind, Bus: bus, Customers: s.customers, Phases: s.phases})
		}
	}
	hops := survey.Hops(b.net)
	for _, s := range b.spans {
		bus, start := b.busOf[s.B], b.busOf[s.A]
		if hops[bus] > 0 && hops[start] > hops[bus] { // a GIS draws and names lines either way
			bus = start
		}
		if s.customers > 0 {
			b.net.Loads = append(b.net.Loads, grid.Load{ID: b.net.Buses[bus].ID, Bus: bus, Customers: s.customers, Phases: s.Phases})
		}
	}
	b.net.LoadPerCustomer = slices.ContainsFunc(b.net.Loads, func(l grid.Load) bool { return l.Customers > 0 })
	if astray > 0 {
		b.net.Notef("%d points with customers are left out, as no line names them or passes within %g m; raise tolerance_m, or draw their service cables", astray, b.toleranceM)
	}
}
