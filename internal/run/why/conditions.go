package why

import (
	"fmt"
	"math"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/medium"
)

// conditions are a segment's links in one state. Its slices are by station, and nil if they change nothing.
type conditions struct {
	*segment
	links   *links
	dead    medium.Set // it neither relays nor serves as a master
	cuts    []cut
	noiseDB []float64 // of a circuit
	spoiled []float64 // the share of receptions that noise faults take
	ceiling []float64 // the strength that this leaves

	disturbed bool
}

type cut struct{ from, to medium.Set }

func (s *segment) conditions(now state) *conditions {
	c := &conditions{segment: s, links: s.whole, dead: medium.NewSet(len(s.spec.Stations))}
	var disturbers []int
	var cables []*plan.Fault
	for _, number := range now.hindrances {
		switch h := s.hindrances[number]; {
		case h.disturber != plan.None:
			disturbers = append(disturbers, h.disturber)
		case h.fault == nil || h.fault.Kind.StopsActors():
			c.stop(h)
		case h.fault.Kind == plan.CableCut:
			cables = append(cables, h.fault)
		case h.fault.Kind == plan.Noise:
			c.spoil(h.fault)
		default:
			a, b := s.set(h.fault.A), s.set(h.fault.B)
			if c.cuts = append(c.cuts, cut{a, b}); !h.fault.OneWay {
				c.cuts = append(c.cuts, cut{b, a})
			}
		}
	}
	c.sever(cables)
	if c.links.solved != nil {
		c.noiseDB, c.disturbed = c.links.solved.NoiseWith(now.swingDB, disturbers), len(disturbers) > 0
		for i, noise := range c.noiseDB {
			c.noiseDB[i] = 10 * math.Log10(noise)
		}
	}
	return c
}

func (s *segment) set(devices []int) medium.Set {
	set := medium.NewSet(len(s.spec.Stations))
	for _, device := range devices {
		if station := s.station(device); station != plan.None {
			set.Add(station)
		}
	}
	return set
}

func (c *conditions) stop(h hindrance) {
	switch {
	case h.station == plan.None: // an actor of the medium
		for master := range c.spec.Masters {
			c.dead.Add(master)
		}
	case h.station < c.spec.Masters:
		if stopsDevice(c.device(h.station), h.actor, c.device(h.station).Kind == plan.Bridge) {
			c.dead.Add(h.station)
		}
	case h.actor == "" || h.actor == "slave":
		c.dead.Add(h.station)
	}
}

// stopsDevice reports whether a device needs an actor for its own operations, or for those that pass through it.
func stopsDevice(d *plan.Device, actor string, passing bool) bool {
	switch actor {
	case "":
		return true
	case "driver", "rcim":
		return !passing
	case "master":
		return passing || d.Kind == plan.AccessPoint
	}
	return slices.Contains(d.Kind.Components(), actor)
}

func spoils(f *plan.Fault) float64 {
	if f.Burst > 0 {
		return f.PER * float64(f.Burst) / float64(f.Burst+f.Gap)
	}
	return f.PER
}

func (c *conditions) spoil(f *plan.Fault) {
	if c.spoiled == nil {
		c.spoiled, c.ceiling = make([]float64, len(c.spec.Stations)), slices.Repeat([]float64{math.Inf(1)}, len(c.spec.Stations))
	}
	at := c.set(f.A)
	for station := range c.spoiled {
		if len(f.A) == 0 || at.Has(station) {
			c.spoiled[station] = 1 - (1-c.spoiled[station])*(1-spoils(f))
			c.ceiling[station] = c.links.scale.strength(c.spoiled[station])
		}
	}
}

// sever applies cuts of a grid's lines. A segment is part of one grid only.
func (c *conditions) sever(faults []*plan.Fault) {
	if len(faults) == 0 {
		return
	}
	live, lines := c.live(faults)
	for station := range c.spec.Stations {
		if at := c.device(station).Stand; at != nil && at.Grid == faults[0].Grid && !live[at.Bus] {
			c.dead.Add(station)
		}
	}
	if spans := c.plan.Grids[faults[0].Grid].Severed(c.index, lines); len(spans) > 0 {
		key := fmt.Sprint(spans)
		if c.severed[key] == nil {
			if len(c.severed) == keptCuts {
				clear(c.severed)
			}
			c.severed[key] = c.linksOf(c.spec.Medium.Without(spans), len(c.spec.Stations), nil)
			c.work += solveWork * len(c.spec.Stations) * len(c.spec.Stations)
		}
		c.links = c.severed[key]
	}
}

const (
	keptCuts  = 16
	solveWork = 2 * rowWork
)

// live says which buses have power under some cuts of one grid, and lists their lines.
func (e *explainer) live(faults []*plan.Fault) (live []bool, lines []int) {
	for _, f := range faults {
		lines = append(lines, f.Lines...)
	}
	key := fmt.Sprint(faults[0].Grid, lines)
	if e.powered[key] == nil {
		if len(e.powered) == 16*keptCuts {
			clear(e.powered)
		}
		e.powered[key] = e.plan.Grids[faults[0].Grid].Live(lines)
	}
	return e.powered[key], lines
}

// margin is a link's strength before noise faults.
func (c *conditions) margin(from, to int) float64 {
	for _, cut := range c.cuts {
		if cut.from.Has(from) && cut.to.Has(to) {
			return noLink
		}
	}
	if c.noiseDB != nil {
		return c.links.level(from, to) - c.noiseDB[to]
	}
	return c.links.level(from, to)
}

// direction says which frames a search follows.
type direction uint8

const (
	bothWays direction = iota
	down
	up
)

func (c *conditions) isSymmetric() bool {
	return c.links.symmetric && c.cuts == nil && c.ceiling == nil
}

// strength is that of the link between a station and one further from the master.
func (c *conditions) strength(near, far int, way direction) float64 {
	switch way {
	case bothWays:
		there := c.strength(near, far, down)
		if there == noLink || c.isSymmetric() {
			return there
		}
		return min(there, c.strength(near, far, up))
	case up:
		near, far = far, near
	}
	if c.ceiling != nil {
		return min(c.margin(near, far), c.ceiling[far])
	}
	return c.margin(near, far)
}

func (c *conditions) hop(near, far int, way direction) result.Hop {
	hop, least := result.Hop{From: c.name(near), To: c.name(far)}, math.Inf(1)
	look := func(from, to int) {
		margin := c.margin(from, to)
		per := c.links.scale.per(margin)
		if c.spoiled != nil {
			per = math.Round((1-(1-per)*(1-c.spoiled[to]))*1e4) / 1e4
		}
		hop.PER, least = max(hop.PER, per), min(least, margin)
	}
	if way != up {
		look(near, far)
	}
	if way != down {
		look(far, near)
	}
	if c.links.hasDB(near, far) && least != noLink {
		hop.MarginDB = new(tenths(least))
	}
	return hop
}
