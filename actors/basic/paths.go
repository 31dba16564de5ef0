package basic

import (
	"time"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/medium"
)

const (
	// worthAHop is the gain in the chance of arriving for which a longer path is preferred.
	worthAHop = 0.01
	// surveyEvery is how soon a mended link is used again. A cut is noticed at once.
	surveyEvery = 10 * time.Second
)

// path leads from a master to a slave, or back.
type path struct {
	success float64 // 0 if there is none
	relays  int
	via     [maxDelay - 1]int32 // nearest to the master first
}

func (p path) hops() int { return p.relays + 1 }

// paths stands in for repeaters: a frame takes the most reliable path of up to
// maxDelay hops through stations that are no masters and are working.
type paths struct {
	segment *medium.Segment
	surveys [][2]*survey // by master: down and up
	stopped medium.Set   // without power, crashed or hung
	stops   uint64       // how often that has changed
	search
}

// survey is the best paths between one master and each station, one way.
type survey struct {
	master int
	uplink bool
	best   []path      // by station
	until  kernel.Time // when the next is due
	// As they were during the search:
	revision, stops uint64
}

// link gives the sender and the receiver of a link, from its end nearer to the master and its other.
func (s *survey) link(near, far int) (from, to int) {
	if s.uplink {
		return far, near
	}
	return near, far
}

func newPaths(segment *medium.Segment) *paths {
	stations := len(segment.Stations)
	ps := &paths{segment: segment, stopped: medium.NewSet(stations), search: newSearch(stations)}
	for master, station := range segment.Stations {
		if station.Role == medium.Master {
			ps.surveys = append(ps.surveys, [2]*survey{{master: master}, {master: master, uplink: true}})
		}
	}
	return ps
}

func (ps *paths) setWorking(station int, working bool) {
	ps.stops++
	if !working {
		ps.stopped.Add(station)
		return
	}
	ps.stopped.Remove(station)
	for _, ways := range ps.surveys {
		ways[0].until, ways[1].until = 0, 0
	}
}

func (ps *paths) down(master, slave int) path { return ps.between(ps.surveys[master][0], slave) }

func (ps *paths) up(master, slave int) path { return ps.between(ps.surveys[master][1], slave) }

func (ps *paths) between(s *survey, slave int) path {
	channel, now := ps.segment.Channel, ps.segment.Shard.Now()
	// Unless something has changed, no path is broken and a search would find the same.
	unchanged := s.best != nil && s.revision == channel.Revision() && s.stops == ps.stops && channel.Levels() == nil
	if now < s.until && (unchanged || !ps.broken(s, slave)) {
		return s.best[slave]
	}
	if s.until = now + surveyEvery; !unchanged {
		if s.best == nil {
			s.best = make([]path, len(ps.segment.Stations))
		}
		s.revision, s.stops = channel.Revision(), ps.stops
		ps.find(s)
	}
	return s.best[slave]
}

func (ps *paths) broken(s *survey, slave int) bool {
	p, channel := &s.best[slave], ps.segment.Channel
	if p.success == 0 {
		return false
	}
	near := s.master
	for _, relay := range p.via[:p.relays] {
		if ps.stopped.Has(int(relay)) || !channel.Hears(s.link(near, int(relay))) {
			return true
		}
		near = int(relay)
	}
	return !channel.Hears(s.link(near, slave))
}
