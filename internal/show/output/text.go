package output

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/remplictl/rempli/internal/result"
)

// Count writes 1234567 as 1,234,567.
func Count[N int | int64 | uint64](n N) string {
	digits := fmt.Sprint(n)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Plural is a count with its noun.
func Plural[N int | int64 | uint64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Seconds writes a time to about three figures, in a unit that suits it.
func Seconds(s float64) string {
	whole := int64(math.Round(s))
	twoUnits := func(large int64, largeUnit string, small int64, smallUnit string) string {
		if small == 0 {
			return fmt.Sprint(large, largeUnit)
		}
		return fmt.Sprintf("%d%s%d%s", large, largeUnit, small, smallUnit)
	}
	switch {
	case s == 0:
		return "0s"
	case s < 0.001:
		return fmt.Sprintf("%.0fus", s*1e6)
	case s < 0.9995:
		return fmt.Sprintf("%.3gms", s*1e3)
	case whole < 60:
		return fmt.Sprintf("%.3gs", s)
	case whole < 3600:
		return twoUnits(whole/60, "m", whole%60, "s")
	case whole < 72*3600:
		return twoUnits(whole/3600, "h", whole/60%60, "m")
	}
	return twoUnits(whole/86400, "d", whole/3600%24, "h")
}

// percent rounds down, so that 100% means all.
func percent(part, whole int64) string {
	if whole == 0 {
		return "-"
	}
	return strconv.FormatFloat(float64(part*10000/whole)/100, 'f', -1, 64) + "%"
}

// Size describes a network in a line.
func Size(c result.Counts) string {
	parts := []string{Plural(c.Segments, "segment"), Plural(c.AccessPoints, "access point")}
	if c.Bridges > 0 {
		parts = append(parts, Plural(c.Bridges, "bridge"))
	}
	if c.Repeaters > 0 {
		parts = append(parts, Plural(c.Repeaters, "repeater"))
	}
	return strings.Join(append(parts, Plural(c.Nodes, "node")), ", ")
}

// WriteTable aligns rows, the header among them: the first textColumns to the left, the rest to the right.
func WriteTable(w io.Writer, textColumns int, rows [][]string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			if i < textColumns {
				fmt.Fprintf(&line, "%-*s  ", widths[i], cell)
			} else {
				fmt.Fprintf(&line, "%*s  ", widths[i], cell)
			}
		}
		fmt.Fprintln(w, strings.TrimRight(line.String(), " "))
	}
}
