package simbench

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Format is a folder or zip of the tables, or one of them, which stands for its folder.
var Format = grid.Format{
	Name:      "simbench",
	Title:     "SimBench CSV",
	Recognise: func(in *grid.Input) bool { return in.Find(isTable) != nil },
	Read:      read,
}

var marks = regexp.MustCompile(`(?i)\bsubnet\W+voltLvl\b|\bvmR\W+(?:vmMin|coordID)\b`)

func isTable(f *grid.File) bool {
	return strings.EqualFold(filepath.Ext(f.Path), ".csv") && marks.Match(f.Head())
}

func isNodes(f *grid.File) bool { return strings.EqualFold(f.Name(), "Node.csv") }

// tables reads one table at a time, and keeps the first mistake.
type tables struct {
	in     *grid.Input
	folder string
	files  map[string]string // by name in lower case
	net    *grid.Network
	err    error
}

var neededTables = []string{"Node", "Line"}

func openTables(in *grid.Input) (*tables, error) {
	file, err := in.Only("SimBench Node.csv", isNodes)
	if err != nil {
		return nil, err
	}
	t := &tables{in: in, folder: filepath.Dir(file.Path), files: map[string]string{}, net: &grid.Network{Unit: "km"}}
	names, _ := in.List(t.folder)
	for _, name := range names {
		t.files[strings.ToLower(name)] = name
	}
	for _, needed := range neededTables {
		if t.files[strings.ToLower(needed)+".csv"] == "" {
			return nil, fmt.Errorf("%s has no %s.csv, which a SimBench grid needs; put all its tables in one folder", t.folder, needed)
		}
	}
	return t, nil
}

// row is one element.
type row struct {
	*tables
	table *table.Table
	table.Row
}

// each visits the rows of a table, if there is one. A heading that ends in ? need not be there.
func (t *tables) each(name, headings string, visit func(row)) {
	spelt, listed := t.files[strings.ToLower(name)+".csv"]
	file := t.in.At(filepath.Join(t.folder, spelt))
	if t.err != nil || !listed || file == nil {
		return
	}
	if file.Size == 0 && !slices.Contains(neededTables, name) {
		t.net.Notef("%s is empty, without even its headings; export it again if it should have rows", file.Path)
		return
	}
	columns := []table.Column{{Key: "id", Required: true}}
	for heading := range strings.FieldsSeq(headings) {
		key, optional := strings.CutSuffix(heading, "?")
		columns = append(columns, table.Column{Key: key, Required: !optional})
	}
	var raw []byte
	var found *table.Table
	if raw, t.err = file.Bytes(); t.err != nil {
		return
	}
	if found, t.err = table.Parse(file.Path, raw, columns); t.err != nil {
		return
	}
	t.net.Skip("remarks in "+file.Name(), len(found.Skipped))
	for _, r := range found.Rows {
		if visit(row{t, found, r}); t.err != nil {
			return
		}
	}
}

func (r row) failf(format string, args ...any) {
	if r.err == nil {
		r.err = r.table.Errorf(r.Row, format, args...)
	}
}

// text is empty for NULL.
func (r row) text(key string) string {
	if r.table.Blank(r.Row, key) {
		return ""
	}
	return r.table.Text(r.Row, key)
}

// number has no thousands, as a program wrote it.
func (r row) number(key string) float64 {
	value, err := r.table.SmallNumber(r.Row, key)
	if r.err == nil {
		r.err = err
	}
	return value
}

// figure is 0 for one that is missing.
func (r row) figure(key string) float64 {
	if r.text(key) == "" {
		return 0
	}
	return grid.Figure(r.number(key))
}
