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

// tableWidth is the most that a table takes before its columns go on in another.
const tableWidth = 120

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
	isSetting := e.Min == e.Max && (strings.HasSuffix(name, ".bit_rate") || strings.HasSuffix(name, ".offered"))
	if e.CI95 != nil && !isSetting {
		text += " ± " + strconv.FormatFloat(*e.CI95, 'f', places, 64)
	}
	if e.N < p.Runs {
		text += fmt.Sprintf(" (n=%d)", e.N)
	}
	return text
}
