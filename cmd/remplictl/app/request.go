package app

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	registerLive(-1, cli.Command{
		Name:      "request",
		Usage:     "send a request to devices and wait for their responses",
		ArgsUsage: "DEVICE|GLOB|ADDRESS...",
		Description: `A node echoes the data, unless a program has its notification channel. The status is 1 if any request fails.

Examples:
   remplictl request meter-3 --data hello
   remplictl request 'meter-*' --size 200 --priority critical
   remplictl request meter-3 --service alarm --hex 01ff`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "data", Usage: "send this `TEXT`"},
			&cli.StringFlag{Name: "hex", Usage: "send these `BYTES`"},
			&cli.IntFlag{Name: "size", Usage: "fill the data up to `N` bytes", DefaultText: "16 without --data or --hex"},
			&cli.StringFlag{Name: "service", Value: "request", Usage: "use the `SERVICE` request, send, status, or alarm, which the device raises"},
			&cli.StringFlag{Name: "from", Usage: "issue it at this `ACCESS_POINT`", DefaultText: "the first with a route"},
			&cli.StringFlag{Name: "priority", Value: "normal", Usage: "`PRIORITY`: critical, emergency, normal or background"},
			&cli.StringFlag{Name: "timeout", Usage: "give up after this simulated `TIME`", DefaultText: "as for traffic"},
			&cli.UintFlag{Name: "application", Usage: "deliver it to application `N`"},
		},
		Action: request,
	})
}

func request(c *cli.Context) (err error) {
	body := &control.Request{
		Devices: c.Args().Slice(), Service: c.String("service"), From: c.String("from"), Priority: c.String("priority"),
		Timeout: c.String("timeout"), Application: uint16(c.Uint("application")), Data: []byte(c.String("data")), Size: c.Int("size"),
	}
	switch {
	case c.NArg() == 0:
		return usageError(c, "name a device, as in `remplictl request meter-0`")
	case c.Uint("application") > math.MaxUint16:
		return usageError(c, "--application takes a number from 0 to %d", math.MaxUint16)
	case c.IsSet("hex") && c.IsSet("data"):
		return usageError(c, "give --data or --hex, not both")
	case c.IsSet("hex"):
		if body.Data, err = hex.DecodeString(strings.TrimPrefix(strings.ReplaceAll(c.String("hex"), " ", ""), "0x")); err != nil {
			return usageError(c, "--hex takes pairs of hexadecimal digits, such as 01ff")
		}
	case !c.IsSet("data") && !c.IsSet("size"):
		body.Size = 16
	}
	defer time.AfterFunc(time.Second, func() { warnIfPaused(c) }).Stop()
	answer, err := callLive(c, "request", body, writeReplies)
	if err == nil && slices.ContainsFunc(answer.Replies, func(r control.Reply) bool { return !r.OK }) {
		return exitWith(statusFailed)
	}
	return err
}

func warnIfPaused(c *cli.Context) {
	var status control.Status
	if client, err := liveClient(c); err == nil && client.Call(c.Context, "status", nil, &status) == nil && status.Paused {
		fmt.Fprintln(c.App.ErrWriter, "The network is paused, so this waits for `remplictl resume` or `remplictl step`.")
	}
}

func writeReplies(w io.Writer, answer *control.Replies) {
	rows, reasons := [][]string{{"Device", "From", "Outcome", "Response", "Time"}}, []string{}
	for _, r := range answer.Replies {
		rows = append(rows, []string{r.Device, r.From, cmp.Or(r.Failure, "ok"), describeResponse(&r), output.Seconds(r.LatencyS)})
		if reason := r.Failure + ": " + r.Text; !r.OK && !slices.Contains(reasons, reason) {
			reasons = append(reasons, reason)
		}
	}
	output.WriteTable(w, 4, rows)
	for _, reason := range reasons {
		fmt.Fprintln(w, reason)
	}
}

func describeResponse(r *control.Reply) string {
	const shownBytes = 16
	switch {
	case r.Status != nil:
		return fmt.Sprintf("status %#02x", *r.Status)
	case len(r.Data) == 0:
		return "-"
	case len(r.Data) <= 3*shownBytes && !slices.ContainsFunc(r.Data, func(b byte) bool { return b < ' ' || b > '~' }):
		return fmt.Sprintf("%q", r.Data)
	case len(r.Data) <= shownBytes:
		return hex.EncodeToString(r.Data)
	}
	return fmt.Sprintf("%x... (%s)", r.Data[:shownBytes], output.Plural(len(r.Data), "byte"))
}
