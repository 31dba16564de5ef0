package output

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/result"
)

// CSV writes rows in which text can never be taken for a formula.
type CSV struct {
	writer *csv.Writer
	cells  []string
}

// NewCSV writes the header.
func NewCSV(w io.Writer, header ...string) *CSV {
	c := &CSV{writer: csv.NewWriter(w)}
	cells := make([]any, len(header))
	for i, name := range header {
		cells[i] = name
	}
	c.Row(cells...)
	return c
}

// Row takes strings, numbers, bools and *float64, which is empty if nil.
func (c *CSV) Row(cells ...any) {
	c.cells = c.cells[:0]
	for _, cell := range cells {
		c.cells = append(c.cells, cellText(cell))
	}
	_ = c.writer.Write(c.cells) // Flush returns the first error
}

// Flush ends the table.
func (c *CSV) Flush() error {
	c.writer.Flush()
	return c.writer.Error()
}

func cellText(cell any) string {
	switch v := cell.(type) {
	case string:
		if trimmed := strings.TrimLeft(v, " "); trimmed != "" && strings.IndexByte("=+-@\t\r", trimmed[0]) >= 0 {
			return "'" + v
		}
		return v
	case int:
		return strconv.Itoa(v)
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	case *float64:
		if v == nil {
			return ""
		}
		return cellText(*v)
	}
	return fmt.Sprint(cell)
}

type csvTable struct {
	file   string
	header string
	rows   func(c *CSV, r *result.Result)
}

func (t csvTable) write(w io.Writer, r *result.Result) error {
	c := NewCSV(w, strings.Fields(t.header)...)
	t.rows(c, r)
	return c.Flush()
}

var tables = []csvTable{{
	"traffic.csv",
	"name kind offered delivered failed pending duplicates corrupted latency_mean_s latency_p50_s latency_p95_s latency_p99_s latency_max_s on_time never_asked",
	func(c *CSV, r *result.Result) {
		for _, name := range sortedNames(r.Traffic) {
			t := r.Traffic[name]
			c.Row(name, t.Kind, t.Offered, t.Delivered, t.Failed, t.Pending, t.Duplicates, t.Corrupted,
				t.LatencyS.Mean, t.LatencyS.P50, t.LatencyS.P95, t.LatencyS.P99, t.LatencyS.Max, t.OnTime, t.NeverAsked)
		}
	},
}, {
	"failures.csv", "traffic reason count",
	func(c *CSV, r *result.Result) {
		for _, name := range sortedNames(r.Traffic) {
			for _, reason := range sortedNames(r.Traffic[name].Failures) {
				c.Row(name, reason, r.Traffic[name].Failures[reason])
			}
		}
	},
}, {
	"segments.csv",
	"name protocol bit_rate slaves logged_in formation_s depth polls retries poll_cycle_slots collisions management_bps frames utilisation",
	func(c *CSV, r *result.Result) {
		for _, name := range sortedNames(r.Segments) {
			s := r.Segments[name]
			c.Row(name, s.Protocol, s.BitRate, s.Slaves, s.LoggedIn, s.FormationS, s.Depth, s.Polls, s.Retries,
				s.PollCycleSlots, s.Collisions, s.ManagementBPS, s.Frames, s.Utilisation)
		}
	},
}, {
	"devices.csv",
	"name kind segment restarts logins logged_in first_login_s hops offered delivered failed latency_mean_s latency_max_s parent note bus label " +
		"grid_name cable_m phase path weakest_link margin_db per cause culprit why",
	func(c *CSV, r *result.Result) {
		for _, name := range sortedNames(r.Devices) {
			d := r.Devices[name]
			e := cmp.Or(result.Explain(r, name), &result.Explanation{})
			var phase, weakest, marginDB, per any = "", "", "", ""
			if e.Phase > 0 {
				phase = e.Phase
			}
			if link := e.Weakest; link != nil {
				weakest, marginDB, per = link.From+" > "+link.To, link.MarginDB, link.PER
			}
			c.Row(name, d.Kind, d.Segment, d.Restarts, d.Logins, d.LoggedIn, d.FirstLoginS, d.Hops,
				d.Offered, d.Delivered, d.Failed, d.LatencyMeanS, d.LatencyMaxS, d.Parent, d.Note, d.Bus, d.Label,
				e.GridName, e.CableM, phase, result.Stations(e.Path), weakest, marginDB, per, string(e.Cause), e.Culprit, e.Text)
		}
	},
}, {
	"faults.csv", "name kind strikes detection_s recovery_s failover_s affected unrecovered",
	func(c *CSV, r *result.Result) {
		for _, name := range sortedNames(r.Faults) {
			f := r.Faults[name]
			c.Row(name, f.Kind, f.Strikes, f.DetectionS, f.RecoveryS, f.FailoverS, len(f.Affected), len(f.Unrecovered))
		}
	},
}, {
	"timeline.csv", "at_s kind device peer detail",
	func(c *CSV, r *result.Result) {
		for _, e := range r.Timeline {
			c.Row(e.AtS, e.Kind, e.Device, e.Peer, e.Detail)
		}
	},
}, missedTable}
