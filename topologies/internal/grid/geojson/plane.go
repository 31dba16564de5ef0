package geojson

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"
	"github.com/paulmach/orb/project"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// plane measures the files' coordinates in metres.
type plane struct {
	degrees bool
	scale   orb.Point // metres a unit, east and north
}

// settlePlane tells degrees from projected metres by their size, as files often lack a crs or keep a stale one.
func (c *collection) settlePlane() plane {
	var bound orb.Bound
	var spans []float64
	first := true
	for _, l := range slices.Concat(c.lines, c.sites) {
		for _, f := range l.features {
			for _, part := range f.parts {
				if c.crs == "3857" || c.crs == "900913" || c.crs == "102100" { // whose metres are too short away from the equator
					project.LineString(part, project.Mercator.ToWGS84)
				}
				if first {
					bound, first = part.Bound(), false
				}
				if bound = bound.Union(part.Bound()); len(part) > 1 {
					spans = append(spans, planar.Length(part))
				}
			}
		}
	}
	const longestDegrees = 0.5 // over 30 km, for the usual line
	world := orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}
	if !world.Contains(bound.Min) || !world.Contains(bound.Max) || c.crs != "4326" && median(spans) > longestDegrees {
		return plane{scale: orb.Point{1, 1}}
	}
	perDegree := orb.EarthRadius * math.Pi / 180
	return plane{true, orb.Point{perDegree * max(math.Cos(bound.Center().Lat()*math.Pi/180), 1e-3), perDegree}}
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// flatten gives a part's length in metres, and puts it on the plane.
func (p plane) flatten(part orb.LineString) (metres float64) {
	if metres = planar.Length(part); p.degrees {
		metres = geo.LengthHaversine(part)
	}
	project.LineString(part, func(at orb.Point) orb.Point { return orb.Point{at[0] * p.scale[0], at[1] * p.scale[1]} })
	return metres
}

func (p plane) place(at orb.Point) *plan.Place {
	place := grid.PlaceAt(at[0]/p.scale[0], at[1]/p.scale[1])
	if place != nil {
		place.Geographic = p.degrees
	}
	return place
}
