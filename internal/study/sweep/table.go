package sweep

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/show/output"
)

const (
	headlineColumns = 5
	// tableWidth is the most that a table takes before its columns go on in another.
	tableWidth = 120
)

// Select lists the figures that match the patterns, in which * is any text, pattern by pattern.
func (s *Summary) Select(patterns ...string) []string {
	var chosen []string
	all := s.MetricNames()
	for _, pattern := range patterns {
		glob := regexp.MustCompile(`^(?:.*\.)?` + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?")), `\*`, ".*") + "$")
		for _, name := range all {
			if glob.MatchString(name) && !slices.Contains(chosen, name) {
				chosen = append(chosen, name)
			}
		}
	}
	return chosen
}

// Headline picks the few figures that most people look for first.
func (s *Summary) Headline() []string {
	groups := [][]string{
		// Link layers cannot be compared without their bit rates.
		slices.DeleteFunc(s.Select("segments.*.bit_rate"), s.alwaysEqual),
		s.Select("traffic.*.delivered_percent"), s.Select("traffic.*.latency_s.p95"),
		slices.DeleteFunc(s.Select("faults.*.failover_s"), s.alwaysZero), slices.DeleteFunc(s.Select("faults.*.recovery_s"), s.alwaysZero),
		s.Select("network.formation_s"),
	}
	if len(s.Select("traffic.*")) == 0 {
		groups = append(groups, s.Select("network.logged_in"), s.Select("segments.*.poll_cycle_slots"), s.Select("segments.*.management_bps"))
	}
	// One of each group before a second of any.
	var chosen []string
	for rank := range headlineColumns {
		for _, group := range groups {
			if rank < len(group) && len(chosen) < headlineColumns {
				chosen = append(chosen, group[rank])
			}
		}
	}
	return slices.DeleteFunc(slices.Concat(groups...), func(name string) bool { return !slices.Contains(chosen, name) })
}

func (s *Summary) alwaysEqual(name string) bool {
	return !slices.ContainsFunc(s.Points, func(p *Point) bool { return p.Metrics[name].Mean != s.Points[0].Metrics[name].Mean })
}

func (s *Summary) alwaysZero(name string) bool {
	return !slices.ContainsFunc(s.Points, func(p *Point) bool { return p.Metrics[name].Max != 0 || p.Metrics[name].N < p.Runs })
}

// WriteTable writes a row for each point and a column for each of the figures.
func (s *Summary) WriteTable(w io.Writer, names []string) {
	rows := s.leftColumns()
	left := len(rows[0])
	for i, name := range names {
		// A name takes two lines: what it is about, and what it measures.
		cut := strings.LastIndexByte(name, '.')
		if at := strings.LastIndex(name, ".latency_s."); at >= 0 {
			cut = at
		}
		column := []string{name[:cut], name[cut+1:]}
		for _, point := range s.Points {
			column = append(column, point.cell(name))
		}
		if i > 0 && width(rows)+longest(column) > tableWidth {
			output.WriteTable(w, left-1, rows)
			fmt.Fprintln(w)
			rows = s.leftColumns()
		}
		for r := range rows {
			rows[r] = append(rows[r], column[r])
		}
	}
	output.WriteTable(w, left-1, rows)
}

func (s *Summary) leftColumns() [][]string {
	rows := [][]string{make([]string, len(s.Variables)+1), s.header("passed")}
	for _, point := range s.Points {
		var row []string
		for _, v := range s.Variables {
			row = append(row, point.Vars[v.Name])
		}
		rows = append(rows, append(row, fmt.Sprintf("%d/%d", point.Passed, point.Runs)))
	}
	return rows
}

func longest(texts []string) (n int) {
	for _, text := range texts {
		n = max(n, len([]rune(text)))
	}
	return n
}

func width(rows [][]string) (n int) {
	for c := range rows[0] {
		var column []string
		for _, row := range rows {
			column = append(column, row[c])
		}
		n += longest(column) + 2
	}
	return n
}

// cell shows the mean to four figures and its interval to as many places.
func (p *Point) cell(name string) string {
	e, measured := p.Metrics[name]
	if !measured {
		return "-"
	}
	places := 0
	if e.Mean != math.Trunc(e.Mean) || e.Min < e.Max {
		places = min(max(3-int(math.Floor(math.Log10(max(math.Abs(e.Mean), 1e-9)))), 0), 9)
	}
	if places == 0 && e.CI95 != nil && *e.CI95 > 0 && *e.CI95 < 1 {
		places = 1
	}
	text := strconv.FormatFloat(e.Mean, 'f', places, 64)
	if e.CI95 != nil && !strings.HasSuffix(name, ".bit_rate") { // a setting, not a measurement
		text += " ± " + strconv.FormatFloat(*e.CI95, 'f', places, 64)
	}
	if e.N < p.Runs {
		text += fmt.Sprintf(" (n=%d)", e.N)
	}
	return text
}
