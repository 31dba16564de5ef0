package app

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/launch"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/topologies"
)

// partsKey is where an App's Metadata has the parts that Main was given.
const partsKey = "parts"

func parts(c *cli.Context) plan.Parts { return c.App.Metadata[partsKey].(plan.Parts) }

// network is the library's, with the options that it reads at each call.
type network struct {
	*rempli.Network
	options *launch.Options
}

// load is how every command reads a topology. source is nil unless the file has been read already.
func load(c *cli.Context, path string, source []byte, overrides topologies.Options) (n network, err error) {
	n.Network, err = rempli.Load(path, launch.Option[rempli.Option](func(o *launch.Options) {
		maps.Copy(o.Vars, overrides.Vars)
		o.Seed, o.Duration, o.Parts, o.Source, o.Endless = overrides.Seed, overrides.Duration, parts(c), source, true
		n.options = o
	}))
	return n, err
}

// loadNetwork loads the command's file with its options, and prints any warnings.
func loadNetwork(c *cli.Context) (none network, _ error) {
	path, err := topologyPath(c)
	if err != nil {
		return none, err
	}
	overrides, err := topologyOptions(c)
	if err != nil {
		return none, err
	}
	n, err := load(c, path, nil, overrides)
	if errors.Is(err, fs.ErrNotExist) && path == defaultTopology {
		err = fmt.Errorf("%w; `remplictl init` writes one", err)
	}
	if err != nil {
		return none, badInput(err)
	}
	for _, warning := range n.Warnings() {
		fmt.Fprintf(c.App.ErrWriter, "%s\n\n", warning)
	}
	return n, nil
}

// loadTopology is loadNetwork for a command that runs nothing.
func loadTopology(c *cli.Context) (*topologies.Topology, error) {
	n, err := loadNetwork(c)
	if err != nil {
		return nil, err
	}
	return n.Topology(), nil
}

// openFolder claims the folder that --out and --force ask for. files are globs for what the command adds to it.
func (n network) openFolder(c *cli.Context, files ...string) (_ *rempli.Folder, _ *output.Folder, err error) {
	path := c.String("out")
	if path == "" {
		if path, err = output.FreshFolder(n.Topology().Plan.Name, time.Now()); err != nil {
			return nil, nil, badInput(err)
		}
	}
	n.options.Replace, n.options.Files = c.Bool("force"), files
	results, err := n.OpenFolder(path)
	if errors.Is(err, output.ErrEarlierRun) {
		err = fmt.Errorf("%w. Choose another --out, or add --force to replace it", err)
	}
	if _, unsaved := errors.AsType[output.Unsaved](err); unsaved {
		return nil, nil, err
	} else if err != nil {
		return nil, nil, badInput(err)
	}
	return results, &output.Folder{Path: path}, nil
}
