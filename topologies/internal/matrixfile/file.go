package matrixfile

import (
	"errors"
	"fmt"

	"github.com/remplictl/rempli/internal/text/table"
	"github.com/remplictl/rempli/internal/text/textfile"
	"github.com/remplictl/rempli/medium"
)

// File holds error rates that are not yet matched to stations.
type File struct {
	path   string
	square *square
	list   *table.Table
}

// Read reads a matrix or a list of links. Its errors name the file and the line.
func Read(path string) (*File, error) {
	raw, err := textfile.ReadRaw(path, maxBytes)
	if err != nil {
		return nil, err
	}
	return parseFile(path, raw)
}

func parseFile(path string, raw []byte) (*File, error) {
	if table.IsWorkbook(raw) {
		list, err := table.Parse(path, raw, listColumns)
		if errors.Is(err, table.ErrNoHeadings) {
			err = fmt.Errorf("%w. A workbook must hold a list of links; save a square matrix as CSV", err)
		}
		return &File{path: path, list: list}, err
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	square, notSquare := parse(string(text))
	// A very short list could pass for a matrix with remarks.
	if notSquare != nil || len(square.rates) <= maxExtra {
		if list, err := table.Parse(path, raw, listColumns); err == nil || notSquare != nil && hasListHeadings(text) {
			return &File{path: path, list: list}, err
		}
	}
	if notSquare != nil {
		return nil, fmt.Errorf("%s:%w", path, notSquare)
	}
	return &File{path: path, square: square}, nil
}

// For gives the rates between the named stations, as a medium.Matrix or as medium.Links.
func (f *File) For(stations []string) (model medium.Model, warning string, err error) {
	if f.list != nil {
		model, warning, err = links(f.list, stations)
	} else if model, warning, err = f.square.seat(stations); err != nil {
		err = fmt.Errorf("%s:%w", f.path, err)
	}
	if warning != "" {
		warning = f.path + ": " + warning
	}
	return model, warning, err
}
