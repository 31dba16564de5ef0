package cim

import (
	"cmp"
	"math"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

func (b *builder) addLine(o *object, terminals []*object) error {
	if len(terminals) < 2 {
		b.net.Skip("lines without two terminals", 1)
		return nil
	}
	parts := b.referring(o, "ACLineSegmentPhase.ACLineSegment")
	line := grid.Line{
		ID: o.id, Name: o.name(), A: b.bus(terminals[0]), B: b.bus(terminals[1]), Phases: phasesOf(parts, terminals[0]),
		Open: !connected(terminals[0]) || !connected(terminals[1]), OutOfService: !o.inService(),
	}
	if line.KM = b.length(o); line.KM < 0 || line.KM > grid.MaxLineKM {
		return o.errorf("is %g km long; correct Conductor.length, or set length_unit if it is not in %s", line.KM, b.net.Unit)
	}
	line.Conductor = b.perLength(o.ref("ACLineSegment.PerLengthImpedance"))
	if line.ROhmPerKM == 0 && line.KM > 0 {
		line.Conductor = b.conductor(line.Type, o.number("ACLineSegment.r"), o.number("ACLineSegment.x"), o.number("ACLineSegment.bch"), line.KM)
	}
	wire := datasheet(o)
	for _, part := range parts {
		if part.text("ACLineSegmentPhase.phase") != "N" {
			wire = cmp.Or(part.ref("ACLineSegmentPhase.WireInfo"), datasheet(part), wire)
		}
	}
	line.Type = cmp.Or(line.Type, wire.name())
	line.ROhmPerKM = cmp.Or(line.ROhmPerKM, wire.figure("WireInfo.rAC25")/b.kmPerUnit)
	switch kind := strings.ToLower(wire.kind() + o.ref("PowerSystemResource.PSRType").name()); {
	case strings.Contains(kind, "overhead"):
		line.Laying = grid.Overhead
	case strings.Contains(kind, "cable"), strings.Contains(kind, "underground"):
		line.Laying = grid.Cable
	}
	b.net.Lines = append(b.net.Lines, line)
	return nil
}

func datasheet(o *object) *object {
	return cmp.Or(o.ref("PowerSystemResource.AssetDatasheet"), o.ref("PowerSystemResource.Assets").ref("Asset.AssetInfo"))
}

// length is in km. CGMES lets a line go without one.
func (b *builder) length(o *object) float64 {
	if o.text("Conductor.length") != "" && (b.anyLength || o.number("Conductor.length") != 0) {
		return o.number("Conductor.length") * b.kmPerUnit
	}
	if km := b.routeOf(o).km; km > 0 {
		b.drawn++
		return km
	}
	b.lengthless = append(b.lengthless, lengthless{len(b.net.Lines), o.figure("ACLineSegment.x")})
	return 0
}

// lengthless is a line whose length can only be guessed, once its voltage is known.
type lengthless struct {
	line int
	ohms float64
}

func (b *builder) guessLengths() {
	for _, l := range b.lengthless {
		line, ohmsPerKM := &b.net.Lines[l.line], 0.2 // between a cable's and an overhead line's
		if kv := b.kv[line.A]; kv > 0 && kv <= 1 {
			ohmsPerKM = 0.08
		} else if kv > 50 {
			ohmsPerKM = 0.4
		}
		line.KM = min(l.ohms/ohmsPerKM, grid.MaxLineKM)
	}
}

// conductor takes the ohms and siemens of a length in km.
func (b *builder) conductor(name string, r, x, susceptance, km float64) grid.Conductor {
	nanofarads := susceptance / (2 * math.Pi * cmp.Or(b.net.MainsHz, 50)) * 1e9
	return grid.Conductor{Type: name, ROhmPerKM: grid.Figure(r / km), XOhmPerKM: grid.Figure(x / km), CNFPerKM: grid.Figure(nanofarads / km)}
}

// perLength reads sequence values, or a matrix, whose first self term less a mutual one is the positive sequence.
func (b *builder) perLength(impedance *object) grid.Conductor {
	if c, seen := b.conductors[impedance]; seen {
		return c
	}
	r, x, susceptance := impedance.number("PerLengthSequenceImpedance.r"), impedance.number("PerLengthSequenceImpedance.x"), impedance.number("PerLengthSequenceImpedance.bch")
	for _, entry := range b.referring(impedance, "PhaseImpedanceData.PhaseImpedance") {
		// Older files number the entries instead, down the first column.
		row, column := entry.number("PhaseImpedanceData.row", "PhaseImpedanceData.sequenceNumber"), cmp.Or(entry.number("PhaseImpedanceData.column"), 1)
		sign := 0.0
		switch row * column {
		case 1:
			sign = 1
		case 2:
			sign = -1
		}
		if row >= column {
			r, x = r+sign*entry.number("PhaseImpedanceData.r"), x+sign*entry.number("PhaseImpedanceData.x")
			susceptance += sign * entry.number("PhaseImpedanceData.b")
		}
	}
	b.conductors[impedance] = b.conductor(impedance.name(), r, x, susceptance, b.kmPerUnit)
	return b.conductors[impedance]
}
