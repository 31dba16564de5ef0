package matrixfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// row is a line that holds something.
type row struct {
	line  int
	cells []string
}

// splitRows drops comments, empty rows, and empty columns at either side.
func splitRows(text string) ([]row, error) {
	separator := guessSeparator(text)
	var rows []row
	margin, number := MaxStations, 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		if trimmed := strings.TrimSpace(line); trimmed == "" || isComment(trimmed) {
			continue
		}
		if len(rows) > MaxStations+maxExtra || len(line) > 64*MaxStations {
			return nil, tooMany(number)
		}
		cells, err := splitLine(line, separator)
		if err != nil {
			return nil, errorAt(number, "%v; check the quotes", err)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > MaxStations+maxExtra {
			return nil, tooMany(number)
		}
		for i, cell := range cells {
			if cell != "" {
				margin, rows = min(margin, i), append(rows, row{number, cells})
				break
			}
		}
	}
	for i := range rows {
		rows[i].cells = rows[i].cells[margin:]
	}
	return rows, nil
}

func tooMany(line int) error {
	return errorAt(line, "the matrix has more than the limit of %d stations; use a cable or links medium", MaxStations)
}

// isComment spares rows that begin with a spreadsheet's error value, such as #N/A.
func isComment(line string) bool {
	return strings.HasPrefix(line, "# ") || line == "#" || strings.HasPrefix(line, "sep=") ||
		strings.HasPrefix(line, "#") && !strings.ContainsAny(line, ",;\t")
}

// guessSeparator goes by the line with the most digits among the first, which is a row of rates.
// Commas come late, since beside any other separator they are decimal commas.
func guessSeparator(text string) rune {
	var sample string
	most, seen := 0, 0
	for line := range strings.SplitSeq(text, "\n") {
		score := 0
		for _, c := range line {
			if '0' <= c && c <= '9' {
				score += 2
			} else if c > '@' && c != '|' {
				score--
			}
		}
		if score >= most && score > 0 && !isComment(line) {
			most, sample = score, strings.TrimSpace(line)
		}
		if score > 0 {
			seen++
		}
		if seen > 2*maxExtra {
			break
		}
	}
	for _, separator := range ";\t|" {
		if strings.ContainsRune(sample, separator) && !strings.Contains(sample, ",\t") {
			return separator
		}
	}
	// 0,5 0,25 has decimal commas; 0.5, 0.25 and A 1,0,1 have not.
	fields := strings.Fields(sample)
	for _, field := range fields {
		if strings.Count(field, ",") > 1 || strings.HasSuffix(field, ",") || strings.HasPrefix(field, ",") || strings.Contains(field, `"`) {
			return ','
		}
	}
	if len(fields) > 1 {
		return ' '
	}
	return ','
}

func splitLine(line string, separator rune) ([]string, error) {
	if separator == ' ' {
		return strings.Fields(strings.ReplaceAll(line, " %", "%")), nil
	}
	cells := strings.Split(line, string(separator))
	if strings.Contains(line, `"`) {
		reader := csv.NewReader(strings.NewReader(strings.TrimRight(line, " ")))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = separator, true, separator != '\t'
		var err error
		if cells, err = reader.Read(); err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells, nil
}

// parseNumber takes a decimal comma, since no rate has thousands, and a percent sign.
func parseNumber(cell string) (float64, bool) {
	cell = strings.Replace(cell, ",", ".", 1)
	if digits, percent := strings.CutSuffix(cell, "%"); percent {
		cell = strings.TrimSpace(digits)
		// Moving the exponent gives the very number that the plain fraction would.
		if value, err := strconv.ParseFloat(cell+"e-2", 64); err == nil {
			return value, true
		}
		value, err := strconv.ParseFloat(cell, 64)
		return value / 100, err == nil
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

// lineError is a mistake on one line, or with line 0 in the whole file.
type lineError struct {
	line    int
	message string
}

func (e lineError) Error() string {
	if e.line == 0 {
		return " " + e.message
	}
	return fmt.Sprintf("%d: %s", e.line, e.message)
}

func errorAt(line int, format string, args ...any) error {
	return lineError{line, fmt.Sprintf(format, args...)}
}
