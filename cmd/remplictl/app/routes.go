package app

import (
	"cmp"
	"fmt"
	"io"
	"net/url"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	registerLive(-1, cli.Command{
		Name:      "routes",
		Usage:     "show the ways that access points know to devices, best first",
		ArgsUsage: "[DEVICE|GLOB...]",
		Flags:     []cli.Flag{&cli.StringFlag{Name: "from", Usage: "show only what this `MASTER` knows: an access point or a bridge"}},
		Action: func(c *cli.Context) error {
			return showLive(c, "routes?"+url.Values{"device": c.Args().Slice(), "from": {c.String("from")}}.Encode(), nil, writeRoutes)
		},
	})
}

func writeRoutes(w io.Writer, known *control.Routes) {
	if len(known.Routes) == 0 {
		fmt.Fprintln(w, "No routes. Devices get them as they log in.")
		return
	}
	rows := [][]string{{"From", "To", "Via", "Address", "Hops", "Cost", "Status"}}
	for _, r := range known.Routes {
		rows = append(rows, []string{r.From, r.To, cmp.Or(r.Via, "direct"), fmt.Sprint(r.Address), output.Count(r.Hops), output.Seconds(r.CostS), fmt.Sprintf("%#02x", r.Status)})
	}
	output.WriteTable(w, 3, rows)
}
