package risks

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// fate is what the links say of a station under a failure, from the best to the worst.
type fate uint8

const (
	untouched fate = iota // nothing that it depends on has changed
	doubtful              // it has a way, but only a simulation can tell how soon that is found
	unlikely              // only faint links or too many hops lead to it
	cutOff                // no frame can reach it
)

// forecast is what the links say of an effect. It names only meters that count and have power.
type forecast struct {
	lost   []int // those that are unlikely or cut off
	open   int   // how many are doubtful or unlikely
	digest uint64
}

// forecaster works out the fates of one effect, segment by segment.
type forecaster struct {
	*study
	*effect
	after *mesh // of the segment whose links change
	fates map[int][]fate
}

func (s *study) foresee(e *effect) forecast {
	var result forecast
	f := &forecaster{study: s, effect: e, fates: map[int][]fate{}}
	if e.changed != plan.None {
		f.after = f.meshAfter()
		result.digest = f.after.digest
	}
	for _, segment := range e.island.segments {
		w := s.wirings[segment]
		for station, fate := range f.of(segment) {
			if meter := w.Stations[station]; fate != untouched && e.island.counts(meter) && !among(e.down, meter) {
				if fate >= unlikely {
					result.lost = append(result.lost, meter)
				}
				if fate != cutOff {
					result.open++
				}
			}
		}
	}
	slices.Sort(result.lost)
	return result
}

// meshAfter does not solve a circuit again where power is lost and a fragile meter
// leaves the effect open in any case: the estimate then rests on the links as they were.
func (f *forecaster) meshAfter() *mesh {
	w := f.wirings[f.changed]
	for _, station := range w.fragiles {
		if meter := w.Stations[station]; w.Medium.Circuit != nil && f.first.radial && f.island.counts(meter) && !among(f.down, meter) {
			return w.mesh
		}
	}
	return f.meshWithout(w, f.spans)
}

// of gives the fates of a segment's stations, or nil if all are untouched.
func (f *forecaster) of(segment int) []fate {
	if fates, known := f.fates[segment]; known {
		return fates
	}
	w := f.wirings[segment]
	down, masters := make([]bool, len(w.Stations)), make([]fate, w.Masters)
	for station, device := range w.Stations {
		down[station] = among(f.down, device)
	}
	for station := range masters {
		masters[station] = f.ofMaster(w.Stations[station])
	}
	var after *mesh
	if segment == f.changed {
		after = f.after
	}
	var fates []fate
	if after != nil || slices.Contains(down, true) || slices.ContainsFunc(masters, func(m fate) bool { return m != untouched }) {
		fates = w.foresee(masters, down, after)
	}
	f.fates[segment] = fates
	return fates
}

func (f *forecaster) ofMaster(device int) fate {
	upstream := f.plan.Devices[device].Upstream
	if among(f.down, device) {
		return cutOff
	}
	if upstream == plan.None || f.of(upstream) == nil {
		return untouched
	}
	return f.of(upstream)[slices.Index(f.wirings[upstream].Stations, device)]
}

// foresee takes the fates of the masters, the stations that are down, and the links if they have changed.
func (w *wiring) foresee(masters []fate, down []bool, after *mesh) []fate {
	doubted, links := w.doubt(down, after), w.mesh
	if after != nil {
		links = after
	}
	var alive, likely []int
	all := false
	for master, fate := range masters {
		works := slices.Contains(w.working, master)
		if all = all || works && fate != untouched; fate != cutOff && w.powered[master] {
			alive = append(alive, master)
		}
		if works && fate < unlikely {
			likely = append(likely, master)
		}
	}
	possible := chain{least: faint, relays: w.mayRelay, down: down}
	if w.Medium.Circuit != nil {
		possible.least = unheard // its links are graded at the usual noise, and it has quieter moments
	}
	anyWay := links.depths(alive, w.Masters, possible)
	usableWay := links.depths(likely, w.Masters, chain{least: usable, hops: w.hops, relays: w.relays, down: down})
	fates := make([]fate, len(w.Stations))
	for station := w.Masters; station < len(fates); station++ {
		switch {
		case anyWay[station] == beyond:
			fates[station] = cutOff
		case !all && !doubted[station]:
		case usableWay[station] == beyond && (!w.unexplained[station] || len(likely) == 0):
			fates[station] = unlikely
		default:
			fates[station] = doubtful
		}
	}
	return fates
}

// doubt marks the stations that depend on what has changed. Doubt spreads from a
// parent to its children, and from any relay to the fragile stations that hear it.
func (w *wiring) doubt(down []bool, after *mesh) []bool {
	doubted := w.disturbedBy(down, after)
	var queue []int
	for station := w.Masters; station < len(doubted); station++ {
		if doubted[station] {
			queue = append(queue, station)
		}
	}
	add := func(station int) {
		if !doubted[station] {
			doubted[station], queue = true, append(queue, station)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		relay := queue[0]
		for _, child := range w.childrenOf(relay) {
			add(child)
		}
		for _, station := range w.fragiles {
			if w.mayRelay[relay] && w.mesh.between(relay, station) > unheard {
				add(station)
			}
		}
	}
	return doubted
}

// disturbedBy marks the stations that a change touches at first hand.
func (w *wiring) disturbedBy(down []bool, after *mesh) []bool {
	touched, links := slices.Clone(down), w.mesh
	if after != nil {
		links = after
		for _, station := range w.fragiles {
			touched[station] = true
		}
		for parent, children := range w.children {
			for _, child := range children {
				touched[child] = touched[child] || after.between(parent, child) < good
			}
		}
	}
	for i, master := range w.working {
		for station, depth := range w.goodDepths(links, master, down) {
			touched[station] = touched[station] || depth > w.depths[i][station] || w.unexplained[station]
		}
	}
	return touched
}

func (w *wiring) childrenOf(station int) []int {
	if w.children == nil {
		return nil
	}
	return w.children[station]
}
