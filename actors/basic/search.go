package basic

import (
	"github.com/remplictl/rempli/medium"
)

// search is Bellman and Ford's algorithm, stopped after maxDelay rounds. Its
// memory serves one search after another.
type search struct {
	// In one round, which adds a hop:
	shorter []path     // the best paths before it
	toBeat  []float64  // by station
	nears   medium.Set // whose paths may grow longer
	fars    medium.Set // who may yet gain by that
	ceiling float64    // the best path of the nears
}

func newSearch(stations int) search {
	return search{
		shorter: make([]path, stations), toBeat: make([]float64, stations),
		nears: medium.NewSet(stations), fars: medium.NewSet(stations),
	}
}

// find fills a survey with the best paths as the channel is now.
func (ps *paths) find(s *survey) {
	for far := range s.best {
		s.best[far] = path{}
		if ps.segment.Stations[far].Role != medium.Master {
			s.best[far].success = 1 - ps.segment.Channel.PER(s.link(s.master, far))
		}
	}
	for relays := 1; relays < maxDelay && ps.beginRound(s, relays); relays++ {
		if s.uplink {
			ps.extendUp(s)
		} else {
			ps.extendDown(s)
		}
	}
}

// beginRound reports whether any station could gain by a path with that many relays.
func (ps *paths) beginRound(s *survey, relays int) (open bool) {
	clear(ps.nears)
	clear(ps.fars)
	ps.ceiling = 0
	for near, p := range s.best {
		if p.success > 0 && p.relays == relays-1 && !ps.stopped.Has(near) {
			ps.nears.Add(near)
			ps.shorter[near], ps.ceiling = p, max(ps.ceiling, p.success)
		}
	}
	for far, p := range s.best {
		if ps.toBeat[far] = p.success; p.success > 0 {
			ps.toBeat[far] += worthAHop
		}
		if ps.toBeat[far] < ps.ceiling && ps.segment.Stations[far].Role != medium.Master {
			ps.fars.Add(far)
			open = true
		}
	}
	return open
}

// A channel lists links by their senders, so the two ways are walked differently.
// Either way a station is offered its relays in order, and keeps the first of equals.

func (ps *paths) extendDown(s *survey) {
	for near := range ps.nears.All() {
		for far := range ps.segment.Channel.ReachAmong(near, ps.fars) {
			if ps.shorter[near].success > ps.toBeat[far] && ps.offer(s, near, far) {
				ps.fars.Remove(far)
			}
		}
	}
}

func (ps *paths) extendUp(s *survey) {
	for far := range ps.fars.All() {
		for near := range ps.segment.Channel.ReachAmong(far, ps.nears) {
			if ps.shorter[near].success > ps.toBeat[far] && ps.offer(s, near, far) {
				break
			}
		}
	}
}

// offer gives far the path through near if that is better, and reports whether none can be better still.
func (ps *paths) offer(s *survey, near, far int) (unbeatable bool) {
	p := ps.shorter[near]
	if p.success *= 1 - ps.segment.Channel.PER(s.link(near, far)); p.success > ps.toBeat[far] {
		p.via[p.relays] = int32(near)
		p.relays++
		s.best[far], ps.toBeat[far] = p, p.success
	}
	return ps.toBeat[far] >= ps.ceiling
}
