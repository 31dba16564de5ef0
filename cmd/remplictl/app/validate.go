package app

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "validate",
			Usage:     "check a topology without running it",
			ArgsUsage: "[FILE]",
			Description: `Reports every mistake at once, with its line, and describes each imported grid.
FILE is topo.hcl unless named.

Examples:
   remplictl validate topo.hcl
   remplictl validate topo.hcl --var meters=500 --json`,
			Flags:  []cli.Flag{varFlag(), seedFlag(), durationFlag(), jsonFlag()},
			Action: validate,
		}
	})
}

func validate(c *cli.Context) error {
	topology, err := loadTopology(c)
	if err != nil {
		return err
	}
	warnOfCircuitReach(c.App.ErrWriter, topology.Plan)
	counts := topology.Plan.Counts()
	if c.Bool("json") {
		grids := map[string]plan.GridSummary{}
		for _, g := range topology.Plan.Grids {
			grids[g.Name] = g.Summary
		}
		return printJSON(c, struct {
			result.Counts
			Nested result.Counts               `json:"counts"`
			Grids  map[string]plan.GridSummary `json:"grids"`
		}{counts, counts, grids})
	}
	verdict := "is valid"
	if n := len(topology.Warnings); n > 0 {
		verdict += ", with " + output.Plural(n, "warning")
	}
	_, err = fmt.Fprintf(c.App.Writer, "%s %s: %s.\n", topology.Plan.Name, verdict, output.Size(counts))
	for _, g := range topology.Plan.Grids {
		fmt.Fprintf(c.App.Writer, "Grid %q:\n", g.Name)
		output.WriteGrid(c.App.Writer, &g.Summary)
	}
	return err
}
