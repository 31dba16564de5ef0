package app

import (
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	registerLive(0, cli.Command{
		Name:  "down",
		Usage: "end the run, and wait until its results are written",
		Action: func(c *cli.Context) error {
			return showLive(c, "down", struct{}{}, func(w io.Writer, end *control.Ending) {
				fmt.Fprintf(w, "%s\nEnded after %s with fingerprint %s. Results are in %s\n", end.Verdict, output.Seconds(end.SimulatedS), end.Fingerprint, end.Results)
			})
		},
	})
}
