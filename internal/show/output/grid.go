package output

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/remplictl/rempli/internal/plan"
)

// WriteGrid writes a few lines by which to check an import.
func WriteGrid(w io.Writer, s *plan.GridSummary) {
	length := strconv.FormatFloat(s.LineKM, 'f', 3, 64)
	length = strings.TrimSuffix(strings.TrimRight(length, "0"), ".") + " km"
	unit := cmp.Or(s.Unit, "none given")
	if s.UnitAssumed {
		unit += ", assumed; length_unit or init's --length-unit sets another"
	}
	loads := Count(s.Loads) + " at " + Count(s.LoadBuses) + " buses"
	if s.LoadBuses == 1 {
		loads = strings.TrimSuffix(loads, "es")
	}
	if s.Customers > 0 {
		loads += ", with " + Plural(s.Customers, "customer")
	}
	if len(s.LoadTypes) > 1 && 2*len(s.LoadTypes) <= s.Loads {
		loads += "; by type: " + tally(s.LoadTypes)
	}
	meters := Count(s.Meters)
	if s.MetersByBus != s.MetersByLoad {
		meters += fmt.Sprintf(` (%s with meters = "bus", %s with meters = "load")`, Count(s.MetersByBus), Count(s.MetersByLoad))
	}
	for _, row := range [][2]string{
		{"format", s.Format}, {"unit", unit}, {"line", length}, {"transformers", Count(s.Transformers)},
		{"loads", loads}, {"meters", meters}, {"left out", cmp.Or(tally(s.LeftOut), "nothing")},
	} {
		fmt.Fprintf(w, "  %-13s %s\n", row[0], row[1])
	}
}

// tally lists the largest counts first.
func tally(counts map[string]int) string {
	const shown = 8
	kinds := sortedNames(counts)
	slices.SortStableFunc(kinds, func(a, b string) int { return counts[b] - counts[a] })
	var parts []string
	for _, kind := range kinds[:min(len(kinds), shown)] {
		parts = append(parts, fmt.Sprintf("%.60s (%s)", strings.Join(strings.FieldsFunc(kind, unicode.IsControl), " "), Count(counts[kind])))
	}
	if len(kinds) > shown {
		parts = append(parts, "and "+Plural(len(kinds)-shown, "more kind"))
	}
	return strings.Join(parts, ", ")
}
