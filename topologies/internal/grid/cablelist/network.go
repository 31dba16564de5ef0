package cablelist

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/suggest"
	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/survey"
)

// builder has a line, a length and a voltage for each row.
type builder struct {
	*survey.Attributes
	net     *grid.Network
	buses   map[string]int
	lengths []survey.Length
	kv      []float64
}

func build(t *table.Table, options grid.ReadOptions) (*grid.Network, error) {
	if len(t.Rows) == 0 {
		return nil, t.Errorf(t.Header(), "no cables follow the headings; add a row for each")
	}
	n := &grid.Network{LoadPerCustomer: slices.ContainsFunc(t.Rows, func(row table.Row) bool { return t.Text(row, "customers") != "" })}
	b := &builder{Attributes: survey.NewAttributes(t, n, options.LengthUnit), net: n, buses: map[string]int{}}
	for _, row := range t.Rows {
		if err := b.addLine(row); err != nil {
			return nil, err
		}
	}
	b.convertLengths()
	if err := b.addSource(options.Source); err != nil {
		return nil, err
	}
	if err := b.addLoads(); err != nil {
		return nil, err
	}
	b.addNotes()
	if err := survey.Levels(n, b.kv, options.KV); err != nil {
		return nil, t.Errorf(t.Header(), "%w", err)
	}
	return n, nil
}

// bus is named as it is first spelt.
func (b *builder) bus(row table.Row, end, x, y string) (int, error) {
	name := b.Text(row, end)
	if strings.Trim(name, `-–—"`) == "" {
		return 0, b.Errorf(row, "%.60s is empty; name both ends of each cable, also where cells are merged", b.Heading(end))
	}
	bus, known := b.buses[survey.Key(name)]
	if !known {
		bus = len(b.net.Buses)
		b.buses[survey.Key(name)], b.net.Buses = bus, append(b.net.Buses, grid.Bus{ID: name})
	}
	if b.net.Buses[bus].Place == nil && !b.Blank(row, x) && !b.Blank(row, y) {
		east, errX := b.SmallNumber(row, x)
		north, errY := b.SmallNumber(row, y)
		if errX != nil || errY != nil {
			b.net.Skip("coordinates that are no numbers", 1)
		} else {
			b.net.Buses[bus].Place = grid.PlaceAt(east, north)
		}
	}
	return bus, nil
}

func (b *builder) addLine(row table.Row) (err error) {
	line := b.Line(row)
	if line.A, err = b.bus(row, "from", "from_x", "from_y"); err != nil {
		return err
	}
	if line.B, err = b.bus(row, "to", "x", "y"); err != nil {
		return err
	}
	if line.A == line.B {
		return b.Errorf(row, "this cable starts and ends at %.80q; correct one end", b.Text(row, "to"))
	}
	length, err := b.Length(row)
	ends := b.net.Buses[line.A].ID + "-" + b.net.Buses[line.B].ID
	line.ID, line.Name = cmp.Or(line.ID, ends), cmp.Or(line.Name, ends)
	b.net.Lines, b.lengths, b.kv = append(b.net.Lines, line), append(b.lengths, length), append(b.kv, b.KV(row))
	return err
}

// convertLengths takes bare numbers for metres, unless no cable would then be as long as 2 m.
func (b *builder) convertLengths() {
	assumed := "km"
	if slices.ContainsFunc(b.lengths, func(l survey.Length) bool { return l.Unit == "" && l.Value >= 2 }) {
		assumed = "m"
	}
	for i, length := range b.lengths {
		b.net.Lines[i].KM = length.KM(b.net, assumed)
	}
	if b.net.UnitAssumed {
		b.net.Notef("lengths without a unit are taken to be in %s; write the unit in the heading, as in \"Length (m)\", or set length_unit", assumed)
	}
}

func (b *builder) names(of func(bus int) bool) (names []string) {
	for bus := range b.net.Buses {
		if of(bus) {
			names = append(names, b.net.Buses[bus].ID)
		}
	}
	return names
}

func (b *builder) addSource(name string) error {
	bus, known := b.buses[survey.Key(name)] // the first row's start is bus 0
	if name != "" && !known {
		hint := "name a place in the list"
		if nearest, found := suggest.Nearest(name, b.names(func(int) bool { return true })); found {
			hint = fmt.Sprintf("did you mean %.80q?", nearest)
		}
		return b.Errorf(b.Header(), "source is %.80q, and no cable starts or ends there; %s", name, hint)
	}
	b.net.Sources = []grid.Source{{ID: b.net.Buses[bus].ID, Bus: bus}}
	return nil
}

// addLoads puts a row's customers at its end, or at its start if only that is a dead end and so the row was typed backwards.
func (b *builder) addLoads() error {
	if !b.net.LoadPerCustomer {
		survey.LoadDeadEnds(b.net)
	}
	degrees, source := survey.Degrees(b.net), b.net.Sources[0].Bus
	fed := b.fed()
	phases := make([]grid.Phases, len(degrees))
	total, backwards, upstream := 0, 0, b.meetingPoint() == source
	for i, row := range b.Rows {
		customers, err := b.Customers(row)
		if err != nil {
			return err
		}
		if total += customers; total > grid.MaxElements {
			return b.Errorf(row, "the list has more than the limit of %d customers; check the column %.60q", grid.MaxElements, b.Heading("customers"))
		}
		bus := b.net.Lines[i].B
		if start := b.net.Lines[i].A; upstream {
			bus = start
		} else if degrees[start] == 1 && degrees[bus] > 1 && start != 0 && start != source && fed[start] > 0 {
			bus, backwards = start, backwards+min(customers, 1)
		}
		if phases[bus] = b.Phases(row); customers > 0 {
			b.net.Loads = append(b.net.Loads, grid.Load{ID: b.net.Buses[bus].ID, Bus: bus, Customers: customers, Phases: phases[bus]})
		}
	}
	for i, load := range b.net.Loads {
		if load.Customers == 0 {
			b.net.Loads[i].Phases = phases[load.Bus]
		}
	}
	if upstream && total > 0 {
		b.net.Notef("all rows lead towards the source, so their customers are put at their start")
	}
	if backwards > 0 {
		b.net.Notef("%d rows with customers lead from a dead end to the rest of the grid, so their customers are put at their start", backwards)
	}
	return nil
}

// meetingPoint is the bus to which all rows lead, in a list that branches and was typed from the customers upwards. Otherwise it is -1.
func (b *builder) meetingPoint() int {
	starts, ends := make([]int, len(b.net.Buses)), make([]int, len(b.net.Buses))
	for _, line := range b.net.Lines {
		starts[line.A]++
		ends[line.B]++
	}
	if len(b.net.Lines) != len(starts)-1 || slices.Max(starts) > 1 || slices.Max(ends) < 2 {
		return -1
	}
	return slices.Index(starts, 0)
}

// repeated finds a row with customers that an earlier one equals, as after pasting twice.
func (b *builder) repeated() (row table.Row, earlier int) {
	lines := map[string]int{}
	for _, row := range b.Rows {
		if customers, _ := b.Customers(row); customers > 0 {
			key := survey.Key(strings.Join(row.Cells, "\x00"))
			if lines[key] > 0 {
				return row, lines[key]
			}
			lines[key] = row.Line
		}
	}
	return table.Row{}, 0
}

// fed is above 0 for each bus that cables join to the source.
func (b *builder) fed() []float64 {
	fed := make([]float64, len(b.net.Buses))
	fed[b.net.Sources[0].Bus] = 1
	b.net.SpreadKV(fed)
	return fed
}

func (b *builder) addNotes() {
	fed := b.fed()
	if at := slices.IndexFunc(b.net.Lines, func(l grid.Line) bool { return fed[l.A] == 0 }); at >= 0 {
		start, hint := b.net.Buses[b.net.Lines[at].A].ID, "check its spelling, or set source"
		if nearest, found := suggest.Nearest(start[:min(len(start), 200)], b.names(func(bus int) bool { return fed[bus] > 0 })); found {
			hint = fmt.Sprintf("did you mean %.80q?", nearest)
		}
		b.net.Notef("%v", b.Errorf(b.Rows[at], "no cable joins %.80q to the source %.80q; %s", start, b.net.Sources[0].ID, hint))
	}
	if meeting := b.meetingPoint(); meeting >= 0 && b.net.Sources[0].Bus == 0 {
		b.net.Notef("the grid is taken to be fed at %.80q, but all rows lead towards %.80q; if that is the station, name it as source", b.net.Sources[0].ID, b.net.Buses[meeting].ID)
	}
	if row, earlier := b.repeated(); earlier > 0 {
		b.net.Notef("%v", b.Errorf(row, "this row repeats line %d, and the customers of both are counted; remove it unless it is a second cable", earlier))
	}
	if len(b.Skipped) > 0 {
		first := b.Skipped[0]
		b.net.Notef("%v", b.Errorf(first, "%.60q is taken for a remark or a total, and not for a cable (%d such rows)", strings.TrimSpace(strings.Join(first.Cells, " ")), len(b.Skipped)))
	}
	if len(b.OtherSheets) > 0 {
		b.net.Notef("only the first sheet with cables is read, and not %.200s; put all cables on one sheet", strings.Join(b.OtherSheets, ", "))
	}
	if unused := b.Unused(); len(unused) > 0 {
		b.net.Notef("these columns are not read: %.200s; columns can give one a purpose", strings.Join(unused, ", "))
	}
}
