package opendss

import (
	"regexp"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Format is an OpenDSS script, with those that it includes.
var Format = grid.Format{
	Name:      "opendss",
	Title:     "OpenDSS",
	Recognise: func(in *grid.Input) bool { return in.Find(isScript) != nil },
	Read:      read,
	Takes:     []string{"length_unit"},
}

var command = regexp.MustCompile(`(?im)^[ \t]*(?:(?:new|edit)[ \t]+(?:object[ \t]*=[ \t]*)?["']?\w+\.|(?:redirect|compile)[ \t]+\S|clear(?:all)?[ \t]*$)`)

func isScript(f *grid.File) bool { return command.Match(f.Head()) }

func read(in *grid.Input, options grid.ReadOptions) (*grid.Network, error) {
	file, err := in.Only("OpenDSS script", isScript)
	if err != nil {
		return nil, err
	}
	text, err := file.Text()
	if err != nil {
		return nil, err
	}
	return Parse(file.Path, text, options.LengthUnit)
}
