package basic

import (
	"slices"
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
	surveys map[surveyKey]*survey
	stopped medium.Set // without power, crashed or hung
}

type surveyKey struct {
	master int
	uplink bool
}

type survey struct {
	at   kernel.Time
	best []path // by station
}

func newPaths(segment *medium.Segment) *paths {
	return &paths{segment, map[surveyKey]*survey{}, medium.NewSet(len(segment.Stations))}
}

func (ps *paths) setWorking(station int, working bool) {
	if !working {
		ps.stopped.Add(station)
		return
	}
	ps.stopped.Remove(station)
	clear(ps.surveys)
}

func (ps *paths) between(master, slave int, uplink bool) path {
	key, now := surveyKey{master, uplink}, ps.segment.Shard.Now()
	s := ps.surveys[key]
	if s == nil || now-s.at >= surveyEvery || ps.broken(key, slave, s.best[slave]) {
		s = &survey{now, ps.search(key)}
		ps.surveys[key] = s
	}
	return s.best[slave]
}

// success is the chance of crossing one link, named by its end nearer to the master and its other.
func (ps *paths) success(key surveyKey, near, far int) float64 {
	if key.uplink {
		near, far = far, near
	}
	return 1 - ps.segment.Channel.PER(near, far)
}

func (ps *paths) broken(key surveyKey, slave int, p path) bool {
	if p.success == 0 {
		return false
	}
	near := key.master
	for _, relay := range p.via[:p.relays] {
		if ps.stopped.Has(int(relay)) || ps.success(key, near, int(relay)) == 0 {
			return true
		}
		near = int(relay)
	}
	return ps.success(key, near, slave) == 0
}

// search is Bellman and Ford's algorithm, stopped after maxDelay rounds.
func (ps *paths) search(key surveyKey) []path {
	stations := ps.segment.Stations
	best := make([]path, len(stations))
	improvable := false
	for far, station := range stations {
		if station.Role != medium.Master {
			best[far].success = ps.success(key, key.master, far)
			improvable = improvable || best[far].success < 1-worthAHop
		}
	}
	for relays := 1; relays < maxDelay && improvable; relays++ {
		shorter := slices.Clone(best)
		for from := range stations {
			for to := range ps.segment.Channel.Reach(from) {
				near, far := from, to
				if key.uplink {
					near, far = to, from
				}
				p, toBeat := shorter[near], best[far].success
				if shorter[far].success > 0 {
					toBeat = max(toBeat, shorter[far].success+worthAHop)
				}
				if p.success <= toBeat || p.relays != relays-1 || stations[far].Role == medium.Master || ps.stopped.Has(near) {
					continue
				}
				if p.success *= ps.success(key, near, far); p.success > toBeat {
					p.via[p.relays], p.relays = int32(near), relays
					best[far] = p
				}
			}
		}
	}
	return best
}
