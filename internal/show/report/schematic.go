package report

import (
	"math"

	"github.com/remplictl/rempli/internal/plan"
)

// A schematic is a single-line diagram, in units of the distance between two meters.
const (
	mapAspect    = 1.9 // the width over the height that a page has room for
	streetAspect = 6   // of a segment that hangs on another
	straightRow  = 16  // so many meters need no second row
	trunkX       = 1.25
	branch       = 1.25 // from a trunk to what hangs on it
	gap          = 1.9  // between blocks
)

type point struct{ x, y float64 }

func (p point) plus(q point) point { return point{p.x + q.x, p.y + q.y} }

// block is a segment and all behind it, with its first master at the origin.
type block struct {
	segment  int
	size     point
	at       point // within its parent
	sites    map[int]point
	masters  []int
	wires    [][]point
	children []*block
}

type schematic struct {
	*Network
	blocks   []*block // by segment
	origins  []point  // by segment, once it is placed
	stranded []int    // bridges that are not drawn next to their upstream segment
}

func (n *Network) placeSchematically() {
	n.Layout, n.Pitch = "schematic", 1
	segments := n.plan.Segments
	s := &schematic{Network: n, blocks: make([]*block, len(segments)), origins: make([]point, len(segments))}
	var islands []*block
	// Segments that no access point feeds come last.
	for _, fed := range []bool{true, false} {
		for i := range segments {
			if s.blocks[i] == nil && s.hasBlock(i) && (!fed || s.hasAccessPoint(i)) {
				islands = append(islands, s.build(i, plan.None))
			}
		}
	}
	shelve(islands)
	for _, island := range islands {
		s.place(island, point{})
	}
	for _, site := range s.stranded {
		upstream := n.plan.Devices[n.Sites[site].device].Upstream
		n.addWire(upstream, point{float64(n.Sites[site].X), float64(n.Sites[site].Y)}, s.origins[upstream].plus(point{trunkX, 0}))
	}
}

func (s *schematic) hasAccessPoint(index int) bool {
	segment := &s.plan.Segments[index]
	for _, device := range segment.Stations[:segment.Masters] {
		if s.plan.Devices[device].Kind == plan.AccessPoint {
			return true
		}
	}
	return false
}

// hasBlock is false for a segment of which only bridges from above are drawn: those are beads on their upstream wire.
func (s *schematic) hasBlock(index int) bool {
	segment := &s.plan.Segments[index]
	for station, device := range segment.Stations {
		d := &s.plan.Devices[device]
		if s.siteOf[device] != plan.None && (station >= segment.Masters || d.Upstream == plan.None) {
			return true
		}
	}
	return false
}

func (s *schematic) build(index, parent int) *block {
	segment := &s.plan.Segments[index]
	b := &block{segment: index, sites: map[int]point{}, masters: s.drawn(segment.Stations[:segment.Masters])}
	s.blocks[index] = b
	for i, site := range b.masters {
		at := point{0, float64(i) * 1.2}
		b.put(site, at)
		b.wires = append(b.wires, []point{at, {trunkX, at.y}, {trunkX, 0}})
		if upstream := s.plan.Devices[s.Sites[site].device].Upstream; upstream != plan.None && upstream != parent {
			s.stranded = append(s.stranded, site)
		}
	}
	var beads []int
	for _, site := range s.drawn(segment.Stations[segment.Masters:]) {
		switch below := s.plan.Devices[s.Sites[site].device].Downstream; {
		case below == plan.None || s.blocks[below] == nil && !s.hasBlock(below):
			beads = append(beads, site)
		case s.blocks[below] == nil:
			b.children = append(b.children, s.build(below, index))
		}
	}
	aspect := mapAspect
	if parent != plan.None || len(b.children) > 0 {
		aspect = streetAspect
	}
	b.snake(beads, aspect)
	s.hangChildren(b, len(beads) > 0)
	return b
}

func (b *block) put(site int, at point) {
	b.sites[site] = at
	b.cover(at)
}

func (b *block) cover(at point) { b.size = point{max(b.size.x, at.x), max(b.size.y, at.y)} }

// snake strings sites on one wire in the order of the segment, which turns back at the end of each row.
func (b *block) snake(sites []int, aspect float64) {
	if len(sites) == 0 {
		return
	}
	perRow := len(sites)
	if perRow > straightRow {
		rows := math.Max(2, math.Round(math.Sqrt(float64(perRow)/aspect)))
		perRow = int(math.Ceil(float64(perRow) / rows))
	}
	path := []point{{trunkX, 0}}
	for i, site := range sites {
		row, column := i/perRow, i%perRow
		turns := column == 0 || column == perRow-1 || i == len(sites)-1
		if row%2 == 1 {
			column = perRow - 1 - column
		}
		at := point{trunkX + 1 + float64(column), float64(row)}
		if b.put(site, at); turns {
			path = append(path, at)
		}
	}
	b.wires = append(b.wires, path)
}

// hangChildren stacks the blocks behind a segment's bridges along trunks, in as many columns as suit the page.
func (s *schematic) hangChildren(b *block, belowBeads bool) {
	if len(b.children) == 0 {
		return
	}
	var height, width float64
	for _, child := range b.children {
		height, width = height+child.size.y+gap, max(width, child.size.x+branch+gap)
	}
	columns := math.Max(1, math.Round(math.Sqrt(mapAspect*height/width)))
	var rail float64
	if belowBeads {
		rail = b.size.y + 1
	}
	top := math.Max(rail+1.3, float64(len(b.masters))*1.2)
	trunk, y, right := trunkX, top, 0.0
	b.wires = append(b.wires, []point{{trunk, 0}, {trunk, rail}})
	for _, child := range b.children {
		if y-top >= height/columns-gap/2 {
			b.wires = append(b.wires, []point{{trunk, rail}, {right + gap, rail}})
			trunk, y = right+gap, top
		}
		child.at = point{trunk + branch, y}
		for _, site := range child.masters {
			if s.plan.Devices[s.Sites[site].device].Upstream == b.segment {
				at := child.at.plus(child.sites[site])
				b.wires = append(b.wires, []point{{trunk, rail}, {trunk, at.y}, at})
			}
		}
		corner := child.at.plus(child.size)
		b.cover(corner)
		y, right = corner.y+gap, max(right, corner.x)
	}
}

// shelve sets blocks side by side, in rows of the width that lets the page show them largest.
func shelve(blocks []*block) {
	const margin = gap + 0.6
	var area float64
	for _, b := range blocks {
		area += (b.size.x + margin) * (b.size.y + margin)
	}
	arrange := func(width float64) (extent float64) {
		var at, corner point
		for _, b := range blocks {
			if at.x > 0 && at.x+b.size.x > width {
				at = point{0, corner.y + margin}
			}
			b.at, corner = at, point{max(corner.x, at.x+b.size.x), max(corner.y, at.y+b.size.y)}
			at.x += b.size.x + margin
		}
		return max(corner.x, corner.y*mapAspect)
	}
	even := math.Sqrt(area * mapAspect)
	best := even
	for _, factor := range []float64{0.8, 0.9, 1.1, 1.2, 1.4} {
		if arrange(even*factor) < arrange(best) {
			best = even * factor
		}
	}
	arrange(best)
}

func (s *schematic) place(b *block, parentOrigin point) {
	origin := parentOrigin.plus(b.at)
	s.origins[b.segment] = origin
	for site, at := range b.sites {
		s.Sites[site].X, s.Sites[site].Y = float32(origin.x+at.x), float32(origin.y+at.y)
	}
	for _, path := range b.wires {
		for i := range path {
			path[i] = origin.plus(path[i])
		}
		s.addWire(b.segment, path...)
	}
	s.Labels = append(s.Labels, label{s.plan.Segments[b.segment].Name, float32(origin.x + trunkX), float32(origin.y)})
	for _, child := range b.children {
		s.place(child, origin)
	}
}

func (n *Network) addWire(segment int, path ...point) {
	points := make([]float32, 0, 2*len(path))
	for _, p := range path {
		points = append(points, float32(p.x), float32(p.y))
	}
	n.Wires = append(n.Wires, wire{n.plan.Segments[segment].Name, points})
}
