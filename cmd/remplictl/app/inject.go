package app

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live/control"
)

// faultAttributes are the options that become a fault block's attributes as they are.
var faultAttributes = [][2]string{
	{"name", "call the fault `NAME` in place of live-1, live-2, ..."},
	{"at", "strike after this `TIME` from now"},
	{"duration", "end each strike after this `TIME`; without it, the fault lasts until cleared"},
	{"every", "strike again after each `TIME`"},
	{"mtbf", "strike at random, with this mean `TIME` between failures"},
	{"mttr", "end each strike at random, after this mean `TIME`"},
	{"count", "strike at most `N` times"},
	{"stop", "begin no strike after this `TIME` from now"},
	{"grid", "cable_cut: the line is in the grid with this `NAME`"},
	{"per", "noise: spoil this `SHARE` of frames"},
	{"corrupt", "noise: deliver this `SHARE` of spoiled frames with wrong bytes"},
	{"burst", "noise: come in bursts of this mean `TIME`"},
	{"gap", "noise: with this mean `TIME` between bursts"},
}

func init() {
	flags := []cli.Flag{
		&cli.BoolFlag{Name: "clear", DisableDefaultText: true, Usage: "end the injected fault with this name, those at this device, or all"},
		&cli.StringSliceFlag{Name: "target", Hidden: true}, &cli.StringSliceFlag{Name: "segment", Hidden: true}, &cli.StringSliceFlag{Name: "line", Hidden: true},
		&cli.StringSliceFlag{Name: "between", Usage: "link_down, partition: cut the links from the targets to these `DEVICES` only"},
		&cli.BoolFlag{Name: "one-way", DisableDefaultText: true, Usage: "link_down, partition: cut only what the targets send"},
	}
	for _, attribute := range faultAttributes {
		flags = append(flags, &cli.StringFlag{Name: attribute[0], Usage: attribute[1]})
	}
	registerLive(-1, cli.Command{
		Name:      "inject",
		Usage:     "strike a fault, or clear it",
		ArgsUsage: "KIND [TARGET...]",
		Description: `KIND is power_off, crash, hang, link_down, partition, noise or cable_cut, as in a fault block.
Targets are names or globs: devices, device/actor for crash and hang, segments or devices for noise,
and the grid's lines for cable_cut.

Examples:
   remplictl inject power_off bridge
   remplictl inject --clear bridge
   remplictl inject crash 'meter-*/qm'
   remplictl inject link_down bridge --between meter-2 --duration 5m
   remplictl inject noise street --per 0.3
   remplictl inject cable_cut L12 --duration 10m`,
		Flags:  flags,
		Action: inject,
	})
}

func inject(c *cli.Context) error {
	switch {
	case c.Bool("clear"):
		return clearFaults(c, c.Args().Slice())
	case c.Args().First() == "clear":
		return clearFaults(c, c.Args().Tail())
	case c.NArg() == 0:
		return usageError(c, "say what to break, as in `remplictl inject power_off bridge`")
	}
	kind := plan.FaultKind(strings.ReplaceAll(c.Args().First(), "-", "_"))
	block := map[string]any{"kind": kind}
	for _, attribute := range faultAttributes {
		if c.IsSet(attribute[0]) {
			block[attribute[0]] = c.String(attribute[0])
		}
	}
	if c.Bool("one-way") {
		block["one_way"] = true
	}
	targets, others := slices.Concat(c.Args().Tail(), c.StringSlice("target"), c.StringSlice("segment"), c.StringSlice("line")), c.StringSlice("between")
	switch {
	case len(others) > 0 && len(targets) == 0:
		return usageError(c, "--between is the other side of the targets, as in `remplictl inject link_down bridge --between meter-2`")
	case len(others) > 0:
		block["between"] = [][]string{targets, others}
	case kind == plan.CableCut && len(targets) == 0:
		return usageError(c, "name a line of the grid, as in `remplictl inject cable_cut L12`")
	case kind == plan.CableCut:
		block["line"] = targets
	case len(targets) == 0 && kind != plan.Noise:
		return usageError(c, "name a target, as in `remplictl inject %s meter-0`", kind)
	case kind != plan.Noise:
		block["target"] = targets
	case len(targets) > 0:
		block["segment"] = targets
	}
	return showLive(c, "inject", block, writeFaults("Injected"))
}

func clearFaults(c *cli.Context, names []string) error {
	if len(names) > 1 {
		return usageError(c, "--clear takes the name of one fault or device, or none for all")
	}
	return showLive(c, "clear", control.Clearing{Name: strings.Join(names, ""), All: len(names) == 0}, writeFaults("Cleared"))
}

func writeFaults(verb string) func(io.Writer, *control.Faults) {
	return func(w io.Writer, answer *control.Faults) {
		if len(answer.Faults) == 0 {
			fmt.Fprintln(w, "No injected fault is active.")
		}
		for _, fault := range answer.Faults {
			fmt.Fprintf(w, "%s %s: %s\n", verb, fault.Name, fault.Description)
		}
	}
}
