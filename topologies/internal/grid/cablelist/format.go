package cablelist

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/survey"
)

// Format is a table with from, to and length.
var Format = grid.Format{
	Name:      "cable-list",
	Title:     "a cable list (CSV or xlsx)",
	Recognise: recognise,
	Read:      read,
	Takes:     []string{"columns", "source", "kv", "length_unit"},
}

func columns() []table.Column {
	all := survey.LineColumns()
	for i, column := range all {
		all[i].Required = column.Key == "from" || column.Key == "to" || column.Key == "length"
	}
	for _, axis := range [][2]string{{"x", "x,lon,lng,long,longitude,easting,rechtswert,x coord"}, {"y", "y,lat,latitude,northing,hochwert,y coord"}} {
		far, near := survey.Column(axis[0], axis[1]), table.Column{Key: "from_" + axis[0]}
		for word := range strings.SplitSeq(axis[1], ",") {
			near.Headings = append(near.Headings, "from"+word, word+"from", "start"+word, word+"start", word+"1")
			far.Headings = append(far.Headings, "to"+word, word+"to", "end"+word, word+"end", word+"2")
		}
		all = append(all, far, near)
	}
	return all
}

// recognise takes any lone table, since the columns attribute may name headings that are not known here.
// The scripts of other tools come with tables too, so a folder must hold none of those.
func recognise(in *grid.Input) bool {
	if len(in.Files) == 1 && isTabular(in.Files[0].Head()) {
		return true
	}
	return in.Find(func(f *grid.File) bool { return strings.EqualFold(filepath.Ext(f.Path), ".dss") }) == nil && in.Find(isList) != nil
}

// command is a line of a script, whose comments may look like headings.
var command = regexp.MustCompile(`(?im)^\s*new\s+\S+\s+\w+\s*=`)

func isList(f *grid.File) bool {
	if f.Parts != nil || strings.EqualFold(filepath.Ext(f.Path), ".xls") {
		return true
	}
	head := f.Head()
	if command.Match(head) {
		return false
	}
	if f.Size > grid.HeadBytes {
		head = head[:bytes.LastIndexByte(head, '\n')+1]
	}
	wanted := columns()
	for i := range wanted {
		wanted[i].Required = wanted[i].Required && wanted[i].Key != "length" // its lack gets an error of its own
	}
	_, err := table.Parse(f.Path, head, wanted)
	return !errors.Is(err, table.ErrNoHeadings)
}

// isTabular is true if most lines have three cells or more, and are neither code nor markup.
func isTabular(head []byte) bool {
	lines, tabular := 0, 0
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		lines++
		if !bytes.ContainsAny(line, "={}<") && slices.ContainsFunc([]byte(";,\t|"), func(c byte) bool { return bytes.Count(line, []byte{c}) >= 2 }) {
			tabular++
		}
	}
	return tabular >= 2 && 3*tabular >= 2*lines
}

func read(in *grid.Input, options grid.ReadOptions) (*grid.Network, error) {
	file, err := in.Only("cable list", isList)
	if err != nil {
		return nil, err
	}
	wanted, err := survey.Choose(columns(), options.Columns)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Path, err)
	}
	raw, err := file.Bytes()
	if err != nil {
		return nil, err
	}
	t, err := table.Parse(file.Path, raw, wanted)
	if errors.Is(err, table.ErrNoHeadings) {
		return nil, fmt.Errorf(`%w. A cable list needs from, to and length, and other headings are named by columns = { from = "heading" } in the grid block, or by --column from=heading for init`, err)
	} else if err != nil {
		return nil, err
	}
	return build(t, options)
}
