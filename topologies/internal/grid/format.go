package grid

import (
	"fmt"
	"slices"
	"strings"
)

// Format describes a kind of grid file. Each has a folder that exports one.
type Format struct {
	Name  string // as the format attribute takes it
	Title string // for messages, such as "pandapower JSON"

	// Recognise tells the format by content. It should be quick, and go by [File.Head] where it can.
	Recognise func(*Input) bool
	// Read gives errors that name their file and line, and say what to do, without a full stop.
	// A format that is known but not supported gives only an error, with a way to convert.
	Read func(*Input, ReadOptions) (*Network, error)

	Takes   []string // the attributes among [ReadOptions] that it heeds; the others are refused
	Refused bool     // Read always fails, so the format is not offered
}

// ReadOptions are what the user says of a file. Each is zero if it is not set.
type ReadOptions struct {
	LengthUnit string            // length_unit: one of [Units], for lengths that have none
	Columns    map[string]string // columns: by purpose, such as "from", the file's heading or attribute
	Source     string            // source: the bus where the grid is fed
	KV         float64           // kv: the voltage of a file that gives none
	ToleranceM float64           // tolerance_m: how near the ends of two lines must be to meet
}

// Units are the names of the length units.
var Units = []string{"mi", "kft", "km", "m", "ft", "in", "cm", "mm"}

// KMPerUnit has an entry for each of [Units].
var KMPerUnit = map[string]float64{
	"mi": 1.609344, "kft": 0.3048, "km": 1, "m": 1e-3, "ft": 0.3048e-3, "in": 25.4e-6, "cm": 1e-5, "mm": 1e-6,
}

// Names lists the formats that can be read.
func Names(formats []Format) []string {
	var names []string
	for _, f := range formats {
		if !f.Refused {
			names = append(names, f.Name)
		}
	}
	return names
}

// Read reads the file, folder or zip at path in the named format or, if
// name is "", in the first of formats that recognises it. Errors name their file.
func Read(path string, formats []Format, name string, options ReadOptions) (*Network, error) {
	in, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	at := slices.IndexFunc(formats, func(f Format) bool { return f.Name == name || name == "" && f.Recognise(in) })
	if at < 0 {
		return nil, unrecognised(in, formats)
	}
	format := formats[at]
	if err := format.check(options); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	n, err := format.Read(in, options)
	if err != nil {
		return nil, err
	}
	n.Format, n.Files = format.Name, in.read
	n.completeConductors()
	return n, nil
}

func (f *Format) check(options ReadOptions) error {
	for _, option := range []struct {
		attribute string
		set       bool
	}{{"columns", len(options.Columns) > 0}, {"source", options.Source != ""}, {"kv", options.KV != 0}, {"tolerance_m", options.ToleranceM != 0}} {
		if option.set && !f.Refused && !slices.Contains(f.Takes, option.attribute) {
			return fmt.Errorf("this is %s, for which %s has no meaning; remove it", f.Title, option.attribute)
		}
	}
	return nil
}

func unrecognised(in *Input, formats []Format) error {
	// A file that cannot be read at all has a better reason.
	switch only := in.Files[0]; {
	case len(in.Files) > 1:
	case only.Size == 0:
		return fmt.Errorf("%s is empty; export the grid again", only.Path)
	case only.headErr != nil:
		return only.headErr
	}
	var titles []string
	for _, f := range formats {
		if !f.Refused {
			titles = append(titles, f.Title)
		}
	}
	return fmt.Errorf("%s is in no grid format that can be told by its content. These are read: %s. If it is one of them, set format to see what is wrong with it",
		in.Path, strings.Join(titles, ", "))
}

func (n *Network) completeConductors() {
	known := map[Conductor]Conductor{}
	for i := range n.Lines {
		c := &n.Lines[i].Conductor
		if c.Type == "" {
			continue
		}
		if _, seen := known[*c]; !seen {
			known[*c] = c.completed()
		}
		*c = known[*c]
	}
}
