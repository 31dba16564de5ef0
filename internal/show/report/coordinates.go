package report

import (
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

const (
	mapUnits        = 1000 // across the longer side of a grid
	metresPerDegree = 111_195
)

// projection turns a grid's coordinates into map units, with north at the top.
type projection struct {
	low, high point
	squeeze   float64 // of longitude
	scale     float64
}

func (p *projection) of(place *plan.Place) point {
	round := func(v float64) float64 { return math.Round(v*p.scale*1000) / 1000 }
	return point{round((place.X - p.low.x) * p.squeeze), round(p.high.y - place.Y)}
}

// project fits the places of the sites. It fails unless most have one, and they differ.
func (n *Network) project() (p projection, ok bool) {
	p.low, p.high = point{math.Inf(1), math.Inf(1)}, point{math.Inf(-1), math.Inf(-1)}
	placed, geographic := 0, true
	for i := range n.Sites {
		if place := n.plan.Devices[n.Sites[i].device].Place; place != nil {
			p.low, p.high = point{min(p.low.x, place.X), min(p.low.y, place.Y)}, point{max(p.high.x, place.X), max(p.high.y, place.Y)}
			placed, geographic = placed+1, geographic && place.Geographic
		}
	}
	if p.squeeze = 1; geographic {
		p.squeeze = math.Cos((p.low.y + p.high.y) / 2 * math.Pi / 180)
	}
	p.scale = mapUnits / max((p.high.x-p.low.x)*p.squeeze, p.high.y-p.low.y)
	if 2*placed <= len(n.Sites) || !(p.scale > 0) || math.IsInf(p.scale, 0) {
		return p, false
	}
	if geographic {
		n.MetresPerUnit = metresPerDegree / p.scale
	}
	return p, true
}

func (n *Network) placeByCoordinates() bool {
	projection, ok := n.project()
	if !ok {
		return false
	}
	n.Layout = "coordinates"
	n.busAt = func(grid, bus, _ int) (point, bool) {
		if place := n.plan.Grids[grid].Buses[bus].Place; place != nil {
			return projection.of(place), true
		}
		return point{}, false
	}
	places, stacks := make([]point, len(n.Sites)), map[point]int{}
	centres := n.segmentCentres(&projection)
	for i := range n.Sites {
		site := &n.Sites[i]
		if d := &n.plan.Devices[site.device]; d.Place != nil {
			places[i] = projection.of(d.Place)
		} else if centre, known := centres[d.Home()]; known {
			places[i] = centre
		} else {
			places[i] = centres[d.Upstream]
		}
		site.X, site.Y, site.Stack = float32(places[i].x), float32(places[i].y), stacks[places[i]]
		stacks[places[i]]++
	}
	var spans []float64
	for index := range n.plan.Segments {
		var stations []point
		for _, site := range n.drawn(n.plan.Segments[index].Stations) {
			stations = append(stations, places[site])
		}
		// A summarised map leaves out the cables of the segments that it sums up.
		laid := len(stations) > n.plan.Segments[index].Masters && n.layCables(index, &projection)
		for _, span := range spanningTree(stations) {
			if !laid {
				n.addWire(index, span[:]...)
			}
			if length := math.Hypot(span[0].x-span[1].x, span[0].y-span[1].y); length > 0 {
				spans = append(spans, length)
			}
		}
	}
	slices.Sort(spans)
	if n.Pitch = mapUnits / math.Sqrt(float64(len(n.Sites))); len(spans) > 0 {
		n.Pitch = spans[len(spans)/2]
	}
	return true
}

// layCables draws a segment's cables, if the grid says where they lie.
func (n *Network) layCables(segment int, projection *projection) bool {
	medium := &n.plan.Segments[segment].Medium
	if medium.Cable == nil || len(medium.Junctions) == 0 {
		return false
	}
	for _, span := range medium.Cable.Spans {
		n.addWire(segment, projection.of(medium.Junctions[span.A]), projection.of(medium.Junctions[span.B]))
	}
	return true
}

// segmentCentres is where devices without coordinates go.
func (n *Network) segmentCentres(projection *projection) map[int]point {
	centres := map[int]point{}
	for index := range n.plan.Segments {
		var sum point
		var count float64
		for _, device := range n.plan.Segments[index].Stations {
			if place := n.plan.Devices[device].Place; place != nil {
				sum, count = sum.plus(projection.of(place)), count+1
			}
		}
		if count > 0 {
			centres[index] = point{sum.x / count, sum.y / count}
		}
	}
	return centres
}

// spanningTree joins points by the shortest lines in total (Prim's algorithm).
func spanningTree(points []point) [][2]point {
	type candidate struct {
		at, nearest point
		square      float64
	}
	if len(points) == 0 {
		return nil
	}
	outside := make([]candidate, len(points)-1)
	for i := range outside {
		outside[i] = candidate{at: points[i+1], square: math.Inf(1)}
	}
	var spans [][2]point
	for last := points[0]; len(outside) > 0; {
		best := 0
		for i := range outside {
			c := &outside[i]
			if dx, dy := c.at.x-last.x, c.at.y-last.y; dx*dx+dy*dy < c.square {
				c.nearest, c.square = last, dx*dx+dy*dy
			}
			if c.square < outside[best].square {
				best = i
			}
		}
		last, spans = outside[best].at, append(spans, [2]point{outside[best].nearest, outside[best].at})
		outside[best] = outside[len(outside)-1]
		outside = outside[:len(outside)-1]
	}
	return spans
}
