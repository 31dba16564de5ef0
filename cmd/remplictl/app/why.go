package app

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live/recorder"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "why",
			Usage:     "explain one meter's result: its path, its margin and the cause of a miss",
			ArgsUsage: "DIR [DEVICE]",
			Description: `DIR is a results folder, and nothing else is read. DEVICE is a device's name, or what the grid file
calls its load or bus. Without it, all devices that were missed are listed by cause.

Examples:
   remplictl why baseline
   remplictl why baseline meter-7 --json`,
			Flags:  []cli.Flag{jsonFlag()},
			Action: why,
		}
	})
}

func why(c *cli.Context) error {
	if c.NArg() < 1 || c.NArg() > 2 {
		return usageError(c, "name a results folder and a device, as in `remplictl why results/run meter-7`")
	}
	r, file, err := output.ReadResult(c.Args().First())
	if err != nil {
		return badInput(err)
	}
	if c.NArg() == 1 {
		return listCauses(c, r, repeatCommand(file))
	}
	device, err := output.FindDevice(r, c.Args().Get(1))
	if err != nil {
		return badInput(err)
	}
	account := output.NewAccount(r, device, repeatCommand(file))
	if c.Bool("json") {
		return printJSON(c, account)
	}
	return account.Write(c.App.Writer)
}

func listCauses(c *cli.Context, r *result.Result, again string) error {
	listing := struct {
		Causes     []output.CauseGroup `json:"causes"`
		Incomplete string              `json:"incomplete,omitempty"`
	}{}
	for _, d := range r.Devices {
		if d.Why == nil {
			listing.Incomplete = output.Unexplained(again)
			break
		}
	}
	if c.Bool("json") {
		listing.Causes = output.CauseGroups(r)
		return printJSON(c, listing)
	}
	if !output.WriteCauses(c.App.Writer, r, math.MaxInt) {
		fmt.Fprintln(c.App.Writer, "No device had a failure, and all are logged in at the end.")
	}
	if listing.Incomplete != "" {
		fmt.Fprintf(c.App.Writer, "\n%s\n", listing.Incomplete)
	}
	return nil
}

// repeatCommand is the command that makes a result file again.
func repeatCommand(file string) string {
	folder := filepath.Dir(file)
	has := func(name string) bool {
		_, err := os.Stat(filepath.Join(folder, name))
		return err == nil
	}
	switch {
	case has(recorder.File):
		return "remplictl replay " + output.ShellWord(folder) + " --out NEW"
	case has(output.ResolvedFile):
		return "remplictl up " + output.ShellWord(filepath.Join(folder, output.ResolvedFile)) + " --out NEW"
	}
	return "remplictl up FILE --out NEW"
}
