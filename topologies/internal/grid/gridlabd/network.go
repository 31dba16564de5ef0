package gridlabd

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

var (
	busClasses  = strings.Fields("node meter load pqload triplex_node triplex_meter triplex_load capacitor substation motor")
	loadClasses = strings.Fields("load pqload triplex_load house house_e house_a office")
	idleClasses = strings.Fields("capacitor motor solar inverter inverter_dyn battery diesel_dg windturb_dg energy_storage")
)

type builder struct {
	net     *grid.Network
	byName  map[string]*object
	buses   map[*object]int
	kv      []float64 // by bus
	kmPer   map[string]float64
	several int
}

func build(p *parser, net *grid.Network, lengthUnit string) (*grid.Network, error) {
	net.Unit, net.MainsHz = cmp.Or(lengthUnit, "ft"), cmp.Or(grid.Figure(p.mainsHz), 60)
	b := &builder{net: net, byName: map[string]*object{}, buses: map[*object]int{}, kmPer: kmPer(net.Unit)}
	if err := b.index(p); err != nil {
		return nil, err
	}
	for _, add := range []func(*object) error{b.addBus, b.addLink, b.addLoad} {
		for _, o := range p.objects {
			if err := add(o); err != nil {
				return nil, err
			}
		}
	}
	if b.several > 0 {
		net.Notef("%d objects stand for several each, as house:..20 does; each counts once, since its copies share one parent", b.several)
	}
	net.SpreadKV(b.kv)
	return net, b.addSources(p.objects)
}

func (b *builder) index(p *parser) error {
	for _, o := range p.objects {
		b.byName[o.label] = o
	}
	for _, o := range p.objects {
		name := o.get("name")
		if first := b.byName[name.value]; first != nil && first != o {
			if slices.Contains(busClasses, first.class) && slices.Contains(busClasses, o.class) {
				return name.at.errorf("the name %.80q is taken by the %s at %s:%d; rename one", name.value, first.class, first.at.file, first.at.line)
			}
		} else if name.value != "" {
			b.byName[name.value] = o
		}
	}
	for _, change := range p.changes {
		if dot := strings.LastIndexByte(change.name, '.'); dot > 0 && b.byName[change.name[:dot]] != nil {
			o := b.byName[change.name[:dot]]
			change.name = change.name[dot+1:]
			o.set(change)
		}
	}
	return nil
}

// find is the object that the first of some properties names, or nil.
func (b *builder) find(o *object, names ...string) *object {
	p := o.get(names...)
	return cmp.Or(p.inline, b.byName[p.value])
}

func (b *builder) require(o *object, name string) (*object, error) {
	if target := b.find(o, name); target != nil {
		return target, nil
	}
	if p := o.get(name); p.value != "" {
		return nil, p.at.errorf("%s names %.80q, and there is no such object; correct the name", name, p.value)
	}
	return nil, o.at.errorf("%.40s %.80q has no %s; add it", o.class, o.id(), name)
}

// root is the topmost node among an object and its parents, which are all one bus. It is nil if there is none.
func (b *builder) root(start *object) (root *object, err error) {
	o := start
	for range maxNesting {
		if slices.Contains(busClasses, o.class) {
			root = o
		}
		if o.get("parent").name == "" {
			o = o.outer
		} else if o, err = b.require(o, "parent"); err != nil {
			return nil, err
		}
		if o == nil {
			return root, nil
		}
	}
	return nil, start.at.errorf("the parents of %.80q go round in a loop, or number more than %d; remove one", start.id(), maxNesting)
}

func (b *builder) addBus(o *object) error {
	if !slices.Contains(busClasses, o.class) {
		return nil
	}
	root, err := b.root(o)
	if err != nil {
		return err
	}
	bus, known := b.buses[root]
	if !known {
		bus, b.kv = len(b.kv), append(b.kv, 0)
		b.net.Buses = append(b.net.Buses, grid.Bus{ID: root.id()})
	}
	b.buses[root], b.buses[o] = bus, bus
	// The nominal voltage is that of a phase against neutral.
	between := math.Sqrt(3)
	if strings.HasPrefix(o.class, "triplex") {
		between = 2
	}
	b.kv[bus] = cmp.Or(b.kv[bus], grid.Figure(between*quantity(o.text("nominal_voltage"), kvPer)))
	if b.net.Buses[bus].Place == nil && o.text("longitude") != "" {
		b.net.Buses[bus].Place = grid.PlaceAt(degrees(o.text("longitude")), degrees(o.text("latitude")))
	}
	return nil
}

func phasesOf(o *object) grid.Phases { return grid.PhasesOf(o.text("phases")) }

func (b *builder) addLoad(o *object) error {
	if slices.Contains(idleClasses, o.class) {
		b.net.Skip(o.class, 1)
	}
	if !slices.Contains(loadClasses, o.class) && (!strings.HasPrefix(o.class, "triplex_") || o.text(splitPhaseLoad...) == "") {
		return nil
	}
	root, err := b.root(o)
	switch {
	case err != nil:
		return err
	case root == nil:
		b.net.Skip(o.class+" without a meter", 1)
	case o.text("service_status") == "OUT_OF_SERVICE" || root.text("service_status") == "OUT_OF_SERVICE":
		b.net.Skip("out of service", 1)
	default:
		if o.several {
			b.several++
		}
		b.net.Loads = append(b.net.Loads, grid.Load{
			ID: o.id(), Type: o.class, Bus: b.buses[root],
			Phases: cmp.Or(phasesOf(o), phasesOf(b.find(o, "parent")), phasesOf(o.outer), phasesOf(root)),
		})
	}
	return nil
}

func (b *builder) addSources(objects []*object) error {
	var swings []*object
	for _, kind := range []string{"SWING", "SWING_PQ"} { // the second stands by for the first
		for _, o := range objects {
			if _, isBus := b.buses[o]; isBus && o.text("bustype") == kind {
				swings = append(swings, o)
			}
		}
		if len(swings) > 0 {
			break
		}
	}
	if len(swings) == 0 {
		if head := b.head(objects); head != nil {
			b.net.Notef("no node has bustype SWING, so the grid is taken to be fed at %.80q, to which no line leads", head.id())
			swings = append(swings, head)
		}
	}
	for _, o := range swings {
		bus := b.buses[o]
		if b.kv[bus] == 0 {
			return o.at.errorf("the source %.80q has no nominal_voltage that can be read; write one in volts", o.id())
		}
		b.net.Sources = append(b.net.Sources, grid.Source{ID: o.id(), Bus: bus, KV: b.kv[bus]})
	}
	return nil
}

// head is the first node that links leave and none enters.
func (b *builder) head(objects []*object) *object {
	entered := map[int]bool{}
	for _, o := range objects {
		if bus, isBus := b.buses[b.find(o, "to")]; isBus {
			entered[bus] = true
		}
	}
	for _, o := range objects {
		if bus, isBus := b.buses[b.find(o, "from")]; isBus && !entered[bus] {
			return b.find(o, "from")
		}
	}
	return nil
}
