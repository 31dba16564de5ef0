package fit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/medium"
)

var columns = []table.Column{
	{Key: "from", Headings: []string{"from", "sender", "source", "src", "tx", "transmitter", "from device", "from node", "von"}, Required: true},
	{Key: "to", Headings: []string{"to", "receiver", "destination", "dst", "dest", "rx", "target", "to device", "to node", "nach"}, Required: true},
	{Key: "snr", Headings: []string{"snr", "sinr", "signal to noise ratio"}, Units: []string{"db"}, Numeric: true},
	{Key: "lqi", Headings: []string{"lqi", "link quality indicator"}, Numeric: true},
	{Key: "per", Headings: []string{"per", "fer", "packet error rate", "frame error rate", "error rate"}, Units: []string{"percent", "pct"}, Numeric: true},
	{Key: "time", Headings: []string{"time", "timestamp", "date time", "time of day", "measured at", "zeit", "date"}},
}

// Measurements are a table's links, whose Segment is an index in the plan.
type Measurements struct {
	Links    []*Link
	Rows     int         // that were used
	Apart    [][2]string // pairs of devices that share no circuit
	Warnings []string
}

// reader gathers the rows of one table.
type reader struct {
	Measurements
	*table.Table
	plan      *plan.Plan
	names     *plan.Names
	stationOf map[[2]int]int // by segment and device
	links     map[[3]int]*Link
	snrs      []snrCell
	passed    map[string][]string // examples of the rows that are passed over, by reason
}

// Read takes the measurements of a plan's circuits from a CSV or xlsx file.
func Read(path string, p *plan.Plan) (*Measurements, error) {
	if !slices.ContainsFunc(p.Segments, func(s plan.Segment) bool { return s.Medium.Circuit != nil }) {
		return nil, errors.New(`the topology has no circuit to fit; set channel = "circuit" in its grid, or give a segment medium "circuit"`)
	}
	t, err := table.Read(path, columns)
	if err != nil {
		return nil, err
	}
	return fromTable(t, p)
}

func fromTable(t *table.Table, p *plan.Plan) (*Measurements, error) {
	if !t.Has("snr") && !t.Has("lqi") && !t.Has("per") {
		return nil, t.Errorf(t.Header(), "there is no column snr_db, lqi or per; give one of those headings to the measured values")
	}
	r := &reader{Table: t, plan: p, names: p.Names(), stationOf: map[[2]int]int{}, links: map[[3]int]*Link{}, passed: map[string][]string{}}
	for i := range p.Segments {
		for station, device := range p.Segments[i].Stations {
			if p.Segments[i].Medium.Circuit != nil {
				r.stationOf[[2]int{i, device}] = station
			}
		}
	}
	for _, row := range t.Skipped {
		r.pass(notes, row, "")
	}
	for _, row := range t.Rows {
		if err := r.read(row); err != nil {
			return nil, err
		}
	}
	r.liftFloor()
	for _, reason := range []string{unknownName, severalDevices, itself, noValue, notes} {
		if rows := r.passed[reason]; len(rows) > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%d row(s) %s, and are left out: %s.", len(rows), reason, strings.Join(rows[:min(3, len(rows))], ", ")))
		}
	}
	if len(t.OtherSheets) > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("only the first sheet with these columns is read, and not %q.", t.OtherSheets))
	}
	return &r.Measurements, nil
}

// Why a row is passed over.
const (
	unknownName    = "name no device of the topology"
	severalDevices = "have a name that fits several devices"
	itself         = "join a device to itself"
	noValue        = "hold no value"
	notes          = "look like notes or totals"
)

func (r *reader) pass(reason string, row table.Row, name string) {
	example := fmt.Sprint("line ", row.Line)
	if name != "" {
		example += fmt.Sprintf(" (%.60q)", name)
	}
	r.passed[reason] = append(r.passed[reason], example)
}

func (r *reader) read(row table.Row) error {
	key, found := r.link(row)
	if !found {
		return nil
	}
	usual := r.plan.Segments[key[0]].Medium.Circuit.Usual
	sample, given, err := r.value(row, usual)
	if err != nil || !given {
		r.pass(noValue, row, "")
		return err
	}
	if !r.Blank(row, "time") {
		var known bool
		if sample.At, known = runTime(r.Text(row, "time"), r.plan.Calendar); !known {
			return r.Errorf(row, "%.60q is no time; write one as 2026-01-15 19:30, or as 19:30", r.Text(row, "time"))
		}
	}
	if r.links[key] == nil {
		r.links[key] = &Link{Segment: key[0], From: key[1], To: key[2]}
		r.Links = append(r.Links, r.links[key])
	}
	if !r.Blank(row, "snr") {
		r.snrs = append(r.snrs, snrCell{r.links[key], len(r.links[key].Samples), usual.NeedsDB()})
	}
	r.links[key].Samples = append(r.links[key].Samples, sample)
	r.Measurements.Rows++
	return nil
}

// link finds a row's segment, sender and receiver. A name that fits several
// devices will do if only one of them shares a circuit with the other end.
func (r *reader) link(row table.Row) (key [3]int, ok bool) {
	const mostAlike = 100
	var ends [2][]int
	for i, column := range []string{"from", "to"} {
		name := r.Text(row, column)
		// A quote in front keeps a spreadsheet from taking a name for a formula.
		if ends[i] = r.names.Find(name); len(ends[i]) == 0 {
			ends[i] = r.names.Find(strings.TrimPrefix(name, "'"))
		}
		if len(ends[i]) == 0 {
			r.pass(unknownName, row, name)
			return key, false
		}
	}
	var keys [][3]int
	for _, from := range ends[0][:min(len(ends[0]), mostAlike)] {
		for _, segment := range []int{r.plan.Devices[from].Upstream, r.plan.Devices[from].Downstream} {
			for _, to := range ends[1][:min(len(ends[1]), mostAlike)] {
				sender, hasSender := r.stationOf[[2]int{segment, from}]
				if receiver, hasReceiver := r.stationOf[[2]int{segment, to}]; hasSender && hasReceiver && from != to {
					keys = append(keys, [3]int{segment, sender, receiver})
				}
			}
		}
	}
	pair := [2]string{r.plan.Devices[ends[0][0]].Name, r.plan.Devices[ends[1][0]].Name}
	switch {
	case len(keys) == 1:
		return keys[0], true
	case len(ends[0]) > 1:
		r.pass(severalDevices, row, r.Text(row, "from"))
	case len(ends[1]) > 1 || len(keys) > 1:
		r.pass(severalDevices, row, r.Text(row, "to"))
	case pair[0] == pair[1]:
		r.pass(itself, row, pair[0])
	case r.links[[3]int{plan.None, ends[0][0], ends[1][0]}] == nil:
		r.links[[3]int{plan.None, ends[0][0], ends[1][0]}], r.Apart = &Link{}, append(r.Apart, pair)
	}
	return key, false
}

// value takes the most telling of a row's values. One at an end of its scale is only a bound.
func (r *reader) value(row table.Row, usual medium.Signal) (s Sample, given bool, err error) {
	// Beyond this an error rate is taken to have been counted on too few frames.
	const leastPER = 0.01
	keys := []string{"snr", "lqi", "per"}
	at := slices.IndexFunc(keys, func(key string) bool { return !r.Blank(row, key) })
	if at < 0 {
		return s, false, nil
	}
	key := keys[at]
	value, err := r.SmallNumber(row, key)
	if err != nil && key == "snr" {
		if number, unit, other := r.Quantity(row, key, func(string) bool { return true }); other == nil && unit == "db" {
			value, err = number, nil
		}
	}
	if unit := r.Unit(key); key == "per" && (unit == "%" || unit == "percent" || unit == "pct") && !strings.Contains(r.Text(row, key), "%") {
		value /= 100
	}
	switch {
	case err != nil:
		return s, false, err
	case key == "snr" && (value < -circuit.MaxLossDB || value > 200):
		return s, false, r.Errorf(row, "%v is no SNR in dB; leave the cell empty if the link was not measured", value)
	case key == "snr":
		return Sample{DB: value}, true, nil
	case key == "lqi" && (value < 0 || value > 255):
		return s, false, r.Errorf(row, "an LQI is from 0 to 255, not %v", value)
	case key == "lqi":
		return Sample{DB: circuit.SNRdBOfLQI(value), Side: sideOf(value == 255, value == 0)}, true, nil
	case value < 0 || value > 1:
		return s, false, r.Errorf(row, `an error rate is from 0 to 1, not %v; if these are per cent, head the column "per (%%)"`, value)
	}
	return Sample{DB: circuit.SNRdBFor(usual, min(max(value, leastPER), 1-leastPER)), Side: sideOf(value < leastPER, value > 1-leastPER)}, true, nil
}

func sideOf(atLeast, atMost bool) Side {
	switch {
	case atLeast:
		return AtLeast
	case atMost:
		return AtMost
	}
	return Exactly
}
