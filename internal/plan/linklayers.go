package plan

import (
	"github.com/remplictl/rempli/actors/basic"
	"github.com/remplictl/rempli/actors/g3"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/actors/sfn"
	"github.com/remplictl/rempli/actors/trle"
)

// linkLayers is the one list of those that are built in. The first is the default.
var linkLayers = []*link.Protocol{
	sfn.Protocol,
	basic.Protocol,
	plcnb.Interrogation,
	plcnb.Contention,
	trle.Protocol,
	g3.Protocol,
}
