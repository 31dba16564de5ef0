package app

import (
	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/study/analysis"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "analyze",
			Aliases:   []string{"analyse"},
			Usage:     "work out polling cycles, repeater levels and reach without running",
			ArgsUsage: "[FILE]",
			Description: `For each REMPLI segment: the shortest polling cycle, each slave's best repeater
levels, and the slaves that are out of reach. For each TRLE segment: tiers, relay
delay and interference. Faults and traffic play no part. FILE is topo.hcl unless named.

Examples:
   remplictl analyze topo.hcl
   remplictl analyze topo.hcl --var meters=500 --json`,
			Flags: []cli.Flag{
				varFlag(), seedFlag(), durationFlag(), jsonFlag(),
				&cli.BoolFlag{Name: "all", DisableDefaultText: true, Usage: "do not cut long tables and lists short"},
			},
			Action: analyze,
		}
	})
}

func analyze(c *cli.Context) error {
	topology, err := loadTopology(c)
	if err != nil {
		return err
	}
	// The analysis has nothing to wind up, so Ctrl-C need not wait for it.
	done := make(chan *analysis.Report, 1)
	go func() { done <- analysis.Analyze(topology.Plan) }()
	select {
	case <-c.Done():
		return c.Err()
	case report := <-done:
		if c.Bool("json") {
			return printJSON(c, report)
		}
		return report.WriteText(c.App.Writer, topology.Plan, c.Bool("all"))
	}
}
