// Package rempli runs power-line metering networks: load a topology, run it,
// and read the result.
//
// The topology language and the fields of the result are described in
// docs/topology.md and docs/results.md.
package rempli

import (
	"context"
	"errors"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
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

// An Option overrides something that a topology says, or chooses how it is run.
type Option func(*options)

type options struct {
	load topologies.Options
	run  engine.Options
}

// Var sets a variable, like --var.
func Var(name, value string) Option {
	return func(o *options) { o.load.Vars[name] = value }
}

// Seed sets the seed of every random stream.
func Seed(seed uint64) Option { return func(o *options) { o.load.Seed = &seed } }

// Duration sets how much time is simulated.
func Duration(d time.Duration) Option { return func(o *options) { o.load.Duration = &d } }

// Threads sets how many threads may be used. It changes only Result.Engine.
func Threads(n int) Option { return func(o *options) { o.run.Threads = n } }

// Logger receives the actors' log lines.
func Logger(log hclog.Logger) Option { return func(o *options) { o.run.Log = log } }

// Network is a validated topology. It can be run any number of times, concurrently too.
type Network struct {
	topology *topologies.Topology
	options  engine.Options
}

// Load reads and checks a topology file. The error lists every mistake in it.
func Load(path string, with ...Option) (*Network, error) {
	return load(with, func(o topologies.Options) (*topologies.Topology, error) { return topologies.Load(path, o) })
}

// Parse is Load for a topology in memory, whose paths are relative to the working folder.
func Parse(source string, with ...Option) (*Network, error) {
	return load(with, func(o topologies.Options) (*topologies.Topology, error) {
		return topologies.Parse([]byte(source), "topo.hcl", ".", o)
	})
}

func load(with []Option, read func(topologies.Options) (*topologies.Topology, error)) (*Network, error) {
	o := options{load: topologies.Options{Vars: map[string]string{}}}
	for _, option := range with {
		option(&o)
	}
	topology, err := read(o.load)
	if err != nil {
		return nil, err
	}
	if topology.Plan.Duration <= 0 {
		return nil, errors.New("the duration must be above 0: set it in the simulation block or with rempli.Duration")
	}
	return &Network{topology, o.run}, nil
}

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
	r, err := engine.Run(ctx, n.topology.Plan, n.options)
	if err == nil && r.Partial {
		err = ctx.Err()
	}
	return r, err
}
