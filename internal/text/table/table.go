package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/textfile"
)

// The limits that docs/reference/grid-formats.md states.
const (
	MaxBytes   = 256 << 20 // of a file, and of a workbook once unpacked
	MaxRows    = 2_000_000
	MaxColumns = 1024
	MaxCells   = 32_000_000
	// maxPreamble is how many rows with text may stand above the headings.
	maxPreamble = 100
)

// ErrNoHeadings is wrapped by the error for a file in which no row names the required columns.
var ErrNoHeadings = errors.New("no row has the headings")

// Row is a line of text or a row of a sheet that holds something.
type Row struct {
	Line  int // counted from 1
	Cells []string
}

// Table is the rows below the headings.
type Table struct {
	Rows    []Row
	Skipped []Row // notes and totals among or below the rows, which the user may be told of
	// OtherSheets of a workbook have the same columns, and were not read.
	OtherSheets []string

	name   string
	header Row
	found  map[string]match
	marks  marks
}

// Read finds the table in a file. Its errors name the file and the line.
func Read(path string, columns []Column) (*Table, error) {
	raw, err := textfile.ReadRaw(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	return Parse(path, raw, columns)
}

// Parse is Read for bytes at hand, which errors call name.
func Parse(name string, raw []byte, columns []Column) (*Table, error) {
	if IsWorkbook(raw) {
		book, err := OpenWorkbook(name, raw)
		if err != nil {
			return nil, err
		}
		return book.Find(columns)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return parseDelimited(name, string(text), columns)
}

// Has reports whether the table has a column.
func (t *Table) Has(key string) bool {
	_, found := t.found[key]
	return found
}

// Heading is a column's heading as the file spells it.
func (t *Table) Heading(key string) string { return t.found[key].heading }

// Unit is what a column's heading, or the row below it, says of its unit, in lower case.
func (t *Table) Unit(key string) string { return t.found[key].unit }

// Unused lists the headings that no column took.
func (t *Table) Unused() []string {
	unused := slices.Clone(t.header.Cells)
	for _, m := range t.found {
		unused[m.index] = ""
	}
	return slices.DeleteFunc(unused, func(heading string) bool { return heading == "" })
}

// Text is a cell without its outer spaces. It is empty if the cell or the column is absent.
func (t *Table) Text(row Row, key string) string {
	if m, found := t.found[key]; found && m.index < len(row.Cells) {
		return row.Cells[m.index]
	}
	return ""
}

// Blank reports whether a cell is empty or holds a sign for "no value", such as n/a or a dash.
func (t *Table) Blank(row Row, key string) bool { return isBlank(t.Text(row, key)) }

// Errorf makes an error that names the file and a row's line.
func (t *Table) Errorf(row Row, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", t.name, row.Line, fmt.Errorf(format, args...))
}

// Header is the row of headings.
func (t *Table) Header() Row { return t.header }

func isBlank(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "null", "none":
		return true
	}
	return false
}

// take sorts the rows below the headings into data and the rest.
func (t *Table) take(rows []Row, columns []Column) {
	if len(rows) > 0 && t.takeUnits(rows[0], columns) {
		rows = rows[1:]
	}
	t.Rows = rows[:0]
	for i, row := range rows {
		switch {
		case slices.EqualFunc(row.Cells, t.header.Cells, strings.EqualFold): // tables that were joined
		case t.isRemark(row, columns), i == len(rows)-1 && slices.Contains(totalWords, strings.Join(words(firstText(row)), "")):
			t.Skipped = append(t.Skipped, row)
		default:
			t.Rows = append(t.Rows, row)
		}
	}
	t.learnMarks(columns)
}

// takeUnits reports whether the row holds nothing but units and dashes, and if so keeps them.
func (t *Table) takeUnits(row Row, columns []Column) bool {
	units := map[string]string{}
	for _, column := range columns {
		cell := t.Text(row, column.Key)
		unit := strings.TrimPrefix(fold(strings.Trim(cell, "()[] ")), "in ")
		switch {
		case isBlank(unit):
		case slices.Contains(column.Units, unit):
			units[column.Key] = unit
		case column.Required && !strings.ContainsAny(cell[:1], "(["), strings.ContainsAny(unit, "0123456789"):
			return false
		}
	}
	for key, unit := range units {
		if m := t.found[key]; m.unit == "" {
			m.unit = unit
			t.found[key] = m
		}
	}
	return true
}

var totalWords = strings.Fields("total totals subtotal sum summe gesamt insgesamt zwischensumme totaal totale somme suma razem average mean")

// isRemark is true of a row that lacks a required value and is a lone text, a comment or a total.
func (t *Table) isRemark(row Row, columns []Column) bool {
	if !slices.ContainsFunc(columns, func(c Column) bool { return c.Required && t.Text(row, c.Key) == "" }) {
		return false
	}
	first := firstText(row)
	if slices.Index(row.Cells, first) == len(row.Cells)-1 || strings.HasPrefix(first, "#") {
		return true
	}
	return slices.ContainsFunc(words(first), func(word string) bool { return slices.Contains(totalWords, word) })
}

func firstText(row Row) string { return cmp.Or(row.Cells...) }
