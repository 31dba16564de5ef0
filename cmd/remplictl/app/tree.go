package app

import (
	"io"
	"net/url"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	registerLive(-1, cli.Command{
		Name:      "tree",
		Usage:     "show supervisors and their actors, with restart counts",
		ArgsUsage: "[DEVICE|GLOB|SEGMENT...]",
		Description: `Among many supervisors, those whose actors all run and have never restarted take one line.

Examples:
   remplictl tree
   remplictl tree bridge 'meter-1*'`,
		Action: func(c *cli.Context) error {
			return showLive(c, "tree?"+url.Values{"device": c.Args().Slice()}.Encode(), nil, writeTree)
		},
	})
}

func writeTree(w io.Writer, tree *control.Tree) {
	const many = 20
	supervisors := slices.Concat(tree.Devices, tree.Segments)
	rows := [][]string{{"Actor", "Kind", "State", "Restarts"}}
	for _, s := range supervisors {
		rows = append(rows, []string{s.Name, s.Kind, s.State, output.Count(s.Restarts)})
		if len(supervisors) > many && s.State == "running" && s.Restarts == 0 {
			continue
		}
		for i, actor := range s.Actors {
			branch := "├─ "
			if i == len(s.Actors)-1 {
				branch = "└─ "
			}
			rows = append(rows, []string{branch + actor.Name, "", actor.State, output.Count(actor.Restarts)})
		}
	}
	output.WriteTable(w, 3, rows)
}
