package pandapower

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// table is a pandas DataFrame in its "split" form. Rows are parsed one at a time.
type table struct {
	Columns capped `json:"columns"`
	Index   capped `json:"index"`
	Data    capped `json:"data"`
}

// capped is a list that is counted before room is made for it.
type capped []json.RawMessage

func (c *capped) UnmarshalJSON(text []byte) error {
	var count []ignored
	if len(text) > 2*grid.MaxElements { // an element takes two bytes or more
		if err := json.Unmarshal(text, &count); err != nil {
			return err
		}
	}
	if len(count) > grid.MaxElements {
		return fmt.Errorf("it has %d rows, and the limit is %d", len(count), grid.MaxElements)
	}
	return json.Unmarshal(text, (*[]json.RawMessage)(c))
}

type ignored struct{}

func (*ignored) UnmarshalJSON([]byte) error { return nil }

// openTable gives an empty table for one that is absent.
func openTable(value json.RawMessage) (t table, err error) {
	if value == nil || string(value) == "null" {
		return t, nil
	}
	var frame struct {
		Object json.RawMessage `json:"_object"`
		Orient string          `json:"orient"`
	}
	value = unquote(value)
	if err := unmarshal(value, &frame); err != nil {
		return t, fmt.Errorf("it is not a DataFrame: %w", err)
	}
	if frame.Object != nil {
		value = unquote(frame.Object)
	}
	if frame.Orient == "columns" {
		return fromColumns(value)
	}
	switch err := unmarshal(value, &t); {
	case err != nil:
		return t, err
	case t.Columns == nil:
		return t, fmt.Errorf("it has no list of columns, as before pandapower 2.0")
	case len(t.Index) != len(t.Data):
		return t, fmt.Errorf("it has %d rows but %d indices", len(t.Data), len(t.Index))
	}
	return t, nil
}

// fromColumns reads the form {column: {index: value}}.
func fromColumns(text []byte) (t table, err error) {
	var columns map[string]object
	if err := unmarshal(text, &columns); err != nil || len(columns) == 0 {
		return t, err
	}
	names := slices.Sorted(maps.Keys(columns))
	for _, name := range names {
		if len(columns[name]) != len(columns[names[0]]) || len(columns[name]) > grid.MaxElements {
			return t, fmt.Errorf("its columns differ in length, or have more than %d rows", grid.MaxElements)
		}
		t.Columns = append(t.Columns, quote(name))
	}
	byNumber := func(a, b string) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return strings.Compare(a, b)
	}
	for _, index := range slices.SortedFunc(maps.Keys(columns[names[0]]), byNumber) {
		cells := make([]json.RawMessage, len(names))
		for i, name := range names {
			cells[i] = columns[name][index]
		}
		t.Index, t.Data = append(t.Index, quote(index)), append(t.Data, quote(cells))
	}
	return t, nil
}

func quote(value any) json.RawMessage {
	text, _ := json.Marshal(value) // strings and parsed JSON always can be
	return text
}

// row is one element. Its accessors keep the first mistake.
type row struct {
	id      string
	columns map[string]int
	cells   []json.RawMessage
	err     error
}

func (r *reader) table(name string) (table, error) {
	if t, opened := r.opened[name]; opened {
		return t, nil
	}
	return openTable(r.tables[name])
}

// each visits the rows of a table until one has a mistake.
func (r *reader) each(name string, visit func(*row)) {
	if r.err != nil {
		return
	}
	t, err := r.table(name)
	if err != nil {
		r.err = fmt.Errorf("table %s: %w; write the file again with pandapower.to_json", name, err)
		return
	}
	element := row{columns: map[string]int{}}
	for i, column := range t.Columns {
		element.columns[string(unquote(column))] = i
	}
	for i, data := range t.Data {
		element.id = identifier(t.Index[i])
		if json.Unmarshal(data, &element.cells) != nil || len(element.cells) != len(t.Columns) {
			element.failf("it does not have one value for each of the %d columns", len(t.Columns))
		} else {
			visit(&element)
		}
		if element.err != nil {
			r.err = fmt.Errorf("%s %.50s: %w", name, element.id, element.err)
			return
		}
	}
}

// identifier makes 7, 7.0 and "7" the same.
func identifier(value json.RawMessage) string {
	return strings.TrimSuffix(string(unquote(value)), ".0")
}

func (r *row) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

// cell is nil where the column or the value is missing.
func (r *row) cell(column string) json.RawMessage {
	if i, ok := r.columns[column]; ok && string(r.cells[i]) != "null" {
		return r.cells[i]
	}
	return nil
}

func (r *row) required(column string) json.RawMessage {
	value := r.cell(column)
	if value == nil {
		r.failf("%s is missing; fill it in", column)
	}
	return value
}

func (r *row) number(column string, least, most float64) float64 {
	value := r.required(column)
	number := parseNumber(value)
	if !(number >= least && number <= most) {
		r.failf("%s must be a number from %g to %g, not %.50s", column, least, most, value)
		return least
	}
	return number
}

// text is "" for a missing value.
func (r *row) text(column string) string {
	value := r.cell(column)
	if len(value) > 0 && value[0] != '"' {
		return identifier(value)
	}
	return strings.TrimSpace(string(unquote(value)))
}

// optional is the first of some columns that holds a positive number, or 0.
func (r *row) optional(columns ...string) float64 {
	for _, column := range columns {
		if number := positive(r.cell(column)); number > 0 {
			return number
		}
	}
	return 0
}

func positive(value json.RawMessage) float64 {
	if number := parseNumber(value); number > 0 && number < 1e9 {
		return number
	}
	return 0
}

// parseNumber is NaN for anything else.
func parseNumber(value json.RawMessage) float64 {
	if value == nil {
		return math.NaN()
	}
	number, err := strconv.ParseFloat(string(unquote(value)), 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

func (r *row) flag(column string, unset bool) bool {
	value := r.cell(column)
	if value == nil {
		return unset
	}
	switch strings.ToLower(identifier(value)) {
	case "true", "1":
		return true
	case "false", "0":
	default:
		r.failf("%s must be true or false, not %.50s", column, value)
	}
	return false
}
