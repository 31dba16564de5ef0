// Package formats is the one list of grid formats.
//
// It imports the grid model and each format's package.
package formats

import (
	"github.com/remplictl/rempli/topologies/internal/grid"
	"github.com/remplictl/rempli/topologies/internal/grid/cablelist"
	"github.com/remplictl/rempli/topologies/internal/grid/cim"
	"github.com/remplictl/rempli/topologies/internal/grid/geojson"
	"github.com/remplictl/rempli/topologies/internal/grid/gridlabd"
	"github.com/remplictl/rempli/topologies/internal/grid/opendss"
	"github.com/remplictl/rempli/topologies/internal/grid/pandapower"
	"github.com/remplictl/rempli/topologies/internal/grid/pandapowerxlsx"
	"github.com/remplictl/rempli/topologies/internal/grid/roseau"
	"github.com/remplictl/rempli/topologies/internal/grid/simbench"
	"github.com/remplictl/rempli/topologies/internal/grid/unsupported"
)

// All is in the order in which they are asked to recognise an input: those with the surest marks first.
var All = []grid.Format{
	unsupported.OldPandapower,
	pandapower.Format,
	pandapowerxlsx.Format,
	cim.Format,
	simbench.Format,
	roseau.Format,
	geojson.Format,
	gridlabd.Format,
	unsupported.PowerGridModel,
	unsupported.CYME,
	unsupported.PowerFactory,
	cablelist.Format,
	opendss.Format,
}
