package app

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/study/fit"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "fit",
			Usage:     "fit a circuit channel to measured links, and write the fitted topology",
			ArgsUsage: "[FILE]",
			Description: `The measurements are a CSV or xlsx table with the columns from and to, one of snr_db, lqi and per,
and perhaps time. Stations go by their names here or in the grid file. The fit finds the class of the
houses, the noise and, where the data allow, single houses and sites. It reports its error on links
that it had not seen, and names those that it cannot explain. FILE is topo.hcl unless named.

Example:
   remplictl fit topo.hcl --measured concentrator.csv --out fitted.hcl`,
			Flags: []cli.Flag{
				&cli.StringFlag{Name: "measured", Usage: "read the measurements from `TABLE`"},
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the fitted topology to `NEW.hcl`, and copies of its inputs beside it"},
				varFlag(), seedFlag(), jsonFlag(),
			},
			Action: runFit,
		}
	})
}

func runFit(c *cli.Context) error {
	measured, out := c.String("measured"), c.String("out")
	if measured == "" {
		return usageError(c, "fit needs --measured, a table of measured links")
	}
	topology, err := loadTopology(c)
	if err != nil {
		return err
	}
	if err := checkOutFile(c, out, "fitted.hcl", append(topology.Inputs(), measured)...); err != nil {
		return badInput(err)
	}
	measurements, err := fit.Read(measured, topology.Plan)
	if err != nil {
		return badInput(err)
	}
	for _, warning := range measurements.Warnings {
		fmt.Fprintf(c.App.ErrWriter, "Warning: %s\n", warning)
	}
	report, err := fit.Plan(c.Context, topology.Plan, measurements)
	if _, few := errors.AsType[*fit.TooFewError](err); few {
		return badInput(fmt.Errorf("%s: %w", measured, err))
	} else if err != nil {
		return err
	}
	if out != "" {
		if err := errors.Join(os.MkdirAll(filepath.Dir(out), 0o777), topology.Save(out, topologies.Changes{Fitted: report.Networks})); err != nil {
			return err
		}
		report.Out = out
	}
	if c.Bool("json") {
		return printJSON(c, report)
	}
	return report.WriteText(c.App.Writer)
}

// checkOutFile keeps a command that writes a topology from replacing the one that it reads, or its other inputs.
func checkOutFile(c *cli.Context, out, example string, inputs ...string) error {
	existing, err := os.Stat(out)
	if err != nil {
		return nil //nolint:nilerr // there is nothing to lose
	}
	if existing.IsDir() {
		return fmt.Errorf("--out %s: this is a folder; name a file, such as %s", out, example)
	}
	path, _ := topologyPath(c) // it has been read
	for _, input := range append(inputs, path) {
		if read, err := os.Stat(input); err == nil && os.SameFile(read, existing) {
			return fmt.Errorf("--out %s: %s reads this file; name another", out, c.Command.Name)
		}
	}
	return nil
}
