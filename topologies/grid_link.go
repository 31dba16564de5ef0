package topologies

import (
	"cmp"
	"maps"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

func skipLinks(b *block) {
	for _, link := range b.children("link") {
		link.skip()
	}
}

// measured gives the grid's link blocks by segment. It needs the stations seated.
func (g *importedGrid) measured() map[int][]plan.Measured {
	if g.links != nil {
		return g.links
	}
	g.links = map[int][]plan.Measured{}
	children := g.block.children("link")
	if len(children) == 0 {
		return g.links
	}
	links := measurements{importedGrid: g, stationOf: map[[2]int]int{}, found: map[[3]int]plan.Measured{}}
	for own := range g.layout.Segments {
		for station, device := range g.block.loader.plan.Segments[g.segment(own)].Stations {
			links.stationOf[[2]int{g.segment(own), device}] = station
		}
	}
	for _, child := range children {
		child.eachConnection(links.decode)
	}
	for _, key := range slices.SortedFunc(maps.Keys(links.found), func(a, b [3]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1], a[2]-b[2]) }) {
		g.links[key[0]] = append(g.links[key[0]], links.found[key])
	}
	return g.links
}

// measurements lets a later link block override an earlier one.
type measurements struct {
	*importedGrid
	stationOf map[[2]int]int           // by segment and device
	found     map[[3]int]plan.Measured // by segment, sender and receiver
}

func (m *measurements) decode(b *block) {
	l := b.loader
	var link plan.Measured
	var oneWay bool
	if link.SNRdB = m.decodeSNR(b); !b.has("snr_db") && !b.has("lqi") {
		b.require("per")
	}
	b.number("per", &link.PER, 0, 1)
	b.flag("one_way", &oneWay)
	before, pairs, apart := l.errors, 0, []int(nil)
	b.eachPair(&l.devices, "device", func(from, to int) {
		shared := m.add(from, to, link)
		if !oneWay {
			m.add(to, from, link)
		}
		if shared {
			pairs++
		} else if apart == nil {
			apart = []int{from, to}
		}
	})
	// A glob may well reach over several segments, but a path may not.
	if apart != nil && l.errors == before && (pairs == 0 || b.has("path")) {
		b.errorf("", "%q and %q share no segment of this grid, so there is no link between them.", l.plan.Devices[apart[0]].Name, l.plan.Devices[apart[1]].Name)
	}
}

// add reports whether two devices share a segment of the grid.
func (m *measurements) add(from, to int, link plan.Measured) (shared bool) {
	sender := &m.block.loader.plan.Devices[from]
	for _, segment := range [...]int{sender.Upstream, sender.Downstream} {
		var hasSender, hasReceiver bool
		link.From, hasSender = m.stationOf[[2]int{segment, from}]
		if link.To, hasReceiver = m.stationOf[[2]int{segment, to}]; hasSender && hasReceiver {
			m.found[[3]int{segment, link.From, link.To}], shared = link, true
		}
	}
	return shared
}
