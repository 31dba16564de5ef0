package app

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/show/reference"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "protocols",
			Usage:     "list the link layers, or the settings of one",
			ArgsUsage: "[NAME]",
			Description: `Examples:
   remplictl protocols
   remplictl protocols basic`,
			Action: listProtocols,
		}
	})
}

func listProtocols(c *cli.Context) error {
	var names []string
	for _, protocol := range parts(c).Protocols() {
		names = append(names, protocol.Name)
	}
	protocol := parts(c).Protocol(c.Args().First())
	switch {
	case c.NArg() == 0:
		reference.WriteLimits(c.App.Writer, parts(c).Protocols())
		return nil
	case c.NArg() > 1 || protocol == nil:
		return usageError(c, "protocols takes one of %s, not %.80q", strings.Join(names, ", "), strings.Join(c.Args().Slice(), " "))
	}
	for i, block := range reference.Blocks(protocol) {
		if i > 0 {
			fmt.Fprintln(c.App.Writer)
		}
		block.WriteText(c.App.Writer)
	}
	return nil
}
