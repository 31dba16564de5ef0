package pandapower

import (
	"fmt"
	"regexp"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Format is what pandapower.to_json writes.
var Format = grid.Format{
	Name:      "pandapower",
	Title:     "pandapower JSON",
	Recognise: func(in *grid.Input) bool { return in.Find(isNet) != nil },
	Read:      read,
}

// Quotes are escaped once more for each time that the net was encoded.
var marks = regexp.MustCompile(`^[\s"\\]*\{(?s:.*)(?:pandapowerNet|"std_types\\*"|"DataFrame\\*"|"bus\\*"\s*:\s*(?:\\*")?\{\s*\\*"(?:columns|data|orient|index|_object)\\*")`)

func isNet(f *grid.File) bool { return marks.Match(f.Head()) }

func read(in *grid.Input, _ grid.ReadOptions) (*grid.Network, error) {
	file, err := in.Only("pandapower network", isNet)
	if err != nil {
		return nil, err
	}
	text, err := file.Text()
	if err != nil {
		return nil, err
	}
	n, err := Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Path, err)
	}
	return n, nil
}
