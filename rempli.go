// Package rempli runs power-line metering networks: load a topology, run it,
// and read or store the result. Options add link layers, channel models and
// applications of your own.
//
// The topology language and the fields of the result are described in
// docs/reference/topology.md and docs/reference/results.md, and the parts in docs/reference/extending.md.
package rempli

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/run/launch"
	"github.com/remplictl/rempli/topologies"
)

// Result is the outcome of a run, as result.json holds it.
type Result = result.Result

// The parts of a Result.
type (
	// Counts is the size of a network.
	Counts = result.Counts
	// Traffic is the fate of one traffic block's operations.
	Traffic = result.Traffic
	// Collection is how a traffic block with a deadline fared.
	Collection = result.Collection
	// Segment is what happened on one medium.
	Segment = result.Segment
	// Device is what happened to one device.
	Device = result.Device
	// Fault is what one fault block did.
	Fault = result.Fault
	// Violation is a broken invariant.
	Violation = result.Violation
	// Event is one line of the timeline.
	Event = result.Event
	// Distribution sums up samples.
	Distribution = result.Distribution
)

// Network is a validated topology. It can be run any number of times, concurrently too.
type Network struct {
	topology *topologies.Topology
	options  *launch.Options
}

// Load reads and checks a topology file. The error lists every mistake in it.
func Load(path string, with ...Option) (*Network, error) {
	o := launch.Apply(with)
	topology, err := read(path, o)
	if err != nil {
		return nil, err
	}
	if topology.Plan.Duration <= 0 && !o.Endless {
		return nil, errors.New("the duration must be above 0: set it in the simulation block or with rempli.Duration")
	}
	return &Network{topology, o}, nil
}

// Parse is Load for a topology in memory, whose paths are relative to the working folder.
func Parse(source string, with ...Option) (*Network, error) {
	return Load("topo.hcl", append(slices.Clip(with), func(o *options) { o.Source = []byte(source) })...)
}

func read(path string, o *launch.Options) (*topologies.Topology, error) {
	overrides := topologies.Options{Vars: o.Vars, Seed: o.Seed, Duration: o.Duration, Parts: o.Parts}
	if o.Source != nil {
		return topologies.Parse(o.Source, path, filepath.Dir(path), overrides)
	}
	return topologies.Load(path, overrides)
}

// Topology is the file as it has been worked out. It must not be changed.
func (n *Network) Topology() *topologies.Topology { return n.topology }

// Counts is the size of the network.
func (n *Network) Counts() Counts { return n.topology.Plan.Counts() }

// Warnings lists what is allowed in the topology but probably not meant.
func (n *Network) Warnings() []string {
	var warnings []string
	for _, warning := range n.topology.Warnings {
		warnings = append(warnings, warning.String())
	}
	return warnings
}

// Run runs the network as fast as it can. A failed expectation or invariant is
// no error: see Result.Passed. If ctx ends first, Run returns the partial
// result together with the context's error.
func (n *Network) Run(ctx context.Context) (*Result, error) {
	options := n.options.Engine
	options.Explain = true
	r, err := engine.Run(ctx, n.topology.Plan, options)
	if err == nil && r.Partial {
		err = ctx.Err()
	}
	return r, err
}
