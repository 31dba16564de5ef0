package cim

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// route is a location's points in order.
type route struct {
	points orb.LineString
	km     float64 // 0 unless they are longitude and latitude
}

func (b *builder) routeOf(o *object) route {
	location := o.ref("PowerSystemResource.Location")
	r, seen := b.routes[location]
	if seen {
		return r
	}
	points := b.referring(location, "PositionPoint.Location")
	sortBy(points, "PositionPoint.sequenceNumber")
	for _, point := range points {
		x, errX := strconv.ParseFloat(point.text("PositionPoint.xPosition"), 64)
		y, errY := strconv.ParseFloat(point.text("PositionPoint.yPosition"), 64)
		if errX == nil && errY == nil && grid.PlaceAt(x, y) != nil {
			r.points = append(r.points, orb.Point{x, y})
		}
	}
	if strings.HasSuffix(location.ref("Location.CoordinateSystem").text("CoordinateSystem.crsUrn"), "4326") {
		r.km = grid.Figure(geo.LengthHaversine(r.points) / 1000)
	}
	b.routes[location] = r
	return r
}

// addPlaces trusts what stands at a bus before the ends of lines, which may be drawn either way.
func (b *builder) addPlaces() {
	place := func(bus int, at orb.Point) {
		b.net.Buses[bus].Place = cmp.Or(b.net.Buses[bus].Place, grid.PlaceAt(at[0], at[1]))
	}
	for bus, node := range b.nodes {
		if points := b.routeOf(voltageLevel(node).ref("VoltageLevel.Substation")).points; len(points) > 0 {
			place(bus, points[0])
		}
	}
	for _, atOnePoint := range []bool{true, false} {
		for _, o := range b.objects {
			points := b.routeOf(o).points
			if len(points) == 0 || (len(points) == 1) != atOnePoint {
				continue
			}
			for i, terminal := range b.terminals(o) {
				place(b.bus(terminal), points[min(i, 1)*(len(points)-1)])
			}
		}
	}
}
