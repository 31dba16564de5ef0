package cim

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// builder turns objects into the plain grid.
type builder struct {
	*model
	referrers map[backlink][]*object
	buses     map[*object]int     // by node, or by terminal where that has none
	nodes     []*object           // by bus
	firstNode map[*object]*object // a connectivity node of each topological one
	kv        []float64           // by bus
	units
	conductors map[*object]grid.Conductor // by impedance per length
	routes     map[*object]route          // by location
	tankTypes  map[*object]tankType
	drawn      int // lines whose length is that of their route
	lengthless []lengthless
}

type backlink struct {
	target *object
	name   string
}

// The references that are followed backwards.
var backwards = strings.Fields(`Terminal.ConductingEquipment PositionPoint.Location PhaseImpedanceData.PhaseImpedance
	ACLineSegmentPhase.ACLineSegment EnergyConsumerPhase.EnergyConsumer PowerTransformerEnd.PowerTransformer
	TransformerWinding.PowerTransformer TransformerTank.PowerTransformer TransformerTankEnd.TransformerTank
	TransformerEndInfo.TransformerTankInfo TransformerMeshImpedance.FromTransformerEnd ShortCircuitTest.EnergisedEnd
	RatioTapChanger.TransformerEnd`)

func newBuilder(m *model) *builder {
	b := &builder{
		model: m, referrers: map[backlink][]*object{}, buses: map[*object]int{}, firstNode: map[*object]*object{},
		conductors: map[*object]grid.Conductor{}, routes: map[*object]route{}, tankTypes: map[*object]tankType{},
	}
	for _, o := range m.objects {
		for _, p := range o.properties {
			if p.target != nil && slices.Contains(backwards, p.name) {
				b.referrers[backlink{p.target, p.name}] = append(b.referrers[backlink{p.target, p.name}], o)
			}
		}
		node, topological := o.ref("Terminal.ConnectivityNode"), o.ref("Terminal.TopologicalNode")
		if o.class == "ConnectivityNode" {
			node, topological = o, o.ref("ConnectivityNode.TopologicalNode")
		}
		if node != nil && topological != nil && b.firstNode[topological] == nil {
			b.firstNode[topological] = node
		}
	}
	return b
}

// referring lists the objects whose named property is the target.
func (b *builder) referring(target *object, name string) []*object {
	return b.referrers[backlink{target, name}]
}

func (b *builder) terminals(equipment *object) []*object {
	terminals := b.referring(equipment, "Terminal.ConductingEquipment")
	sortBy(terminals, "ACDCTerminal.sequenceNumber", "Terminal.sequenceNumber")
	return terminals
}

// nodeOf prefers connectivity nodes, since a topological one has the state of the switches built in.
func (b *builder) nodeOf(terminal *object) *object {
	topological := terminal.ref("Terminal.TopologicalNode")
	return cmp.Or(terminal.ref("Terminal.ConnectivityNode"), b.firstNode[topological], topological)
}

func (b *builder) bus(terminal *object) int {
	node := cmp.Or(b.nodeOf(terminal), terminal)
	if _, known := b.buses[node]; !known {
		b.buses[node], b.nodes, b.kv = len(b.nodes), append(b.nodes, node), append(b.kv, b.levelOf(node))
		b.net.Buses = append(b.net.Buses, grid.Bus{ID: node.id, Name: node.name()})
	}
	return b.buses[node]
}

func connected(terminal *object) bool {
	return terminal.flag(true, "ACDCTerminal.connected", "Terminal.connected")
}

// voltageLevel is the container of a node, or that of its bay.
func voltageLevel(node *object) *object {
	container := node.ref("ConnectivityNode.ConnectivityNodeContainer", "TopologicalNode.ConnectivityNodeContainer")
	return cmp.Or(container.ref("Bay.VoltageLevel"), container)
}

func (b *builder) levelOf(node *object) float64 {
	return b.baseKV(cmp.Or(voltageLevel(node).ref("VoltageLevel.BaseVoltage"), node.ref("TopologicalNode.BaseVoltage"),
		node.ref("ConnectivityNode.TopologicalNode").ref("TopologicalNode.BaseVoltage")))
}

func (b *builder) baseKV(base *object) float64 {
	return base.figure("BaseVoltage.nominalVoltage") * b.kvPerUnit
}

func (b *builder) checkProfiles() error {
	owned, joined := 0, 0
	for _, o := range b.objects {
		if o.ref("Terminal.ConductingEquipment") != nil {
			if owned++; b.nodeOf(o) != nil {
				joined++
			}
		}
	}
	switch {
	case owned == 0:
		return errors.New("this CIM has no equipment with terminals; name the folder or zip that holds all its profiles, EQ among them")
	case 2*joined < owned:
		return errors.New("most terminals of this CIM lead to no node, as in a bus-branch model without its TP profile; name the folder or zip that holds all its profiles")
	}
	return nil
}

func (b *builder) build(lengthUnit string) (*grid.Network, error) {
	b.settleUnits(lengthUnit)
	for _, o := range b.objects {
		for _, terminal := range b.terminals(o) {
			bus := b.bus(terminal)
			if o.class != "PowerTransformer" && o.class != "EquivalentBranch" {
				b.kv[bus] = cmp.Or(b.kv[bus], b.baseKV(o.ref("ConductingEquipment.BaseVoltage")))
			}
		}
	}
	var transformers, infeeds []*object
	for _, o := range b.objects {
		var err error
		switch terminals := b.terminals(o); o.class {
		case "ACLineSegment":
			err = b.addLine(o, terminals)
		case "Switch", "ProtectedSwitch", "Breaker", "Disconnector", "DisconnectingCircuitBreaker", "LoadBreakSwitch", "Fuse", "Jumper",
			"Recloser", "Sectionaliser", "Cut", "SeriesCompensator", "BusbarSection", "Junction", "Connector":
			b.addJoint(o, terminals)
		case "EnergyConsumer", "ConformLoad", "NonConformLoad", "StationSupply", "CustomerLoad", "Load":
			err = b.addLoad(o, terminals)
		case "PowerTransformer", "EquivalentBranch":
			transformers = append(transformers, o)
		case "ExternalNetworkInjection", "EnergySource", "EquivalentSource", "SynchronousMachine", "EquivalentInjection":
			if b.isLive(o, terminals) {
				infeeds = append(infeeds, o)
			}
		case "TransformerWinding", "TransformerTank":
		default:
			b.net.Skip(o.class, min(len(terminals), 1))
		}
		if err != nil {
			return nil, err
		}
	}
	b.net.SpreadKV(b.kv)
	for _, o := range transformers {
		if err := b.addTransformer(o); err != nil {
			return nil, err
		}
	}
	b.net.SpreadKV(b.kv)
	b.guessLengths()
	b.addSources(infeeds)
	b.addPlaces()
	b.addNotes()
	return b.net, nil
}

const outOfService = "out of service"

// isLive counts equipment with one terminal that is off.
func (b *builder) isLive(o *object, terminals []*object) bool {
	switch {
	case len(terminals) == 0:
		b.net.Skip("without terminals", 1)
	case !o.inService() || !slices.ContainsFunc(terminals, connected):
		b.net.Skip(outOfService, 1)
	default:
		return true
	}
	return false
}

// addJoint adds what conducts and has no length.
func (b *builder) addJoint(o *object, terminals []*object) {
	for _, far := range terminals[min(1, len(terminals)):] {
		b.net.Lines = append(b.net.Lines, grid.Line{
			ID: o.id, Name: o.name(), A: b.bus(terminals[0]), B: b.bus(far), IsSwitch: true, OutOfService: !o.inService(),
			Open: o.flag(false, "Switch.open", "Switch.normalOpen") || !connected(terminals[0]) || !connected(far),
		})
	}
}

func (b *builder) addLoad(o *object, terminals []*object) error {
	customers := o.number("EnergyConsumer.customerCount")
	if customers < 0 || customers > grid.MaxElements {
		return o.errorf("has %g customers; write a count from 0 to %d", customers, grid.MaxElements)
	}
	if b.isLive(o, terminals) {
		b.net.Loads = append(b.net.Loads, grid.Load{
			ID: o.id, Name: o.name(), Type: o.class, Bus: b.bus(terminals[0]), Customers: int(customers),
			Phases: phasesOf(b.referring(o, "EnergyConsumerPhase.EnergyConsumer"), terminals[0]),
		})
	}
	return nil
}

// phasesOf goes by the equipment's phase objects, or else by its terminal.
func phasesOf(parts []*object, terminal *object) (phases grid.Phases) {
	for _, part := range parts {
		phases |= grid.PhasesOf(part.text("EnergyConsumerPhase.phase", "ACLineSegmentPhase.phase"))
	}
	if code := terminal.text("Terminal.phases"); len(parts) == 0 && len(code) <= len("ABCN") {
		return grid.PhasesOf(code)
	}
	return phases
}

func (b *builder) addNotes() {
	has := func(name string) bool {
		return slices.ContainsFunc(b.objects, func(o *object) bool { return o.text(name) != "" })
	}
	if b.cgmes && has("Switch.normalOpen") && !has("Switch.open") {
		b.net.Notef("there is no SSH profile, so switches are in their normal state; name the folder or zip with all profiles for their actual one")
	}
	if b.clashes > 0 {
		b.net.Notef("the files disagree on %d states of switches and terminals, and the last by name holds; keep one SSH file", b.clashes)
	}
	if b.drawn > 0 {
		b.net.Notef("%d lines have no Conductor.length, and take the length of their drawn route", b.drawn)
	}
	if len(b.lengthless) > 0 {
		b.net.Notef("%d lines have no Conductor.length and no route, so their lengths are guesses from their reactance, and 0 without one; export the lengths before you rely on a result", len(b.lengthless))
	}
}
