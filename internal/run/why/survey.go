package why

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

// keptChains bounds the memory for one segment's surveys.
const keptChains = 1 << 18

// exhausted reports whether a few seconds' worth of links have been looked at. A large segment,
// which also costs the run more, gets more.
func (s *segment) exhausted() bool {
	pairs := len(s.spec.Stations) * len(s.spec.Stations)
	return s.work > min(150_000_000+15*pairs, 500_000_000)
}

// chain is a way from a master to a station.
type chain struct {
	station  int
	before   *chain // nil at the master
	hops     int
	strength float64 // of its weakest link, but no more than sound
	lack     float64 // what all its links lack of being sound
	way      direction
}

func strengthOf(c *chain) float64 {
	if c == nil {
		return noLink
	}
	return c.strength
}

func (c *chain) stations() []int {
	stations := make([]int, c.hops+1)
	for ; c != nil; c = c.before {
		stations[c.hops] = c.station
	}
	return stations
}

// survey is the best chain to each station in one state, or nil where none leads.
type survey struct {
	*conditions
	best       []*chain
	unlimited  []*chain // by any number of hops, once asked for
	obstacles  map[int]*finding
	lastGuilty []int
}

func (s *segment) survey(now state) *survey { return s.surveyDownTo(noLink, now) }

// surveyDownTo follows no chain further that is weaker than least, which spares most of the work.
func (s *segment) surveyDownTo(least float64, now state) *survey {
	key := now.key(least)
	if known := s.surveys[key]; known != nil {
		return known
	}
	v := &survey{conditions: s.conditions(now), obstacles: map[int]*finding{}}
	if len(s.surveys)*len(s.spec.Stations) > keptChains {
		clear(s.surveys)
	}
	if v.best = v.chains(s.profile.Hops, least); !s.exhausted() {
		s.surveys[key] = v
	}
	return v
}

func (now state) key(least float64) string {
	key := binary.AppendVarint(make([]byte, 0, 32), int64(math.Round(now.swingDB*10)))
	key = binary.AppendUvarint(key, math.Float64bits(least))
	for _, number := range now.hindrances {
		key = binary.AppendUvarint(key, uint64(number))
	}
	return string(key)
}

// chains gives the worse of each station's two directions, where the link layer lets them take different ways.
func (c *conditions) chains(mostHops int, least float64) []*chain {
	if !c.profile.OneWayLinks || c.isSymmetric() {
		return c.search(mostHops, least, bothWays)
	}
	best := c.search(mostHops, least, down)
	for station, back := range c.search(mostHops, least, up) {
		if strengthOf(back) < strengthOf(best[station]) {
			best[station] = back
		}
	}
	return best
}

// search lets the stations whose chains one round has improved relay in the next. The best
// chain has the strongest weakest link, then lacks least in all, then has the fewest hops.
func (c *conditions) search(mostHops int, least float64, way direction) []*chain {
	best := make([]*chain, len(c.spec.Stations))
	var senders []*chain
	var open []int // the stations without a sound chain
	for station := range best {
		if station >= c.spec.Masters {
			open = append(open, station)
		} else if !c.dead.Has(station) {
			senders = append(senders, &chain{station: station, strength: c.sound, way: way})
		}
	}
	for hops := 1; len(senders) > 0 && (mostHops == 0 || hops <= mostHops); hops++ {
		for _, near := range senders {
			if c.work, c.links.work = c.work+c.links.work+len(open), 0; c.exhausted() {
				c.gaveUp = true
				return best
			}
			c.offer(near, open, best)
		}
		senders = senders[:0]
		for _, station := range open {
			if found := best[station]; found != nil && found.hops == hops && found.strength >= least && c.relays(station) && !c.dead.Has(station) {
				senders = append(senders, found)
			}
		}
		open = slices.DeleteFunc(open, func(station int) bool { return strengthOf(best[station]) >= c.sound })
	}
	return best
}

func (c *conditions) offer(near *chain, open []int, best []*chain) {
	const negligible = 0.01
	for _, far := range open {
		old := best[far]
		if far == near.station || old != nil && (old.strength > near.strength || old.lack == 0) {
			continue
		}
		link := c.strength(near.station, far, near.way)
		strength, lack := min(link, near.strength), near.lack+max(c.sound-link, 0)
		if strength > strengthOf(old) || old != nil && strength == old.strength && lack < old.lack-negligible {
			best[far] = &chain{far, near, near.hops + 1, strength, lack, near.way}
		}
	}
}

func (c *conditions) path(to *chain) []result.Hop {
	if to == nil {
		return nil
	}
	path := make([]result.Hop, to.hops)
	for ; to.before != nil; to = to.before {
		path[to.hops-1] = c.hop(to.before.station, to.station, to.way)
	}
	return path
}

// weakest is the part of a chain that ends in its weakest link.
func weakest(c *chain) *chain {
	for c.before.before != nil && c.before.strength == c.strength {
		c = c.before
	}
	return c
}
