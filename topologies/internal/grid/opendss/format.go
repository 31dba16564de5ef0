package opendss

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// Format is an OpenDSS script, with those that it includes.
var Format = grid.Format{
	Name:      "opendss",
	Title:     "OpenDSS",
	Recognise: recognise,
	Read:      read,
	Takes:     []string{"length_unit"},
}

var (
	command    = regexp.MustCompile(`(?im)^[ \t]*(?:(?:n|new?|edit)[ \t,]+(?:object[ \t]*=[ \t]*)?["'(\[]?\w+\.|(?:redir\w*|comp|compile)[ \t]+\S|clear(?:all)?[ \t]*$)`)
	newCommand = regexp.MustCompile(`(?im)^[ \t]*new[ \t,]+(?:object[ \t]*=[ \t]*)?["']?circuit\.`)
)

// recognise looks past the head of a lone file, since scripts have any extension and no mark.
func recognise(in *grid.Input) bool {
	if in.Find(isScript) != nil {
		return true
	}
	if len(in.Files) > 1 || in.Files[0].Size <= grid.HeadBytes || in.Files[0].Head() == nil {
		return false
	}
	text, _ := in.Files[0].Text()
	return command.Match(text)
}

func isScript(f *grid.File) bool {
	return command.Match(f.Head()) || strings.EqualFold(filepath.Ext(f.Path), ".dss") && f.Head() != nil
}

func makesCircuit(f *grid.File) bool { return newCommand.Match(f.Head()) }

func isMaster(f *grid.File) bool {
	return strings.HasPrefix(strings.ToLower(f.Name()), "master") && isScript(f)
}

func read(in *grid.Input, options grid.ReadOptions) (*grid.Network, error) {
	var file *grid.File
	var err error
	both := func(f *grid.File) bool { return isMaster(f) && makesCircuit(f) }
	tests := []func(*grid.File) bool{both, isMaster, makesCircuit, isScript}
	at := slices.IndexFunc(tests, func(test func(*grid.File) bool) bool { return in.Find(test) != nil })
	if file, err = in.Only("OpenDSS master script", tests[max(at, 0)]); err != nil {
		return nil, err
	}
	text, err := file.Text()
	if err != nil {
		return nil, err
	}
	return parse(in, file.Path, text, options.LengthUnit)
}
