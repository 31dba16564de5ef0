package geojson

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/survey"
)

// Format is one GeoJSON file, or a folder or zip with one for each layer.
var Format = grid.Format{
	Name:      "geojson",
	Title:     "GeoJSON",
	Recognise: func(in *grid.Input) bool { return in.Find(isGeoJSON) != nil },
	Read:      read,
	Takes:     []string{"columns", "source", "kv", "tolerance_m", "length_unit"},
}

// A comment or a code fence may come first, so that the error can point at it.
var marks = regexp.MustCompile(`^(?:\s*(?://|\x60).*\n)*[\s\x1e]*[{\[](?s:.*)(?:"type"\s*:\s*"Feature(?:Collection)?"|"features"\s*:\s*\[)`)

func isGeoJSON(f *grid.File) bool { return marks.Match(f.Head()) }

func read(in *grid.Input, options grid.ReadOptions) (*grid.Network, error) {
	c := &collection{net: &grid.Network{}}
	for _, file := range in.Files {
		if len(in.Files) == 1 || isGeoJSON(file) {
			if err := c.readFile(file); err != nil {
				return nil, err
			}
		}
	}
	if len(c.lines) == 0 {
		return nil, fmt.Errorf("%s has no LineString features; if the lines are in a file of their own, name the folder that holds both", in.Path)
	}
	b := &builder{collection: c, path: in.Path, options: options, named: map[string]int{}}
	var err error
	if b.lineColumns, err = survey.Choose(survey.LineColumns(), options.Columns, siteColumns...); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Path, err)
	}
	b.siteColumns, _ = survey.Choose(siteColumns, options.Columns, b.lineColumns...) // the same purposes as above
	for _, key := range slices.Sorted(maps.Keys(options.Columns)) {
		heading := options.Columns[key]
		if !slices.ContainsFunc(slices.Concat(c.lines, c.sites), func(l *layer) bool { _, has := l.columns[strings.ToLower(heading)]; return has }) {
			return nil, fmt.Errorf("%s: columns names %.60q for %s, and no feature has that attribute; the lines have %.300s", in.Path, heading, key, strings.Join(c.lines[0].headings, ", "))
		}
	}
	return b.build()
}
