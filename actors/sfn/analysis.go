package sfn

import (
	"fmt"
	"math"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/sfn/internal/flood"
)

// pollingCost is what it costs to poll the slaves of a segment at their best levels.
type pollingCost struct {
	// CycleSlots is equation 5. With several masters it is the mean cost of a
	// poll times the reachable slaves, as in the result of a run.
	CycleSlots  float64                `json:"poll_cycle_slots"`
	Depth       int                    `json:"depth"`       // the most hops in either direction
	Unreachable []string               `json:"unreachable"` // by every master
	Masters     map[string]*masterCost `json:"masters"`
}

// masterCost is one master's polling cycle over the slaves that it can reach.
type masterCost struct {
	Channels       int                     `json:"channels"`
	CycleSlots     float64                 `json:"poll_cycle_slots"`
	CycleS         float64                 `json:"poll_cycle_s"` // with all its channels at work
	RetriesPerPoll float64                 `json:"retries_per_poll"`
	PeriodicLoad   float64                 `json:"periodic_load"` // equation 7 for the segment's poll blocks
	Depth          int                     `json:"depth"`
	Slaves         map[string]flood.Levels `json:"slaves"`
	Unreachable    []string                `json:"unreachable"`
}

func (c *Config) analyze(site *link.Site) *link.Analysis {
	levels := site.Once(c.MaxLevel, func() any { return flood.Best(site.Model, len(site.Stations), site.Masters, c.MaxLevel) }).([][]flood.Levels)
	all := &pollingCost{Unreachable: []string{}, Masters: map[string]*masterCost{}}
	polls := 0
	for i, own := range levels {
		m := c.masterCost(site, len(site.Stations[i].Channels), own)
		all.Masters[site.Stations[i].Name], all.Depth = m, max(all.Depth, m.Depth)
		all.CycleSlots += m.CycleSlots
		polls += len(m.Slaves)
	}
	slaves := site.Stations[site.Masters:]
	for i, slave := range slaves {
		reachable := false
		for _, own := range levels {
			reachable = reachable || own[i].Reachable()
		}
		if !reachable {
			all.Unreachable = append(all.Unreachable, slave.Name)
		}
	}
	if polls > 0 {
		all.CycleSlots *= float64(len(slaves)-len(all.Unreachable)) / float64(polls)
	}
	return all.present(site)
}

func (c *Config) masterCost(site *link.Site, channels int, levels []flood.Levels) *masterCost {
	m := &masterCost{Channels: channels, Slaves: make(map[string]flood.Levels, len(levels)), Unreachable: []string{}}
	for i, l := range levels {
		name := site.Stations[site.Masters+i].Name
		if !l.Reachable() {
			m.Unreachable = append(m.Unreachable, name)
			continue
		}
		m.Slaves[name], m.Depth = l, max(m.Depth, l.Down+1, l.Up+1)
		m.CycleSlots += l.Slots
		m.RetriesPerPoll += 1/l.Success - 1
	}
	m.RetriesPerPoll /= float64(max(len(m.Slaves), 1))
	m.CycleS = m.CycleSlots * c.Slot.Seconds() * float64(c.Interleave) / float64(max(channels, 1))
	for _, poll := range c.Polls {
		if poll.Every > 0 && len(m.Slaves) > 0 {
			m.PeriodicLoad += float64(poll.round(len(m.Slaves))) / float64(len(m.Slaves)) * m.CycleS / poll.Every.Seconds()
		}
	}
	return m
}

func (p *pollingCost) present(site *link.Site) *link.Analysis {
	const weak = 0.5 // the share of successful polls below which a slave is pointed out
	percent := func(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
	cycles := link.Table{
		Title: "Polling cycles at the best repeater levels", TextColumns: 2,
		Header: []string{"segment", "master", "slaves", "hops", "slots", "cycle", "retries", "periodic load"},
	}
	levels := link.Table{Title: "Best repeater levels", TextColumns: 2, Header: []string{"master", "slave", "down", "up", "success", "slots"}}
	var partly, weakly, overloaded []string
	lost := map[string]bool{}
	for _, name := range p.Unreachable {
		lost[name] = true
	}
	for _, master := range site.Stations[:site.Masters] {
		m := p.Masters[master.Name]
		// A cycle of hopeless polls can be longer than a duration holds.
		cycle := time.Duration(math.Round(min(m.CycleS*1e9, 1<<62)))
		cycles.Rows = append(cycles.Rows, []any{
			site.Name, master.Name, len(m.Slaves), m.Depth, fmt.Sprintf("%.1f", m.CycleSlots), cycle, percent(m.RetriesPerPoll), percent(m.PeriodicLoad),
		})
		if m.PeriodicLoad >= 1 {
			overloaded = append(overloaded, master.Name)
		}
		for _, slave := range site.Stations[site.Masters:] {
			switch l, reachable := m.Slaves[slave.Name]; {
			case reachable:
				levels.Rows = append(levels.Rows, []any{master.Name, slave.Name, l.Down, l.Up, percent(l.Success), fmt.Sprintf("%.2f", l.Slots)})
				if l.Success < weak {
					weakly = append(weakly, slave.Name+" from "+master.Name)
				}
			case !lost[slave.Name]:
				partly = append(partly, slave.Name+" from "+master.Name)
			}
		}
	}
	return &link.Analysis{Fields: p, Tables: []link.Table{cycles, levels}, Lists: []link.List{
		{Title: "Unreachable within max_level, and left out of the cycle", Names: p.Unreachable},
		{Title: "Out of one master's reach, but not of another's", Names: partly},
		{Title: "Most polls fail even at the best levels", Names: weakly},
		{Title: "The poll blocks need more slots than these masters have", Names: overloaded},
	}}
}
