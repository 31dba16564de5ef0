package matrixfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/text/textfile"
	"github.com/remplictl/rempli/medium"
)

// The limits that docs/grids.md states.
const (
	MaxStations = 4096
	maxBytes    = 128 << 20
	maxExtra    = 16 // rows or columns besides the rates
)

// Read gives the matrix in a file. Its errors name the file and the line.
func Read(path string) (medium.Matrix, error) {
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return nil, err
	}
	matrix, err := parse(string(text))
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	return matrix, nil
}

func parse(text string) (medium.Matrix, error) {
	rows, err := splitRows(text)
	if err != nil {
		return nil, err
	}
	var header *row
	for len(rows) > 0 && isHeading(rows) {
		header, rows = &rows[0], rows[1:]
	}
	for len(rows) > 2 && len(rows[len(rows)-1].cells) == 1 && isWord(rows[len(rows)-1].cells[0]) && !isWord(rows[0].cells[0]) {
		rows = rows[:len(rows)-1] // a note below the table
	}
	if len(rows) == 0 {
		return nil, errorAt(1, "there are no error rates; write one row of numbers from 0 to 1 for each station")
	}
	if len(rows) > MaxStations {
		return nil, tooMany(rows[MaxStations].line)
	}
	if hasLabels(rows) {
		if err := checkOrder(header, rows); err != nil {
			return nil, err
		}
		for i := range rows {
			rows[i].cells = rows[i].cells[1:]
		}
	}
	return rates(rows)
}

func isWord(cell string) bool {
	_, numeric := parseNumber(cell)
	return !numeric && !isBlank(cell)
}

// isBlank is what people put on the diagonal.
func isBlank(cell string) bool {
	return slices.Contains([]string{"", "-", "–", "—", "x", "na", "n/a", "nan"}, strings.ToLower(cell))
}

// isHeading reports whether the first row is a title or names the columns.
func isHeading(rows []row) bool {
	cells := rows[0].cells
	numbers := 0
	for _, cell := range cells {
		if _, numeric := parseNumber(cell); numeric {
			numbers++
		}
	}
	if numbers == 0 {
		return true
	}
	// Station numbers, perhaps after a corner cell. Those of two stations could be rates, so count the rows.
	named := cells[len(cells)-numbers:]
	return len(cells)-numbers <= 1 && ascending(named) && (numbers > 2 || numbers == 2 && len(rows) == 3)
}

// ascending is true of whole numbers that only rise.
func ascending(cells []string) bool {
	previous := -1
	for _, cell := range cells {
		number, err := strconv.Atoi(cell)
		if err != nil || number <= previous {
			return false
		}
		previous = number
	}
	return true
}

// hasLabels never takes a column of rates for labels, which would hide a missing row.
func hasLabels(rows []row) bool {
	first, words := make([]string, len(rows)), 0
	for i, r := range rows {
		if first[i] = r.cells[0]; isWord(first[i]) {
			words++
		}
	}
	return 2*words > len(rows) || ascending(first) && (len(rows) > 2 || len(rows[0].cells) == len(rows)+1)
}

// checkOrder catches a sheet whose rows were sorted without its columns.
func checkOrder(header *row, rows []row) error {
	if header == nil || len(header.cells) < len(rows) || len(rows[0].cells) != len(rows)+1 {
		return nil
	}
	columns := header.cells[len(header.cells)-len(rows):]
	for i, r := range rows {
		if label := r.cells[0]; label != columns[i] && slices.Contains(columns, label) {
			return errorAt(r.line, "row %d is %.40q but column %d is %.40q; put rows and columns in the same order", i+1, label, i+1, columns[i])
		}
	}
	return nil
}

func rates(rows []row) (medium.Matrix, error) {
	stations := len(rows)
	matrix := make(medium.Matrix, stations)
	for from, r := range rows {
		if from == stations-1 && len(r.cells) == from && from > 0 {
			r.cells = append(r.cells, "") // an empty diagonal ends the last row early
		}
		if len(r.cells) != stations {
			return nil, errorAt(r.line, "this row has %d values and there are %d rows; a matrix has a row and a column for each station%s",
				len(r.cells), stations, widthHint(r.cells, stations))
		}
		matrix[from] = make([]float64, stations)
		for to, cell := range r.cells {
			if to == from && isBlank(cell) {
				continue
			}
			per, numeric := parseNumber(cell)
			if !numeric || !(per >= 0 && per <= 1) {
				return nil, errorAt(r.line, "value %d is %.40q, not an error rate; write 0 to 1 or 0%% to 100%%, and 1 for out of reach", to+1, cell)
			}
			matrix[from][to] = per
		}
	}
	return matrix, nil
}

func widthHint(cells []string, stations int) string {
	switch word := slices.IndexFunc(cells, isWord); {
	case word >= 0:
		return fmt.Sprintf(" (value %d is %.40q, and only the first column may hold text)", word+1, cells[word])
	case len(cells) > stations+1:
		return " (with decimal commas, put semicolons between the values)"
	case len(cells) < stations:
		return " (fill empty cells, and remove rows of totals)"
	}
	return ""
}
