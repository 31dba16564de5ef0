package app

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/study/links"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "links",
			Usage:     "list who hears whom, without running",
			ArgsUsage: "[FILE]",
			Description: `For each sender and receiver: the loss, the SNR, and the share of the link layer's usual frames
that are lost. A circuit's houses and sites are drawn from the seed, and its noise is the typical
one unless --at is given. Faults play no part. FILE is topo.hcl unless named.

Examples:
   remplictl links topo.hcl --device meter-7 --at 19:00
   remplictl links topo.hcl --all --csv > links.csv`,
			Flags: []cli.Flag{
				varFlag(), seedFlag(), jsonFlag(),
				&cli.BoolFlag{Name: "csv", DisableDefaultText: true, Usage: "print CSV"},
				&cli.BoolFlag{Name: "all", DisableDefaultText: true, Usage: "include pairs that are out of reach, and cut no table short"},
				&cli.StringFlag{Name: "device", Usage: "list only the links to and from the device with this `NAME`"},
				&cli.StringFlag{Name: "at", Usage: "take a circuit's noise at this `TIME` of day or of the run, as in 19:00 or 90m"},
			},
			Action: listLinks,
		}
	})
}

func listLinks(c *cli.Context) error {
	if c.Bool("csv") && c.Bool("json") {
		return usageError(c, "give --csv or --json, not both")
	}
	topology, err := loadTopology(c)
	if err != nil {
		return err
	}
	p := topology.Plan
	listing := &links.Listing{Plan: p, All: c.Bool("all"), Device: plan.None}
	if c.IsSet("at") {
		at, isTimeOfDay := circuit.ParseTimeOfDay(c.String("at"))
		if isTimeOfDay {
			at = p.Calendar.Next(at, 0)
		} else if at, err = topologies.ParseDuration(c.String("at")); err != nil || at < 0 {
			return usageError(c, "--at %.60q is neither a time of day, such as 19:00, nor a time of the run, such as 90m", c.String("at"))
		}
		listing.At = &at
	}
	if c.IsSet("device") {
		if listing.Device, err = oneDevice(p, c.String("device")); err != nil {
			return badInput(fmt.Errorf("--device: %w", err))
		}
	}
	switch {
	case c.Bool("json"):
		return listing.WriteJSON(c.Context, c.App.Writer)
	case c.Bool("csv"):
		return listing.WriteCSV(c.Context, c.App.Writer)
	}
	return listing.WriteText(c.Context, c.App.Writer)
}

func oneDevice(p *plan.Plan, name string) (int, error) {
	names := p.Names()
	found := names.Find(name)
	if len(found) > 1 {
		return 0, fmt.Errorf("%.200q fits %d devices, such as %q and %q; name one", name, len(found), p.Devices[found[0]].Name, p.Devices[found[1]].Name)
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if nearest, ok := names.Nearest(name); ok {
		return 0, fmt.Errorf("there is no device named %.200q. Did you mean %q?", name, nearest)
	}
	return 0, fmt.Errorf("there is no device named %.200q", name)
}
