package why

import (
	"cmp"
	"math"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// standing is a station's place at the end of the run.
type standing struct {
	via      int // a station, or plan.None
	hop      result.Hop
	strength float64      // of its chain
	path     []result.Hop // if following via does not give it
}

// standings gives each slave the station before it: its parent, if the link layer builds
// a tree; or the best of those that the run found fewer hops away; or else that of the best chain.
func (s *segment) standings() []standing {
	places, usual := make([]standing, len(s.spec.Stations)), s.typical()
	// Noise faults spoil every path alike, and come and go.
	broken := slices.DeleteFunc(slices.Clone(s.struck(s.Shards[s.index].Reached)), func(number int) bool { return s.hindrances[number].fault.Kind == plan.Noise })
	atEnd := state{hindrances: slices.Concat(usual.hindrances, broken)}
	c, unharmed := s.conditions(atEnd), s.conditions(usual)
	s.followHops(c, places)
	for station := s.spec.Masters; station < len(places); station++ {
		place, d := &places[station], s.devices[s.spec.Stations[station]]
		if d.Parent != "" {
			if way := s.route(station, kernel.Never); way != nil {
				place.via = way[len(way)-2]
				place.hop = unharmed.hop(place.via, station, bothWays)
				continue
			}
		}
		if place.via != plan.None && place.strength >= s.hopeless {
			place.hop = c.hop(place.via, station, bothWays)
			continue
		}
		v := s.survey(atEnd)
		if !d.LoggedIn || strengthOf(v.best[station]) < s.hopeless {
			v = s.survey(usual)
		}
		if place.via = plan.None; v.best[station] != nil && !s.gaveUp {
			place.path = v.path(v.best[station])
			place.via, place.hop = v.best[station].before.station, place.path[len(place.path)-1]
		}
	}
	return places
}

// followHops finds the strongest chains that keep to the hops which the run measured.
func (s *segment) followHops(c *conditions, places []standing) {
	var order []int
	hops, links := make([]int, len(places)), make([]float64, len(places))
	for station, device := range s.spec.Stations {
		if places[station] = (standing{via: plan.None, strength: noLink}); station < s.spec.Masters {
			places[station].strength, order = math.Inf(1), append(order, station)
		} else if d := s.devices[device]; d.LoggedIn && d.Parent == "" {
			hops[station], order = d.Hops, append(order, station)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(hops[a], hops[b]) })
	further := order
	for _, near := range order {
		for len(further) > 0 && hops[further[0]] <= hops[near] {
			further = further[1:]
		}
		reach := places[near].strength
		if c.dead.Has(near) || near >= s.spec.Masters && !s.relays(near) || reach < s.hopeless {
			continue
		}
		for _, far := range further {
			place := &places[far]
			if place.strength > reach || place.strength == reach && c.links.solved == nil && s.spec.Medium.Cable == nil {
				continue
			}
			link := c.strength(near, far, bothWays)
			if chain := min(link, reach); chain > place.strength || chain == place.strength && link > links[far] {
				place.via, place.strength, links[far] = near, chain, link
			}
		}
	}
}

// usualPath is what following the standings gives.
func usualPath(places []standing, station int) (path []result.Hop) {
	for ; places[station].via != plan.None && len(path) < len(places); station = places[station].via {
		path = append(path, places[station].hop)
	}
	slices.Reverse(path)
	return path
}

func samePath(a, b []result.Hop) bool {
	return slices.EqualFunc(a, b, func(a, b result.Hop) bool {
		return a.From == b.From && a.PER == b.PER && (a.MarginDB == nil) == (b.MarginDB == nil) && (a.MarginDB == nil || *a.MarginDB == *b.MarginDB)
	})
}
