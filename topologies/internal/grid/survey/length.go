package survey

import (
	"cmp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// lengthUnits gives the name in [grid.Units] of each way to write one.
var lengthUnits = map[string]string{
	"m": "m", "meter": "m", "meters": "m", "metre": "m", "metres": "m", "metern": "m", "metros": "m", "metri": "m",
	"km": "km", "kilometer": "km", "kilometers": "km", "kilometre": "km", "kilometres": "km",
	"ft": "ft", "feet": "ft", "foot": "ft", "kft": "kft", "mi": "mi", "mile": "mi", "miles": "mi", "cm": "cm", "mm": "mm",
}

// Length is a length as a file has it. Its unit is empty if the file names none.
type Length struct {
	Value float64
	Unit  string
}

// Length takes the unit from the cell, the row's unit, the heading, or else what the user set.
func (a *Attributes) Length(row table.Row) (Length, error) {
	stated := cmp.Or(lengthUnits[strings.ToLower(a.Text(row, "unit"))], a.Unit("length"), lengthUnits[strings.ToLower(a.Heading("length"))])
	if lengthUnits[stated] == "" && a.lengthUnit != "" {
		stated = a.lengthUnit // what stands in the heading's brackets is something else
	}
	value, written, err := a.Quantity(row, "length", func(unit string) bool {
		return grid.KMPerUnit[lengthUnits[cmp.Or(unit, stated)]] > 0.1
	})
	unit := cmp.Or(lengthUnits[cmp.Or(written, stated)], a.lengthUnit)
	switch {
	case err != nil:
		return Length{}, err
	case written != "" && lengthUnits[written] == "":
		return Length{}, a.Errorf(row, "%.60s is %.40q; write one number, perhaps with m, km, ft or mi after it", a.Heading("length"), a.Text(row, "length"))
	case unit == "" && stated != "":
		return Length{}, a.Errorf(a.Header(), "the heading %.60q names no known unit; write m, km, ft or mi in its brackets, or set length_unit", a.Heading("length"))
	case value < 0 || value*cmp.Or(grid.KMPerUnit[unit], 1e-3) > grid.MaxLineKM:
		return Length{}, a.Errorf(row, "%.60s is %.40q; write a length from 0 to %d km", a.Heading("length"), a.Text(row, "length"), grid.MaxLineKM)
	}
	return Length{value, unit}, nil
}

// KM converts a length, in the assumed unit if it has none, and records the unit in the network.
func (l Length) KM(n *grid.Network, assumed string) float64 {
	unit := cmp.Or(l.Unit, assumed)
	n.UnitAssumed = n.UnitAssumed || l.Unit == ""
	if n.Unit == "" {
		n.Unit = unit
	} else if n.Unit != unit && !slices.Contains(strings.Split(n.Unit, ", "), unit) {
		n.Unit += ", " + unit
	}
	return min(l.Value*grid.KMPerUnit[unit], grid.MaxLineKM)
}
