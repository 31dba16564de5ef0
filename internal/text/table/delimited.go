package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// separators are tried in turn, and the one that gives the best headings is the file's.
// Two spaces stand for columns that are lined up, where a cell may hold single spaces.
var separators = []string{";", "\t", ",", "|", "  ", " "}

// headBytes is how far the headings are looked for.
const headBytes = 256 << 10

func parseDelimited(name, text string, columns []Column) (*Table, error) {
	m, best, separator := newMatcher(columns), candidate{score: -2}, ""
	for _, tried := range separators {
		s := scanner{text: text[:min(len(text), headBytes)], separator: tried}
		rows, _ := s.rows(maxPreamble) // what is wrong is reported below, if this separator wins
		// Words parted by spaces may be a sentence, or a title that must not beat headings which lack a column.
		if c := m.bestRow(rows); c.score > best.score && (tried != " " || len(best.found) < 2 && 2*len(c.found) >= len(c.row.Cells)) {
			best, separator = c, tried
		}
		if best.complete() && len(best.found) > 1 {
			break
		}
	}
	s := scanner{text: text, separator: separator}
	t, err := best.table(name, columns)
	if err != nil {
		return nil, err
	}
	rows, err := s.rows(MaxRows + best.position + 2)
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", name, s.line, err)
	}
	if rows = rows[min(len(rows), best.position+1):]; len(rows) > MaxRows {
		return nil, t.Errorf(rows[MaxRows], "%w", errTooManyRows)
	}
	if err := t.checkWidths(rows, s.widths[len(s.widths)-len(rows)-1:], separator); err != nil {
		return nil, err
	}
	t.marks.commaSeparated = separator == ","
	t.take(rows, columns)
	for _, row := range t.Skipped {
		for _, other := range separators[:4] {
			if cell := row.Cells[len(row.Cells)-1]; cell[0] != '#' && strings.Count(cell, other) >= max(2, len(t.header.Cells)-1) && (other != "," || endsCell(cell)) {
				return nil, t.Errorf(row, "this row is one cell with %q in it, while the headings are parted by %q; write all rows alike", other, separator)
			}
		}
	}
	return t, nil
}

// endsCell tells commas that part cells from those of a sentence.
func endsCell(text string) bool { return strings.Count(text, ",") > strings.Count(text, ", ") }

var (
	errTooManyRows    = fmt.Errorf("the table has more than the limit of %d rows or %d cells; split it", MaxRows, MaxCells)
	errTooManyColumns = fmt.Errorf("this row has more than the limit of %d columns; remove those that are not needed", MaxColumns)
)

// checkWidths catches a separator inside a value, which would shift the cells after it.
// The widths count empty cells too, and begin with the header's.
func (t *Table) checkWidths(rows []Row, widths []int, separator string) error {
	if len(rows) == 0 {
		return nil
	}
	usual := max(widths[0], slices.Min(widths[1:]))
	for i, row := range rows {
		shifted := len(row.Cells) > widths[0]
		if separator == "," && widths[i+1] > usual {
			for j := 1; j < len(row.Cells); j++ {
				shifted = shifted || allDigits(row.Cells[j-1]) && allDigits(row.Cells[j])
			}
		}
		if shifted && !strings.HasPrefix(row.Cells[0], "#") {
			return t.Errorf(row, "this row has %d cells and there are %d headings; put quotes around a value that holds %q, or give the column a heading",
				widths[i+1], widths[0], separator)
		}
	}
	return nil
}

// scanner splits text into rows. Unlike encoding/csv it takes spaces around quotes and
// runs of spaces as a separator, and refuses a row that is too wide before it stores it.
type scanner struct {
	text, separator string
	line, cells     int
	widths          []int
}

func (s *scanner) rows(most int) (rows []Row, err error) {
	for s.text != "" && len(rows) < most {
		s.line++
		line, rest, _ := strings.Cut(s.text, "\n")
		if isDecoration(line) {
			s.text = rest
			continue
		}
		row, width, err := s.row()
		if err != nil {
			return rows, err
		}
		if s.cells += len(row.Cells); s.cells > MaxCells {
			return rows, errTooManyRows
		}
		if len(row.Cells) > 0 {
			rows, s.widths = append(rows, row), append(s.widths, width)
		}
	}
	return rows, nil
}

// isDecoration is true of empty lines, rules below headings, code fences and Excel's hint.
func isDecoration(line string) bool {
	return strings.Trim(line, " \t-=|:+;,") == "" || strings.HasPrefix(line, "```") || strings.HasPrefix(line, "sep=")
}

func (s *scanner) row() (row Row, width int, err error) {
	row.Line = s.line
	if len(s.widths) > 0 {
		row.Cells = make([]string, 0, min(s.widths[len(s.widths)-1], 16))
	}
	for more := true; more; width++ {
		var cell string
		if cell, more, err = s.cell(); err != nil {
			return row, 0, err
		}
		if cell = clean(cell); cell == "" {
			continue
		}
		if width >= MaxColumns {
			return row, 0, errTooManyColumns
		}
		for len(row.Cells) < width {
			row.Cells = append(row.Cells, "")
		}
		row.Cells = append(row.Cells, cell)
	}
	return row, width, nil
}

// cell reads up to the next separator; more is false at the end of the row.
func (s *scanner) cell() (cell string, more bool, err error) {
	s.text = strings.TrimLeft(s.text, " ")
	quoted := ""
	if strings.HasPrefix(s.text, `"`) {
		if quoted, err = s.quoted(); err != nil {
			return "", false, err
		}
	}
	for i := range len(s.text) {
		if c := s.text[i]; c == '\n' || c == s.separator[0] && strings.HasPrefix(s.text[i:], s.separator) {
			cell, s.text = s.text[:i], s.text[i+1:]
			return quoted + cell, c != '\n', nil
		}
	}
	cell, s.text = s.text, ""
	return quoted + cell, false, nil
}

var errOpenQuote = errors.New("a quote that opens on this line is not closed at the end of its cell; close or remove it")

func (s *scanner) quoted() (string, error) {
	for i := 1; i < len(s.text); i++ {
		if s.text[i] != '"' {
			continue
		}
		if strings.HasPrefix(s.text[i:], `""`) {
			i++
			continue
		}
		inner, rest := s.text[1:i], s.text[i+1:]
		breaks := strings.Count(inner, "\n")
		// A stray quote would swallow the rows down to the next one, which opens a cell and does not end it.
		if after := strings.TrimLeft(rest, " "); breaks > 0 && after != "" && after[0] != '\n' && rest[0] != s.separator[0] && after[0] != s.separator[0] {
			break
		}
		s.text, s.line = rest, s.line+breaks
		return strings.ReplaceAll(inner, `""`, `"`), nil
	}
	return "", errOpenQuote
}

// clean gives one spelling to texts that look the same.
func clean(cell string) string {
	if !strings.ContainsFunc(cell, func(c rune) bool { return c < ' ' || c > '~' }) {
		return strings.TrimSpace(cell)
	}
	return strings.TrimSpace(strings.Map(func(c rune) rune {
		switch {
		case unicode.IsSpace(c):
			return ' '
		case c == '\u200b' || c == '\ufeff' || c == '\u00ad' || unicode.IsControl(c):
			return -1
		}
		return c
	}, norm.NFC.String(cell)))
}
