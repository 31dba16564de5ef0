package why

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/duration"
)

// diversion is a strike or disturber within a time that broke the way which the device was using, but left another.
func (q *inquiry) diversion(from, until time.Duration) *finding {
	for _, at := range q.strikeTimes(from, until) {
		for i, device := range q.lineage {
			found := q.broke(q.segment(q.plan.Devices[device].Upstream), device, at)
			if found == nil {
				continue
			}
			return q.passDown(with(found, notTurned), i)
		}
	}
	return nil
}

const notTurned = " Another way was left, but the network had not turned to it yet."

// passDown turns what was found of one of the lineage into a finding about the device.
func (q *inquiry) passDown(found *finding, generation int) *finding {
	for ; generation > 0; generation-- {
		s := q.segment(q.plan.Devices[q.lineage[generation-1]].Upstream)
		found = s.behind(s.station(q.lineage[generation]), found)
	}
	return found
}

// poorRoute is what was wrong with the link layer's own route throughout the wait, although a sound chain existed.
func (q *inquiry) poorRoute() *finding {
	for i, device := range q.lineage {
		s := q.segment(q.plan.Devices[device].Upstream)
		first, middle := s.onRoute(s.station(device), q.Offered), s.onRoute(s.station(device), q.Offered+(q.At-q.Offered)/2)
		if first != nil && middle != nil {
			return q.passDown(middle, i)
		}
	}
	return nil
}

func (s *segment) onRoute(station int, at time.Duration) *finding {
	way, now := s.route(station, at), s.stateAt(at)
	if way == nil {
		return nil
	}
	v := s.survey(now)
	taken := v.along(way)
	if taken.strength >= s.sound {
		return nil
	}
	if clean := s.survey(state{swingDB: now.swingDB}); clean.along(way).strength < s.sound {
		link := weakest(clean.along(way))
		return &finding{cause: result.WeakLink, path: clean.path(clean.along(way)), text: "The link layer kept a weak route, although a better one existed: " + clean.linkText(link, station) + "."}
	}
	guilty := fewest(s.likeliestFirst(now.hindrances, taken), func(numbers []int) bool {
		return s.conditions(state{numbers, now.swingDB}).along(way).strength < s.sound
	})
	return with(s.charge(s.hindrances[guilty[0]], at), notTurned)
}

// along is the chain through some stations.
func (c *conditions) along(way []int) *chain { return c.alongOne(way, bothWays) }

func (c *conditions) alongOne(way []int, frames direction) *chain {
	link := &chain{station: way[0], strength: c.sound}
	for _, far := range way[1:] {
		strength := min(link.strength, c.strength(link.station, far, frames))
		if c.dead.Has(link.station) {
			strength = noLink
		}
		link = &chain{station: far, before: link, hops: link.hops + 1, strength: strength}
	}
	return link
}

// broke finds what, of all that began at an instant, lay on a device's way.
func (q *inquiry) broke(s *segment, device int, at time.Duration) *finding {
	station, before, after := s.station(device), s.stateAt(at-1), s.stateAt(at)
	fresh := slices.DeleteFunc(slices.Clone(after.hindrances), func(number int) bool { return slices.Contains(before.hindrances, number) })
	if len(fresh) == 0 {
		return nil
	}
	was, is := s.survey(before).best[station], s.survey(after).best[station]
	if strengthOf(was) < s.hopeless || strengthOf(is) < s.hopeless {
		return nil
	}
	for _, number := range fresh {
		// A device may be logged in at several masters.
		if h := s.hindrances[number]; h.station != plan.None && h.station < s.spec.Masters && q.leftMaster(device, s.spec.Stations[h.station], at) {
			return s.charge(h, at)
		}
	}
	way := s.route(station, at-1)
	if way == nil {
		// Without a tree, a station is known to have served only if the way is longer without it.
		if way = was.stations(); is.hops <= was.hops {
			return nil
		}
	}
	breaks := func(numbers []int) bool {
		return s.conditions(state{numbers, after.swingDB}).along(way).strength < s.hopeless
	}
	if !breaks(fresh) || breaks(nil) {
		return nil
	}
	return s.charge(s.hindrances[fewest(s.likeliestFirst(fresh, was), breaks)[0]], at)
}

// leftMaster reports whether a master logged the device out between a time and the failure.
func (q *inquiry) leftMaster(device, master int, since time.Duration) bool {
	return slices.ContainsFunc(q.Sessions[device], func(s Session) bool {
		return s.Master == master && !s.Begins && since <= s.At && s.At <= q.At
	})
}

// route lists the stations from a master to one in the link layer's tree at a time. It is nil if there was no such way.
func (s *segment) route(station int, at time.Duration) []int {
	way := []int{station}
	for station >= s.spec.Masters {
		device := s.spec.Stations[station]
		parent := s.parents[device]
		if i := slices.IndexFunc(s.moves[device], func(m Move) bool { return m.At > at }); i >= 0 {
			parent = s.moves[device][i].From
		}
		if station = s.station(parent); station == plan.None || slices.Contains(way, station) || duration.OfSeconds(s.devices[device].FirstLoginS) > at {
			return nil
		}
		way = append(way, station)
	}
	slices.Reverse(way)
	return way
}
