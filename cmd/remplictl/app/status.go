package app

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/run/live/control"
	"github.com/remplictl/rempli/internal/run/live/tunnel"
	"github.com/remplictl/rempli/internal/show/output"
)

func init() {
	registerLive(0, cli.Command{
		Name:   "status",
		Usage:  "show the time, ports, logins, traffic and faults",
		Action: func(c *cli.Context) error { return showLive(c, "status", nil, writeStatus) },
	})
}

func writeStatus(w io.Writer, s *control.Status) {
	fmt.Fprintf(w, "%s: %s\n", s.Name, output.Size(s.Counts))
	writeClock(w, &s.Clock)
	fmt.Fprintf(w, "%s of %s logged in, %s reachable\n", output.Count(s.LoggedIn), output.Count(s.Slaves), output.Count(s.Reachable))
	if len(s.NotRunning) > 0 {
		fmt.Fprintln(w, "Not running:", output.Some(s.NotRunning))
	}
	fmt.Fprintf(w, "Commands from outside: %s succeeded, %s failed, %s under way; %s open\n",
		output.Count(s.Commands.Succeeded), output.Count(s.Commands.Failed), output.Count(s.Commands.Open), output.Plural(s.RCI.Channels, "RCI channel"))
	for _, v := range s.Violations {
		fmt.Fprintf(w, "Violation at %s in %s: %s\n", output.Seconds(v.AtS), v.Where, v.Text)
	}
	writePorts(w, s.Address, s.RCI, s.Tunnels)
	writeMeterPorts(w, s.Meters)
	writeSome(w, 2, []string{"Segment", "Protocol", "Slaves", "Logged in", "Frames"}, s.Segments, func(name string) []string {
		g := s.Segments[name]
		return []string{name, g.Protocol, output.Count(g.Slaves), output.Count(g.LoggedIn), output.Count(g.Frames)}
	})
	writeSome(w, 1, []string{"Traffic", "Offered", "Delivered", "Failed", "Pending", "Median"}, s.Traffic, func(name string) []string {
		t := s.Traffic[name]
		return []string{name, output.Count(t.Offered), output.Count(t.Delivered), output.Count(t.Failed), output.Count(t.Pending), output.Seconds(t.LatencyS.P50)}
	})
	writeSome(w, 3, []string{"Fault", "What", "State", "Affected", "Detected", "Recovered"}, s.Faults, func(name string) []string {
		f := s.Faults[name]
		return []string{name, f.Description, faultState(f), output.Count(len(f.Affected)), secondsOrDash(f.DetectionS), secondsOrDash(f.RecoveryS)}
	})
}

func faultState(f *control.Fault) string {
	switch {
	case !f.Injected:
		return "planned"
	case f.Active:
		return "active"
	}
	return "over"
}

func secondsOrDash(seconds *float64) string {
	if seconds == nil || *seconds == 0 {
		return "-"
	}
	return output.Seconds(*seconds)
}

// maxStatusRows keeps each table short, whatever the network's size.
const maxStatusRows = 20

func writeSome[T any](w io.Writer, textColumns int, header []string, items map[string]T, row func(name string) []string) {
	// Shorter names first puts live-2 before live-10.
	names := slices.SortedFunc(maps.Keys(items), func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	rows := [][]string{header}
	for _, name := range names[:min(len(names), maxStatusRows)] {
		rows = append(rows, row(name))
	}
	if len(names) > 0 {
		fmt.Fprintln(w)
		output.WriteTable(w, textColumns, rows)
	}
	if len(names) > maxStatusRows {
		fmt.Fprintf(w, "and %s more in `remplictl status --json`\n", output.Count(len(names)-maxStatusRows))
	}
}

func writePorts(w io.Writer, page string, rci control.RCIStatus, tunnels []tunnel.Status) {
	fmt.Fprintln(w)
	output.WriteTable(w, 2, [][]string{{"Map and API", "http://" + page + "/"}, {"RCI", rci.Address}})
	writeSome(w, 2, []string{"Exposed", "RCI"}, rci.Exposed, func(name string) []string { return []string{name, rci.Exposed[name]} })
	byName := map[string]tunnel.Status{}
	for _, t := range tunnels {
		byName[t.Name] = t
	}
	writeSome(w, 4, []string{"Tunnel", "Listens on", "Node", "Server", "Open", "Reset", "Bytes down", "Bytes up"}, byName, func(name string) []string {
		t := byName[name]
		return []string{name, t.Listen, t.Node, t.Connect, output.Count(t.Open), output.Count(t.Failed), output.Count(t.DownBytes), output.Count(t.UpBytes)}
	})
}
