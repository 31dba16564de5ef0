package roseau

import (
	"cmp"
	"encoding/json"
	"math"
	"strings"

	"github.com/paulmach/orb/encoding/wkt"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// as reads a value that has several shapes, and reports whether it has this one.
func as[T any](raw json.RawMessage) (value T, ok bool) {
	ok = len(raw) > 0 && json.Unmarshal(raw, &value) == nil
	return value, ok
}

func (p parameters) conductor() grid.Conductor {
	const mainsHz = 50
	z, y := positiveSequence(p.ZLine), positiveSequence(p.YShunt)
	c := grid.Conductor{
		Type: string(cmp.Or(p.ID, p.Name)), ROhmPerKM: grid.Figure(z[0]), XOhmPerKM: grid.Figure(z[1]),
		CNFPerKM: grid.Figure(y[1] / (2 * math.Pi * mainsHz) * 1e9),
	}
	if sections, _ := as[[]float64](p.Sections); len(sections) > 0 {
		c.MM2 = grid.Figure(sections[0])
	} else if section, ok := as[float64](p.Section); ok {
		c.MM2 = grid.Figure(section)
	}
	switch strings.ToUpper(string(p.LineType)) {
	case "OVERHEAD":
		c.Laying = grid.Overhead
	case "UNDERGROUND", "TWISTED": // an aerial bundle is a cable to the signal
		c.Laying = grid.Cable
	}
	return c
}

// positiveSequence takes a complex number, or its parts as matrices, of which it is a self term less a mutual one.
func positiveSequence(raw json.RawMessage) (parts [2]float64) {
	if single, ok := as[[2]float64](raw); ok {
		return single
	}
	matrices, _ := as[[2][1][2]float64](raw)
	for i, matrix := range matrices {
		parts[i] = matrix[0][0] - matrix[0][1]
	}
	return parts
}

// sourceKV is between phases. A source with a neutral gives its voltages against that.
func sourceKV(e element) float64 {
	first, _ := as[[2]float64](e.Voltage)
	factor := 1e-3
	if list, ok := as[[1][2]float64](e.Voltages); ok {
		if first = list[0]; strings.Contains(string(e.Phases), "n") {
			factor *= math.Sqrt(3)
		}
	} else if named, ok := as[struct{ VA [2]float64 }](e.Voltages); ok {
		first, factor = named.VA, factor*math.Sqrt(3)
	}
	return grid.Figure(math.Hypot(first[0], first[1]) * factor)
}

// placeOf reads a point as GeoJSON or, in version 0, as well-known text.
func placeOf(geometry json.RawMessage) *plan.Place {
	if point, ok := as[struct{ Coordinates []float64 }](geometry); ok && len(point.Coordinates) >= 2 {
		return grid.PlaceAt(point.Coordinates[0], point.Coordinates[1])
	}
	if written, ok := as[string](geometry); ok {
		if point, err := wkt.UnmarshalPoint(written); err == nil {
			return grid.PlaceAt(point[0], point[1])
		}
	}
	return nil
}
