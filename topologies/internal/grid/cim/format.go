package cim

import (
	"fmt"
	"regexp"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Format is one RDF/XML file, or a folder or zip with a file for each profile.
var Format = grid.Format{
	Name:      "cim",
	Title:     "CIM (CGMES or a feeder)",
	Recognise: func(in *grid.Input) bool { return in.Find(isCIM) != nil },
	Read:      read,
	Takes:     []string{"length_unit"},
}

var (
	marks = regexp.MustCompile(`^\s*(?:<(?s:.*))?<(?:\w+:)?RDF\s[^>]*(?i:cim)`)
	// State variables, diagrams and dynamics are often most of an export, and say nothing that is needed.
	profile     = regexp.MustCompile(`Model\.profile>([^<]+)<`)
	idleProfile = regexp.MustCompile(`StateVariables|DiagramLayout|Dynamics`)
)

func isCIM(f *grid.File) bool { return marks.Match(f.Head()) }

func isIdle(f *grid.File) bool {
	profiles := profile.FindAllSubmatch(f.Head(), -1)
	for _, found := range profiles {
		if !idleProfile.Match(found[1]) {
			return false
		}
	}
	return len(profiles) > 0
}

func read(in *grid.Input, options grid.ReadOptions) (*grid.Network, error) {
	m := &model{byID: map[string]*object{}, net: &grid.Network{}}
	for _, file := range in.Files {
		if len(in.Files) > 1 && (!isCIM(file) || isIdle(file)) {
			continue
		}
		if err := m.readFile(file); err != nil {
			return nil, err
		}
	}
	b := newBuilder(m)
	if err := b.checkProfiles(); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Path, err)
	}
	return b.build(options.LengthUnit)
}
