package gridlabd

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Format is a GLM file, with those that it includes.
var Format = grid.Format{
	Name:      "gridlabd",
	Title:     "GridLAB-D",
	Recognise: func(in *grid.Input) bool { return in.Find(isModel) != nil },
	Read:      read,
	Takes:     []string{"length_unit"},
}

var (
	marks = regexp.MustCompile(`(?m)^[ \t]*(?:object\s+[\w.]+(?::[\d.]*)?\s*(?://.*\s*)?\{|module\s+powerflow\b|clock\s*\{|schedule\s+\w+\s*\{|#include\s.*\.(?i:glm))`)
	// Schedules and weather are models too, but no grid.
	gridMarks = regexp.MustCompile(`module\s+powerflow\b|object\s+(?:powerflow\.)?(?:node|meter|\w+_line)\b|#include\s`)
)

func isModel(f *grid.File) bool { return marks.Match(f.Head()) }

// mainFile is the one model of a folder that no other includes.
func mainFile(in *grid.Input) (*grid.File, error) {
	parts := map[string]bool{}
	for _, f := range in.Files {
		if len(in.Files) == 1 || !isModel(f) {
			continue
		}
		text, err := f.Text()
		if err != nil {
			return nil, err
		}
		for line := range bytes.Lines(text) {
			if argument, is := bytes.CutPrefix(bytes.TrimSpace(line), []byte("#include")); is {
				_, name := includeArguments(string(argument))
				parts[strings.ToLower(filepath.Base(name))] = true
			}
		}
	}
	return in.Only("GridLAB-D model", func(f *grid.File) bool {
		return isModel(f) && gridMarks.Match(f.Head()) && !parts[strings.ToLower(f.Name())]
	})
}

func read(in *grid.Input, options grid.ReadOptions) (*grid.Network, error) {
	file, err := mainFile(in)
	if err != nil {
		return nil, err
	}
	m := &macros{in: in, main: file, variables: map[string]string{}, parser: &parser{}, net: &grid.Network{}}
	if err := m.readFile(file, 0); err != nil {
		return nil, err
	}
	if err := m.parser.finish(); err != nil {
		return nil, err
	}
	n, err := build(m.parser, m.net, options.LengthUnit)
	if len(m.missing) == 0 {
		return n, err
	}
	missing := fmt.Sprintf("included files are missing (%.300s)", strings.Join(slices.Compact(m.missing), ", "))
	if err != nil {
		return nil, fmt.Errorf("%w. Also, %s", err, missing)
	}
	n.Notef("%s; any lines and loads in them are left out", missing)
	return n, nil
}
