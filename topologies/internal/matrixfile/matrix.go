package matrixfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/medium"
)

// The limits that docs/reference/media.md states.
const (
	MaxStations = 4096
	maxBytes    = 128 << 20
	maxExtra    = 16 // rows or columns besides the rates
)

// square is a matrix with its columns in the order of its rows.
type square struct {
	rates medium.Matrix
	// The labels as the file has them, if it does.
	rows, columns []string
	// disorder says that the file's rows and columns are in different orders, which only names can settle.
	disorder error
}

func parse(text string) (*square, error) {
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
	s := &square{}
	if hasLabels(rows) {
		for i := range rows {
			s.rows, rows[i].cells = append(s.rows, rows[i].cells[0]), rows[i].cells[1:]
		}
	}
	kept := dropRemarks(rows)
	if header != nil && slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) == len(rows) }) {
		s.columns = columnLabels(header.cells, s.rows, kept)
	}
	order, err := s.columnOrder(rows)
	if err != nil {
		return nil, err
	}
	s.rates, err = rates(rows, order)
	return s, err
}

func isRate(cell string) bool {
	per, numeric := parseNumber(cell)
	return numeric && per >= 0 && per <= 1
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
	// Names, or serial numbers among them.
	if numbers == 0 || slices.ContainsFunc(cells, isWord) && !slices.ContainsFunc(cells, isRate) && !slices.ContainsFunc(cells[1:], isBlank) {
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
		if first[i] = r.cells[0]; isWord(first[i]) || len(rows[0].cells) > len(rows) && !isRate(first[i]) && !isBlank(first[i]) {
			words++
		}
	}
	return 2*words > len(rows) || ascending(first) && (len(rows) > 2 || len(rows[0].cells) == len(rows)+1)
}

// rates reads the rows. order gives the station of each column.
func rates(rows []row, order []int) (medium.Matrix, error) {
	stations := len(rows)
	matrix := make(medium.Matrix, stations)
	for from, r := range rows {
		if len(r.cells) == stations-1 && order[stations-1] == from && stations > 1 {
			r.cells = append(r.cells, "") // an empty diagonal ends its row early
		}
		if len(r.cells) != stations {
			return nil, errorAt(r.line, "this row has %d values and there are %d rows; a matrix has a row and a column for each station%s",
				len(r.cells), stations, widthHint(r.cells, stations))
		}
		matrix[from] = make([]float64, stations)
		for column, cell := range r.cells {
			if order[column] == from && isBlank(cell) {
				continue
			}
			per, numeric := parseNumber(cell)
			if !numeric || !(per >= 0 && per <= 1) {
				return nil, errorAt(r.line, "value %d is %.40q, not an error rate; write 0 to 1 or 0%% to 100%%, and 1 for out of reach", column+1, cell)
			}
			matrix[from][order[column]] = per
		}
	}
	return matrix, nil
}

func widthHint(cells []string, stations int) string {
	switch word := slices.IndexFunc(cells, isWord); {
	case word >= 0:
		return fmt.Sprintf(" (value %d is %.40q; a list of links needs the headings from, to and per)", word+1, cells[word])
	case len(cells) > stations+1:
		return " (with decimal commas, put semicolons between the values)"
	case len(cells) < stations:
		return " (fill empty cells, and remove rows of totals)"
	}
	return ""
}
