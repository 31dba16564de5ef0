package plan

import "slices"

// Grid is what a run needs of an imported grid: what a cut parts, and what it leaves without power.
type Grid struct {
	Name    string
	Summary GridSummary `msgpack:"-"`
	Buses   []GridBus
	Lines   []GridLine
	Joins   [][2]int // the buses that transformers join
	Sources []int    // buses
}

// GridBus is a point where lines meet.
type GridBus struct {
	ID, Name string // Name is empty if the file has only the one
	Segment  int    // or None
	Place    *Place `msgpack:"-"` // for maps alone
}

// GridLine is a line, or a switch between two buses.
type GridLine struct {
	ID, Name string
	A, B     int // buses
	KM       float64
	IsSwitch bool
	Open     bool
	Span     int // of the cable of its buses' segment, or None
}

// Stand is where on a grid a device is, and what the grid's file calls it.
type Stand struct {
	Grid, Bus int
	Label     string // the name of its load, bus or transformer, if that is not in the device's name
	Alias     string // the name that the device would have if it were made from the name rather than the identifier, or the reverse
}

// Aliases are the other names by which a device can be found. They need not be unique.
func (d *Device) Aliases() []string {
	if d.Stand == nil || d.Stand.Alias == "" {
		return nil
	}
	return slices.DeleteFunc([]string{d.Stand.Alias, d.Stand.Label}, func(name string) bool { return name == "" })
}

// Label is the name that a grid file gives to what a device stands for, unless the device's own name holds it.
func (d *Device) Label() string {
	if d.Stand == nil {
		return ""
	}
	return d.Stand.Label
}

// Called is a device's name, followed by any label.
func (d *Device) Called() string { return called(d.Name, d.Label()) }

// Called is a line's identifier, followed by any name.
func (l *GridLine) Called() string { return called(l.ID, l.Name) }

func called(id, name string) string {
	if name == "" || name == id {
		return id
	}
	return id + " (" + name + ")"
}

// GridSummary lets a user check an import. Down to Customers it counts the whole
// file, before any what-if and whether or not a source feeds what it counts.
type GridSummary struct {
	Format       string  `json:"format"`
	Unit         string  `json:"unit"`
	UnitAssumed  bool    `json:"unit_assumed"`
	LineKM       float64 `json:"line_km"`
	Transformers int     `json:"transformers"`
	Loads        int     `json:"loads"`
	LoadBuses    int     `json:"load_buses"`
	Customers    int     `json:"customers"` // 0 unless the file counts them

	Meters       int            `json:"meters"`
	MetersByBus  int            `json:"meters_by_bus"`
	MetersByLoad int            `json:"meters_by_load"`
	LoadTypes    map[string]int `json:"load_types"`
	// The networks of 1 kV or less that have meters, and those meters.
	LVNetworks int            `json:"lv_networks"`
	LVMeters   int            `json:"lv_meters"`
	LeftOut    map[string]int `json:"left_out"`
}

// Segment is the segment that a line is part of, or None.
func (g *Grid) Segment(line int) int {
	if g.Lines[line].Span == None {
		return None
	}
	return g.Buses[g.Lines[line].A].Segment
}

// Live says of each bus whether a source feeds it while some lines are cut.
func (g *Grid) Live(cut []int) []bool {
	group := NewGroups(len(g.Buses) + 1)
	supply, isCut := len(g.Buses), make([]bool, len(g.Lines))
	for _, line := range cut {
		isCut[line] = true
	}
	for i := range g.Lines {
		if line := &g.Lines[i]; !line.Open && !isCut[i] {
			group.Join(line.A, line.B)
		}
	}
	for _, pair := range g.Joins {
		group.Join(pair[0], pair[1])
	}
	for _, bus := range g.Sources {
		group.Join(bus, supply)
	}
	live := make([]bool, len(g.Buses))
	for bus := range live {
		live[bus] = group.Find(bus) == group.Find(supply)
	}
	return live
}

// Severed lists, in order, the spans of a segment's cable that carry no signal while
// some lines are cut. A span outlasts a cut if another of its lines joins the same two buses.
func (g *Grid) Severed(segment int, cut []int) (spans []int) {
	type hop struct{ low, high, span int }
	hopOf := func(l *GridLine) hop { return hop{min(l.A, l.B), max(l.A, l.B), l.Span} }
	whole := map[hop]int{}
	for _, line := range slices.Compact(slices.Sorted(slices.Values(cut))) {
		if g.Segment(line) == segment {
			whole[hopOf(&g.Lines[line])]--
		}
	}
	for i := 0; i < len(g.Lines) && len(whole) > 0; i++ {
		if h := hopOf(&g.Lines[i]); whole[h] < 0 {
			whole[h]++
		} else {
			delete(whole, h)
		}
	}
	for h := range whole {
		spans = append(spans, h.span)
	}
	slices.Sort(spans)
	return slices.Compact(spans)
}
