// Package formats is the one list of grid formats.
//
// It imports the grid model and each format's package.
package formats

import (
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/opendss"
	"github.com/remplictl/rempli/topologies/internal/grid/pandapower"
)

// All is in the order in which they are asked to recognise an input: those with the surest marks first.
var All = []grid.Format{
	pandapower.Format,
	opendss.Format,
}
