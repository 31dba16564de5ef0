package risks

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// wiring is how the stations of a segment depend on each other without a failure.
type wiring struct {
	*plan.Segment
	mesh      *mesh
	disturbed []disturbance
	hops      int
	powered   []bool
	mayRelay  []bool  // it has power, and the link layer lets it
	relays    []bool  // and it was logged in
	working   []int   // the masters that were joined to an access point
	depths    [][]int // for each of those, over good links
	// A fragile station lacks a chain of good links to one of those masters,
	// and an unexplained one has not even usable links to any.
	fragiles    []int
	unexplained []bool
	children    [][]int // nil unless the link layer names parents
}

// wire needs the survey of the segment's island.
func (s *study) wire(segment int) *wiring {
	is, spec := s.islands[s.islandOf[segment]], &s.plan.Segments[segment]
	profile, count := spec.Profile(), len(spec.Stations)
	w := &wiring{
		Segment: spec, disturbed: disturbances(s.plan, segment), hops: profile.Hops,
		mayRelay: make([]bool, count), relays: make([]bool, count), powered: make([]bool, count), unexplained: make([]bool, count),
	}
	w.mesh = s.meshWithout(w, s.severed(segment))
	for station, device := range spec.Stations {
		d := &s.plan.Devices[device]
		if w.powered[station] = !s.off[device]; station >= spec.Masters {
			w.mayRelay[station] = !s.off[device] && (d.Kind == plan.Repeater || !profile.OnlyRepeatersRelay)
			w.relays[station] = w.mayRelay[station] && is.calm.Devices[d.Name].LoggedIn
		} else if s.joined(is, device) {
			w.working = append(w.working, station)
		}
	}
	for _, master := range w.working {
		w.depths = append(w.depths, w.goodDepths(w.mesh, master, nil))
	}
	reached := w.mesh.depths(w.working, spec.Masters, chain{least: usable, hops: w.hops, relays: w.relays})
	for station := spec.Masters; station < count; station++ {
		if slices.ContainsFunc(w.depths, func(depth []int) bool { return depth[station] == beyond }) {
			w.fragiles = append(w.fragiles, station)
		}
		w.unexplained[station] = reached[station] == beyond && is.calm.Devices[s.plan.Devices[spec.Stations[station]].Name].LoggedIn
	}
	w.adopt(s.plan, is.parents)
	return w
}

// joined reports whether logins led from a master to an access point.
func (s *study) joined(is *island, master int) bool {
	d := &s.plan.Devices[master]
	if s.off[master] || d.Upstream == plan.None {
		return !s.off[master]
	}
	above := &s.plan.Segments[d.Upstream]
	return is.calm.Devices[d.Name].LoggedIn && slices.ContainsFunc(above.Stations[:above.Masters], func(m int) bool { return s.joined(is, m) })
}

func (w *wiring) adopt(p *plan.Plan, parents map[string][]string) {
	stationOf := make(map[string]int, len(w.Stations))
	for station, device := range w.Stations {
		stationOf[p.Devices[device].Name] = station
	}
	for station := w.Masters; station < len(w.Stations); station++ {
		for _, name := range parents[p.Devices[w.Stations[station]].Name] {
			if w.children == nil {
				w.children = make([][]int, len(w.Stations))
			}
			w.children[stationOf[name]] = append(w.children[stationOf[name]], station)
		}
	}
}

// meshWithout grades the segment's links with some spans of its cable cut.
func (s *study) meshWithout(w *wiring, spans []int) *mesh {
	cut := *w.Segment
	cut.Medium = *w.Medium.Without(spans)
	return newMesh(s.plan.Model(&cut), len(w.Stations), w.disturbed)
}

func (w *wiring) goodDepths(m *mesh, master int, down []bool) []int {
	return m.depths([]int{master}, w.Masters, chain{least: good, hops: w.hops, relays: w.relays, down: down})
}

// carries reports whether a station passes on others' frames. Where no parents are
// named, that is any which has a usable link to one that is further from a master.
func (w *wiring) carries(station int) bool {
	if w.children != nil {
		return len(w.children[station]) > 0
	}
	for other := w.Masters; other < len(w.Stations) && w.relays[station]; other++ {
		further := func(depth []int) bool { return depth[other] > depth[station] || depth[other] == beyond }
		if other != station && w.relays[other] && w.mesh.between(station, other) >= usable && slices.ContainsFunc(w.depths, further) {
			return true
		}
	}
	return false
}
