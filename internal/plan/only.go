package plan

import "slices"

// Only is a plan of just the islands that some segments belong to. It shares
// memory with p, and so copy a slice before you change what it holds.
//
// Segments and devices keep their order, names and serials, and with these their
// random streams, but get new indices. Buses and lines keep theirs, so that a cut
// anywhere in a grid still takes power from what is left. The islands therefore
// run as in the whole plan, but for two things: the operations of a traffic block
// without a deadline come a little sooner in their period, and those that no access
// point of their island may issue are left out. Expectations and tunnels are dropped.
func (p *Plan) Only(segments ...int) *Plan {
	islandOf, count := p.Islands()
	wanted := make([]bool, count)
	for _, segment := range segments {
		wanted[islandOf[segment]] = true
	}
	n := narrowing{
		segment: renumber(len(p.Segments), func(i int) bool { return wanted[islandOf[i]] }),
		device:  renumber(len(p.Devices), func(i int) bool { return wanted[islandOf[p.Devices[i].Home()]] }),
	}
	only := *p
	only.Expectations, only.Tunnels = nil, nil
	only.Segments = keep(p.Segments, func(i int, s *Segment) bool {
		s.Stations = n.device.all(s.Stations)
		return n.segment[i] != None
	})
	only.Devices = keep(p.Devices, func(i int, d *Device) bool {
		d.Upstream, d.Downstream = n.segment.of(d.Upstream), n.segment.of(d.Downstream)
		return n.device[i] != None
	})
	only.Meters = keep(p.Meters, func(_ int, m *Meters) bool {
		m.Nodes = n.device.all(m.Nodes)
		return len(m.Nodes) > 0
	})
	only.Traffic, only.Faults, only.Grids = keep(p.Traffic, n.traffic), keep(p.Faults, n.fault), keep(p.Grids, n.grid)
	return &only
}

// keep copies the items that pass, as pass has changed them.
func keep[T any](items []T, pass func(i int, item *T) bool) (kept []T) {
	var item T
	for i := range items {
		if item = items[i]; pass(i, &item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// numbering gives the new index for each old one, or None.
type numbering []int

func renumber(count int, stays func(int) bool) numbering {
	n, next := slices.Repeat(numbering{None}, count), 0
	for i := range n {
		if stays(i) {
			n[i], next = next, next+1
		}
	}
	return n
}

func (n numbering) of(old int) int {
	if old == None {
		return None
	}
	return n[old]
}

func (n numbering) all(old []int) []int {
	return keep(old, func(_ int, index *int) bool {
		*index = n[*index]
		return *index != None
	})
}

type narrowing struct{ segment, device numbering }

// traffic keeps every block, since its place is the number under which it travels.
func (n narrowing) traffic(_ int, t *Traffic) bool {
	named := len(t.From) > 0
	if t.From, t.To = n.device.all(t.From), n.device.all(t.To); named && len(t.From) == 0 {
		t.To = nil
	}
	return true
}

func (n narrowing) fault(_ int, f *Fault) bool {
	aimed := len(f.A) > 0
	f.A, f.B, f.Segments = n.device.all(f.A), n.device.all(f.B), n.segment.all(f.Segments)
	f.Targets = keep(f.Targets, func(_ int, t *Target) bool {
		t.Device, t.Segment = n.device.of(t.Device), n.segment.of(t.Segment)
		return t.Device != None || t.Segment != None
	})
	if aimed {
		return len(f.A) > 0
	}
	return len(f.Targets)+len(f.Segments)+len(f.Lines) > 0
}

func (n narrowing) grid(_ int, g *Grid) bool {
	g.Buses = slices.Clone(g.Buses)
	for i := range g.Buses {
		g.Buses[i].Segment = n.segment.of(g.Buses[i].Segment)
	}
	return true
}
