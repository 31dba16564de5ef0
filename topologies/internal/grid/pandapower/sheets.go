package pandapower

import (
	"encoding/json"
	"fmt"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Table is one of pandapower's tables as text, in which "" is a missing value.
type Table struct {
	Columns []string
	Index   []string
	Rows    [][]string // one for each of Index; a short one lacks its last values
}

// FromTables reads a network that was stored in another way than as JSON. The
// mains frequency is taken from the column f_hz of the table "parameters".
func FromTables(tables map[string]Table) (*grid.Network, error) {
	r := newReader(object{})
	for name, t := range tables {
		if len(t.Rows) > grid.MaxElements {
			return nil, fmt.Errorf("table %s has %d rows, and the limit is %d", name, len(t.Rows), grid.MaxElements)
		}
		r.tables[name], r.opened[name] = json.RawMessage("null"), t.asJSON()
	}
	r.each("parameters", func(e *row) { r.net.MainsHz = max(r.net.MainsHz, e.optional("f_hz")) })
	return r.read()
}

func (t Table) asJSON() (converted table) {
	for _, column := range t.Columns {
		converted.Columns = append(converted.Columns, quote(column))
	}
	cells := make([]*string, len(t.Columns))
	for i, values := range t.Rows[:min(len(t.Rows), len(t.Index))] {
		for j := range cells {
			if cells[j] = nil; j < len(values) && values[j] != "" {
				cells[j] = &values[j]
			}
		}
		converted.Index, converted.Data = append(converted.Index, quote(t.Index[i])), append(converted.Data, quote(cells))
	}
	return converted
}
