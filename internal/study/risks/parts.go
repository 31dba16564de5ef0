package risks

import (
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// Kind is what sort of part fails.
type Kind string

// The kinds of part, in the order in which equal risks are listed.
const (
	AccessPoint Kind = "access_point"
	Bridge      Kind = "bridge"
	Repeater    Kind = "repeater"
	Meter       Kind = "meter"
	Cable       Kind = "cable"
)

var kinds = []Kind{AccessPoint, Bridge, Repeater, Meter, Cable}

// part is one thing that can fail.
type part struct {
	kind    Kind
	fault   plan.Fault // without its name and times
	device  int        // or plan.None for a cable
	radial  bool       // a cable that alone feeds some buses
	effects []*effect
}

// effect is what a failure does to one island. Parts whose failures do the same share one.
type effect struct {
	island  *island
	first   *part // the one that is failed in its simulation
	down    []int // the devices that stop, ascending
	changed int   // the segment whose links change, or plan.None
	spans   []int // that are then cut there

	weighed  bool // it has its forecast
	forecast forecast
	outcome  *outcome // nil unless it was simulated
}

// listParts gives each part its own effects.
func (s *study) listParts() {
	atBus := make([]map[int][]int, len(s.plan.Grids))
	for grid := range atBus {
		atBus[grid] = map[int][]int{}
	}
	for i := range s.plan.Devices {
		d := &s.plan.Devices[i]
		if s.off[i] {
			continue
		}
		p := &part{kind: Kind(d.Kind), device: i, fault: plan.Fault{Kind: plan.PowerOff, Targets: []plan.Target{{Device: i, Segment: plan.None}}}}
		if d.Kind == plan.Node {
			p.kind = Meter
		}
		s.effectOf(p, d.Home()).down = []int{i}
		if s.parts = append(s.parts, p); d.Stand != nil {
			atBus[d.Stand.Grid][d.Stand.Bus] = append(atBus[d.Stand.Grid][d.Stand.Bus], i)
		}
	}
	for grid := range s.plan.Grids {
		cut := cutLines(s.plan, grid)
		for i, line := range s.plan.Grids[grid].Lines {
			if !line.Open && !line.IsSwitch && s.supplies[grid].feeds(line.A) && !slices.Contains(cut, i) {
				s.parts = append(s.parts, s.cable(grid, i, atBus[grid]))
			}
		}
	}
}

func (s *study) cable(grid, line int, atBus map[int][]int) *part {
	dark := s.supplies[grid].dark(line)
	p := &part{kind: Cable, device: plan.None, radial: len(dark) > 0, fault: plan.Fault{Kind: plan.CableCut, Grid: grid, Lines: []int{line}}}
	for _, bus := range dark {
		for _, device := range atBus[bus] {
			e := s.effectOf(p, s.plan.Devices[device].Home())
			e.down = append(e.down, device)
		}
	}
	// Where only loss counts, a signal between two stations that keep power never took a radial cable.
	if segment := s.plan.Grids[grid].Segment(line); segment != plan.None {
		e := s.effectOf(p, segment)
		if !p.radial || s.plan.Segments[segment].Medium.Circuit != nil {
			if spans := s.plan.Grids[grid].Severed(segment, append(cutLines(s.plan, grid), line)); !slices.Equal(spans, s.severed(segment)) {
				e.changed, e.spans = segment, spans
			}
		}
	}
	for _, e := range p.effects {
		slices.Sort(e.down)
	}
	return p
}

// effectOf finds or adds the effect of a part on a segment's island.
func (s *study) effectOf(p *part, segment int) *effect {
	is := s.islands[s.islandOf[segment]]
	for _, e := range slices.Backward(p.effects) {
		if e.island == is {
			return e
		}
	}
	p.effects = append(p.effects, &effect{island: is, first: p, changed: plan.None})
	return p.effects[len(p.effects)-1]
}

// severed lists the spans of a segment that the plan's own faults cut.
func (s *study) severed(segment int) (spans []int) {
	for grid := range s.plan.Grids {
		if cut := cutLines(s.plan, grid); len(cut) > 0 {
			spans = append(spans, s.plan.Grids[grid].Severed(segment, cut)...)
		}
	}
	return spans
}

// effects lists the distinct ones. It first makes one of all that have the same key, unless every part is to be simulated.
func (s *study) effects(key func(*effect) string) (distinct []*effect) {
	known := map[string]*effect{}
	for _, p := range s.parts {
		for i, e := range p.effects {
			if k := key(e); s.All || known[k] == nil {
				known[k], distinct, e.first = e, append(distinct, e), p
			} else {
				p.effects[i] = known[k]
			}
		}
	}
	return distinct
}

// byCause is the same for effects that stop the same devices and cut the same spans.
func byCause(e *effect) string { return fmt.Sprint(e.island.segment, e.down, e.changed, e.spans) }

// byLinks is also the same for effects that differ only in links on which no meter depends, and for
// cuts in a ring that leave the same error rates. On a circuit these rates are not all that counts.
func (s *study) byLinks(e *effect) string {
	if e.forecast.open == 0 && len(e.down) > 0 {
		return fmt.Sprint(e.island.segment, e.down, e.forecast.lost)
	}
	if e.changed == plan.None || s.plan.Segments[e.changed].Medium.Circuit != nil {
		return byCause(e)
	}
	return fmt.Sprint(e.island.segment, e.down, e.changed, e.forecast.digest)
}

// isIdleMeter reports whether a part is a meter on which no other depends.
func (s *study) isIdleMeter(p *part) bool {
	if p.kind != Meter {
		return false
	}
	e, w := p.effects[0], s.wirings[s.plan.Devices[p.device].Upstream]
	return len(e.forecast.lost)+e.forecast.open == 0 && !w.carries(slices.Index(w.Stations, p.device))
}

func (p *part) isWeighed() bool {
	return !slices.ContainsFunc(p.effects, func(e *effect) bool { return !e.weighed })
}
