package engine

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/medium"
)

// What a cut leaves without power depends on all others in force, wherever they are. So a
// cable_cut has a site in every shard of its grid, and each shard keeps the same list of cuts.

// reachOfCut lists the shards of a cut's grid, and marks those where the strike itself is recorded.
func (l *Layout) reachOfCut(fault *plan.Fault) (shards []int, heard map[int]bool) {
	g, heard := &l.Plan.Grids[fault.Grid], map[int]bool{}
	all := map[int]bool{}
	for i := range l.Plan.Devices {
		if d := &l.Plan.Devices[i]; d.Stand != nil && d.Stand.Grid == fault.Grid {
			all[d.Home()], all[g.Buses[d.Stand.Bus].Segment] = true, true
		}
	}
	for _, line := range fault.Lines {
		if segment := g.Segment(line); segment != plan.None {
			all[segment], heard[segment] = true, true
		}
	}
	shards = slices.Sorted(maps.Keys(all))
	if len(heard) == 0 && len(shards) > 0 {
		heard[shards[0]] = true
	}
	return shards, heard
}

// cableCuts are the cuts in force, as one shard has applied them.
type cableCuts struct {
	strikes []*cableStrike
	severed []int                  // the spans of the shard's cable that carry no signal
	dark    map[int][]*cableStrike // by device: the strikes that answer for its outage
}

type cableStrike struct {
	*course
	timed bool
}

func (c *course) cutCable(length time.Duration) (mend func()) {
	s, this := c.shard, &cableStrike{c, length > 0}
	if s.faults.cables == nil {
		s.faults.cables = &cableCuts{dark: map[int][]*cableStrike{}}
	}
	cuts := s.faults.cables
	cuts.strikes = append(cuts.strikes, this)
	live, liveByThis := this.update(), s.Layout.live(c.fault.Grid, c.fault.Lines)
	this.eachDevice(func(device, bus int) {
		if !live[bus] && (len(cuts.dark[device]) == 0 || !liveByThis[bus]) {
			cuts.dark[device] = append(cuts.dark[device], this)
			this.power(device, noteStrike)
		}
	})
	return func() {
		cuts.strikes = slices.DeleteFunc(cuts.strikes, func(other *cableStrike) bool { return other == this })
		live := this.update()
		this.eachDevice(func(device, bus int) {
			several := len(cuts.dark[device]) > 1
			cuts.dark[device] = slices.DeleteFunc(cuts.dark[device], func(holder *cableStrike) bool {
				released := live[bus] || holder == this && several
				if released {
					holder.power(device, noteEnd)
				}
				return released
			})
		})
	}
}

// update fits the shard's channel to the cuts in force on the strike's grid, and says which buses have power.
func (c *cableStrike) update() (live []bool) {
	s, cuts, g := c.shard, c.shard.faults.cables, &c.shard.Layout.Plan.Grids[c.fault.Grid]
	var lines []int
	for _, strike := range cuts.strikes {
		if strike.fault.Grid == c.fault.Grid {
			lines = append(lines, strike.fault.Lines...)
		}
	}
	if slices.ContainsFunc(c.fault.Lines, func(line int) bool { return g.Segment(line) == c.site.shard }) {
		if severed := g.Severed(c.site.shard, lines); !slices.Equal(severed, cuts.severed) {
			cuts.severed = severed
			s.sever(severed)
		}
	}
	return s.Layout.live(c.fault.Grid, lines)
}

// sever works the shard's channel out again, without some spans of its cable.
func (s *Shard) sever(spans []int) {
	segment := &s.Layout.Plan.Segments[s.ID()]
	if segment.Medium.Circuit != nil {
		s.Segment.Channel.SetLevels(segment.Medium.Without(spans).Solve(s.Layout.Plan.Seed))
		return
	}
	s.Segment.Channel.SetTable(medium.NewTable(segment.Medium.Without(spans).Model(), len(segment.Stations)))
}

func (c *cableStrike) eachDevice(visit func(device, bus int)) {
	for _, device := range c.shard.Layout.Homed[c.site.shard] {
		if at := c.shard.Layout.Plan.Devices[device].Stand; at != nil && at.Grid == c.fault.Grid {
			visit(device, at.Bus)
		}
	}
}

// power begins or ends an outage, which the assessor follows like that of a power_off.
func (c *cableStrike) power(device int, kind noteKind) {
	s := c.shard
	s.note(&faultNote{Kind: kind, Subject: device, Strike: &strikeNote{
		Fault: c.fault.Name, Kind: plan.PowerOff, Cause: plan.CableCut, Site: -1 - device, Timed: c.timed, Repeats: c.fault.Repeats(),
	}})
	if kind == noteStrike {
		s.checkHealth(device)
		s.tree(device).PowerOff()
	} else {
		s.tree(device).PowerOn()
	}
}

// powerCache spares each of a grid's shards the same search.
type powerCache struct {
	sync.Mutex
	live map[string][]bool
}

func (l *Layout) live(grid int, cut []int) []bool {
	const kept = 256
	cache, key := &l.faults.power, fmt.Sprint(grid, cut)
	cache.Lock()
	defer cache.Unlock()
	if cache.live[key] == nil {
		if cache.live == nil || len(cache.live) == kept {
			cache.live = map[string][]bool{}
		}
		cache.live[key] = l.Plan.Grids[grid].Live(cut)
	}
	return cache.live[key]
}
