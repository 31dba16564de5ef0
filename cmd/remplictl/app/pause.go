package app

import (
	"fmt"
	"io"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/control"
)

// The commands that move a live network's clock.

func init() {
	registerLive(0, cli.Command{
		Name:   "pause",
		Usage:  "stop simulated time",
		Action: func(c *cli.Context) error { return showLive(c, "pause", struct{}{}, writeClock) },
	})
	registerLive(0, cli.Command{
		Name:   "resume",
		Usage:  "let simulated time go on",
		Action: func(c *cli.Context) error { return showLive(c, "resume", struct{}{}, writeClock) },
	})
	registerLive(1, cli.Command{
		Name:        "step",
		Usage:       "let some simulated time pass at once, then pause",
		ArgsUsage:   "[TIME]",
		Description: "TIME is 1s unless given, as in 250ms, 30s or 15m.",
		Action: func(c *cli.Context) error {
			return showLive(c, "step", control.Step{Duration: c.Args().First()}, writeClock)
		},
	})
	registerLive(1, cli.Command{
		Name:      "speed",
		Usage:     "set the simulated seconds per second",
		ArgsUsage: "X",
		Action: func(c *cli.Context) error {
			speed, err := live.ParseSpeed(c.Args().First())
			if err != nil {
				return usageError(c, "%v", err)
			}
			return showLive(c, "speed", control.Speed{Speed: speed}, writeClock)
		},
	})
}

func writeClock(w io.Writer, clock *live.Clock) {
	now := time.Duration(clock.SimulatedS * float64(time.Second)).Round(time.Millisecond)
	switch {
	case clock.Paused:
		fmt.Fprintf(w, "Paused at %s; the speed is %g\n", now, clock.Speed)
	case clock.KeepingUp:
		fmt.Fprintf(w, "At %s, running at speed %g\n", now, clock.Speed)
	default:
		fmt.Fprintf(w, "At %s; cannot keep up with speed %g, and runs at about %.3g\n", now, clock.Speed, clock.ActualSpeed)
	}
}
