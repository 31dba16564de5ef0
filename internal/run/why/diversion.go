package why

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
)

// diversion is a strike within a time that broke the way which the device was using, but left another.
func (q *inquiry) diversion(from, until time.Duration) *finding {
	for _, at := range q.strikeTimes(from, until) {
		for i, device := range q.lineage {
			found := q.broke(q.segment(q.plan.Devices[device].Upstream), device, at)
			if found == nil {
				continue
			}
			found = with(found, " Another way was left, but the network had not turned to it yet.")
			for ; i > 0; i-- {
				s := q.segment(q.plan.Devices[q.lineage[i-1]].Upstream)
				found = s.behind(s.station(q.lineage[i]), found)
			}
			return found
		}
	}
	return nil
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
	breaks := func(numbers []int) bool { return s.conditions(state{numbers, after.swingDB}).breaks(way) }
	if !breaks(fresh) || breaks(nil) {
		return nil
	}
	return s.charge(s.hindrances[fewest(fresh, breaks)[0]], at)
}

func (c *conditions) breaks(way []int) bool {
	for i, near := range way[:len(way)-1] {
		if c.dead.Has(near) || c.strength(near, way[i+1], bothWays) < c.hopeless {
			return true
		}
	}
	return false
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
		if station = s.station(parent); station == plan.None || slices.Contains(way, station) || seconds(s.devices[device].FirstLoginS) > at {
			return nil
		}
		way = append(way, station)
	}
	slices.Reverse(way)
	return way
}
