package advise

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/study/advise/cover"
)

// These bound the link model of a segment. One with more places has evenly spread ones tried, and one with more stations none.
const mostPlaces, mostStations = 600, 4096

// site is a segment as the link model sees it. Its points are its stations, and then its places.
type site struct {
	plan    *plan.Plan
	index   int
	segment *plan.Segment
	grid    int // or None
	places  []place
	thinned bool
	drawn   map[string]margins
	// bare has no links yet.
	bare       cover.Problem
	disturbers []string // the devices that have one, and no filter
	yields     string   // the access point that a new one would take the place of, if any
}

// place is where a device may go. On a medium without lines, its junction is the station that it is beside.
type place struct {
	at   plan.Address
	spot plan.Spot
}

func (s *site) points() int { return len(s.segment.Stations) + len(s.places) }

func (s *site) device(station int) *plan.Device { return &s.plan.Devices[s.segment.Stations[station]] }

func newSite(p *plan.Plan, index int) *site {
	s := &site{plan: p, index: index, segment: &p.Segments[index], grid: plan.None, drawn: map[string]margins{}}
	if spots := s.segment.Medium.Spots; len(spots) > 0 && spots[0].Bus != plan.None {
		s.grid = slices.IndexFunc(p.Grids, func(g plan.Grid) bool {
			return spots[0].Bus < len(g.Buses) && g.Buses[spots[0].Bus].Segment == index
		})
	}
	s.findPlaces()
	s.describe()
	if n := s.segment.Medium.Circuit; n != nil && slices.Contains(p.Advice.Kinds, plan.InstallFilter) {
		for _, d := range n.Disturbers {
			if !d.Filtered && !slices.Contains(s.disturbers, d.Device) {
				s.disturbers = append(s.disturbers, d.Device)
			}
		}
	}
	return s
}

func (s *site) findPlaces() {
	m, advice := &s.segment.Medium, &s.plan.Advice
	taken := map[int]bool{}
	add := func(at plan.Address, spot plan.Spot) {
		if (advice.Allows(plan.InstallRepeater, at) || advice.Allows(plan.InstallAccessPoint, at)) && !taken[spot.Junction] {
			s.places, taken[spot.Junction] = append(s.places, place{at, spot}), spot.Junction != plan.None
		}
	}
	for _, spot := range m.Spots {
		if s.grid == plan.None {
			add(plan.Address{Bus: spot.Name}, spot)
		} else {
			add(plan.Address{Grid: s.plan.Grids[s.grid].Name, Bus: s.plan.Grids[s.grid].Buses[spot.Bus].ID}, spot)
		}
	}
	for station := 0; station < len(s.segment.Stations) && s.grid == plan.None; station++ {
		spot := plan.Spot{Bus: plan.None, Junction: station}
		if m.Circuit != nil {
			spot.Junction = m.Circuit.Stations[station].Junction
		} else if m.Cable != nil {
			spot.Junction = m.Cable.StationAt[station]
		}
		add(plan.Address{Bus: s.device(station).Name}, spot)
	}
	if all := s.places; len(all) > mostPlaces {
		s.places, s.thinned = nil, true
		for i := range mostPlaces {
			s.places = append(s.places, all[i*len(all)/mostPlaces])
		}
	}
}

func (s *site) describe() {
	profile, points, advice := s.segment.Profile(), s.points(), &s.plan.Advice
	p := cover.Problem{Points: points, Masters: cover.NewSet(points), Relays: cover.NewSet(points), Meters: cover.NewSet(points), Hops: profile.Hops}
	for station := range s.segment.Stations {
		isRepeater := s.device(station).Kind == plan.Repeater
		if station < s.segment.Masters {
			p.Masters.Add(station)
			continue
		}
		if isRepeater || !profile.OnlyRepeatersRelay {
			p.Relays.Add(station)
		}
		if !isRepeater {
			p.Meters.Add(station)
		}
	}
	if p.Room = s.segment.MostMasters() - s.segment.Masters; p.Room <= 0 {
		if master := s.lastOfGrid(); master != plan.None {
			p.Yields, s.yields = cover.NewSet(points), s.device(master).Name
			p.Yields.Add(master)
		}
	}
	for i, place := range s.places {
		point := len(s.segment.Stations) + i
		if profile.Repeaters && advice.Allows(plan.InstallRepeater, place.at) {
			p.Offers = append(p.Offers, cover.Offer{Point: point, Cost: advice.Costs[plan.InstallRepeater]})
		}
		if (p.Room > 0 || p.Yields != nil) && advice.Allows(plan.InstallAccessPoint, place.at) && usesAnyAccessPoint(s.plan) {
			p.Offers = append(p.Offers, cover.Offer{Point: point, Master: true, Cost: advice.Costs[plan.InstallAccessPoint]})
		}
	}
	s.bare = p
}

// lastOfGrid is the master that a full segment gives up for a new access point: the last that its grid made.
func (s *site) lastOfGrid() int {
	for master := s.segment.Masters - 1; master >= 0 && s.grid != plan.None; master-- {
		name, grid := s.device(master).Name, s.plan.Grids[s.grid].Name
		if strings.HasPrefix(name, grid+"-ap-") || strings.HasPrefix(name, grid+"-bridge-") {
			return master
		}
	}
	return plan.None
}

// usesAnyAccessPoint reports whether a new one would be of use, which it is not to traffic that names its own.
func usesAnyAccessPoint(p *plan.Plan) bool {
	return len(p.Traffic) == 0 || slices.ContainsFunc(p.Traffic, func(t plan.Traffic) bool { return t.Kind == plan.Alarm || len(t.From) == 0 })
}

// model is a site's links in several draws, with some filters.
type model struct {
	site  *site
	draws []margins
	best  [][]int8 // by draw: what each point would have with a repeater at every place
}

// model draws the links for each seed, if they depend on it, and during each fault that changes them.
func (s *site) model(ctx context.Context, seeds []uint64, filters []string) *model {
	const mostLinks, mostFaults = 4_000_000, 8
	m, points := &model{site: s}, s.points()
	if s.segment.Medium.Circuit == nil {
		seeds = seeds[:1]
	}
	var drawn []margins
	for _, seed := range seeds[:min(len(seeds), max(mostLinks/(points*points), 2))] {
		if len(drawn) == 0 || ctx.Err() == nil {
			drawn = append(drawn, s.recall(seed, filters))
		}
	}
	for _, f := range s.faults(mostFaults) {
		drawn = append(drawn, s.draw(seeds[0], filters, f))
	}
	repeats := slices.Clone(s.bare.Relays)
	for _, o := range s.bare.Offers {
		if !o.Master {
			repeats.Add(o.Point)
		}
	}
	for _, links := range drawn {
		for _, way := range links.ways(points, s.segment.Profile().OneWayLinks) {
			m.draws, m.best = append(m.draws, way), append(m.best, way.best(points, s.segment.Masters, repeats.Has))
		}
	}
	return m
}

// recall is draw without a fault. It remembers some, unless the network is too large for that.
func (s *site) recall(seed uint64, filters []string) margins {
	const mostDevices, mostDraws = 5000, 48
	key := fmt.Sprintf("%d%q", seed, slices.Sorted(slices.Values(filters)))
	links := s.drawn[key]
	if links == nil {
		links = s.draw(seed, filters, nil)
	}
	if len(s.plan.Devices) <= mostDevices && len(s.drawn) < mostDraws {
		s.drawn[key] = links
	}
	return links
}

// faults lists some that take links or stations from the segment.
func (s *site) faults(most int) (faults []*plan.Fault) {
	here := func(device int) bool { return slices.Contains(s.segment.Stations, device) }
	for i := range s.plan.Faults {
		var strikes bool
		switch f := &s.plan.Faults[i]; f.Kind {
		case plan.PowerOff:
			strikes = slices.ContainsFunc(f.Targets, func(t plan.Target) bool { return here(t.Device) })
		case plan.LinkDown, plan.Partition:
			strikes = slices.ContainsFunc(f.A, here)
		case plan.CableCut:
			strikes = f.Grid == s.grid && len(s.plan.Grids[s.grid].Severed(s.index, f.Lines)) > 0
		}
		if strikes && len(faults) < most {
			faults = append(faults, &s.plan.Faults[i])
		}
	}
	return faults
}

// The margins that options are made for. Below the least, a link loses nearly all of its frames.
const leastDB, mostDB = -2, 12

// at is the problem in which a link counts if it has a margin. With lenience, a point
// that no repeaters can give that much is content with the best that they can.
func (m *model) at(db int, lenience bool) *cover.Problem {
	p := m.site.bare
	for i, links := range m.draws {
		wanted := slices.Repeat([]int8{int8(db)}, p.Points)
		for point, best := range m.best[i] {
			if lenience && best >= leastDB {
				wanted[point] = min(wanted[point], best)
			}
		}
		p.Graphs = append(p.Graphs, cover.NewGraph(p.Points, func(from, to int) bool { return links[from*p.Points+to] >= wanted[to] }))
	}
	return &p
}
