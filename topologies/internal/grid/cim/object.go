package cim

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// object is what all the files say of one thing. Its accessors take nil for an object that says nothing.
type object struct {
	id, class  string // class is empty for one that is only referred to
	defined    bool   // by rdf:ID, whose class is the true one
	file       *grid.File
	line       int
	properties []property
}

// property is a text, the last part of an enumeration's value, or a reference.
type property struct {
	name, text string
	target     *object
}

func (o *object) set(p property) {
	if at := slices.IndexFunc(o.properties, func(q property) bool { return q.name == p.name }); at >= 0 {
		o.properties[at] = p
	} else {
		o.properties = append(o.properties, p)
	}
}

// get is the first of the named properties that the object has.
func (o *object) get(names ...string) property {
	if o != nil {
		for _, name := range names {
			for _, p := range o.properties {
				if p.name == name {
					return p
				}
			}
		}
	}
	return property{}
}

func (o *object) text(names ...string) string { return o.get(names...).text }

func (o *object) ref(names ...string) *object { return o.get(names...).target }

func (o *object) name() string { return o.text("IdentifiedObject.name") }

func (o *object) kind() string {
	if o == nil {
		return ""
	}
	return o.class
}

// number can ignore errors, as each was checked when it was read.
func (o *object) number(names ...string) float64 {
	value, _ := strconv.ParseFloat(cmp.Or(o.text(names...), "0"), 64)
	return value
}

func (o *object) figure(names ...string) float64 { return grid.Figure(o.number(names...)) }

func (o *object) flag(unset bool, names ...string) bool {
	if text := o.text(names...); text != "" {
		return text == "true"
	}
	return unset
}

func (o *object) inService() bool {
	return o.flag(true, "Equipment.inService", "Equipment.normallyInService")
}

func (o *object) errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %.40s %.80q %s", o.file.Path, o.line, o.class, cmp.Or(o.name(), o.id), fmt.Sprintf(format, args...))
}

// sortBy orders objects by a number, and keeps the file's order among equals.
func sortBy(objects []*object, names ...string) {
	slices.SortStableFunc(objects, func(a, b *object) int { return cmp.Compare(a.number(names...), b.number(names...)) })
}

// What a property holds.
const (
	isText = iota + 1
	isNumber
	isFlag
	isReference
)

// known is a property that is kept. An inverse one is kept on its target, under the name of the other direction.
type known struct {
	name    string
	holds   int
	inverse bool
}

var vocabulary = func() map[string]known {
	all := map[string]known{}
	for holds, names := range map[int]string{
		isText: `IdentifiedObject.name Model.profile CoordinateSystem.crsUrn Terminal.phases
			ACLineSegmentPhase.phase EnergyConsumerPhase.phase PositionPoint.xPosition PositionPoint.yPosition`,
		isNumber: `BaseVoltage.nominalVoltage BaseFrequency.frequency ACDCTerminal.sequenceNumber Terminal.sequenceNumber
			PositionPoint.sequenceNumber Conductor.length ACLineSegment.r ACLineSegment.x ACLineSegment.bch WireInfo.rAC25
			PerLengthSequenceImpedance.r PerLengthSequenceImpedance.x PerLengthSequenceImpedance.bch
			PhaseImpedanceData.row PhaseImpedanceData.column PhaseImpedanceData.sequenceNumber
			PhaseImpedanceData.r PhaseImpedanceData.x PhaseImpedanceData.b
			EnergyConsumer.customerCount EnergySource.nominalVoltage EnergySource.voltageMagnitude SynchronousMachine.referencePriority
			TransformerEnd.endNumber PowerTransformerEnd.ratedU PowerTransformerEnd.ratedS PowerTransformerEnd.r PowerTransformerEnd.x
			TransformerWinding.ratedU TransformerWinding.ratedS TransformerMeshImpedance.r TransformerMeshImpedance.x
			TransformerEndInfo.endNumber TransformerEndInfo.ratedU TransformerEndInfo.ratedS ShortCircuitTest.leakageImpedance`,
		isFlag: `Equipment.inService Equipment.normallyInService Switch.open Switch.normalOpen ACDCTerminal.connected Terminal.connected`,
		isReference: `Terminal.ConductingEquipment Terminal.ConnectivityNode Terminal.TopologicalNode ConnectivityNode.TopologicalNode
			ConnectivityNode.ConnectivityNodeContainer TopologicalNode.ConnectivityNodeContainer Bay.VoltageLevel VoltageLevel.Substation
			VoltageLevel.BaseVoltage TopologicalNode.BaseVoltage ConductingEquipment.BaseVoltage TransformerEnd.BaseVoltage
			PowerSystemResource.Location PositionPoint.Location Location.CoordinateSystem PowerSystemResource.PSRType
			ACLineSegment.PerLengthImpedance PhaseImpedanceData.PhaseImpedance ACLineSegmentPhase.ACLineSegment ACLineSegmentPhase.WireInfo
			EnergyConsumerPhase.EnergyConsumer PowerSystemResource.AssetDatasheet Asset.AssetInfo
			TransformerEnd.Terminal PowerTransformerEnd.PowerTransformer TransformerWinding.PowerTransformer
			TransformerTank.PowerTransformer TransformerTank.TransformerTankInfo TransformerTankEnd.TransformerTank
			TransformerEndInfo.TransformerTankInfo TransformerMeshImpedance.FromTransformerEnd ShortCircuitTest.EnergisedEnd
			RatioTapChanger.TransformerEnd PowerSystemResource.Assets`,
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = known{name: name, holds: holds}
		}
	}
	for name, other := range map[string]string{
		"Location.PowerSystemResources":           "PowerSystemResource.Location",
		"Location.PowerSystemResource":            "PowerSystemResource.Location",
		"Asset.PowerSystemResources":              "PowerSystemResource.Assets",
		"ConductingEquipment.Terminals":           "Terminal.ConductingEquipment",
		"ConnectivityNode.Terminals":              "Terminal.ConnectivityNode",
		"TopologicalNode.Terminal":                "Terminal.TopologicalNode",
		"TransformerEnd.RatioTapChanger":          "RatioTapChanger.TransformerEnd",
		"PowerTransformer.PowerTransformerEnd":    "PowerTransformerEnd.PowerTransformer",
		"PowerTransformer.TransformerTanks":       "TransformerTank.PowerTransformer",
		"TransformerTank.TransformerTankEnds":     "TransformerTankEnd.TransformerTank",
		"ACLineSegment.ACLineSegmentPhases":       "ACLineSegmentPhase.ACLineSegment",
		"EnergyConsumer.EnergyConsumerPhase":      "EnergyConsumerPhase.EnergyConsumer",
		"TransformerTankInfo.TransformerEndInfos": "TransformerEndInfo.TransformerTankInfo",
	} {
		all[name] = known{name: other, holds: isReference, inverse: true}
	}
	return all
}()
