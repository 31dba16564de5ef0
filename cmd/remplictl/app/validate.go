package app

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "validate",
			Usage:     "check a topology without running it",
			ArgsUsage: "[FILE]",
			Description: `Reports every mistake at once, with its line. FILE is topo.hcl unless named.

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
	counts := topology.Plan.Counts()
	if c.Bool("json") {
		return printJSON(c, struct {
			result.Counts
			Nested result.Counts `json:"counts"`
		}{counts, counts})
	}
	verdict := "is valid"
	if n := len(topology.Warnings); n > 0 {
		verdict += ", with " + output.Plural(n, "warning")
	}
	_, err = fmt.Fprintf(c.App.Writer, "%s %s: %s.\n", topology.Plan.Name, verdict, output.Size(counts))
	return err
}
