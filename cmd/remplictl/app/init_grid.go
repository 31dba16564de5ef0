package app

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/topologies"
)

// gridOptions are the options of init that become attributes of the grid block as they are.
var gridOptions = [][2]string{
	{"meters", "with --grid: one meter for each bus with loads, or for each load or customer: `bus|load`"},
	{"access-point-at", "with --grid: put access points at each `transformer|source|secondary`"},
	{"length-unit", "with --grid: the `UNIT` of lengths that have none, such as m, km, ft or kft"},
	{"format", "with --grid: read it as this `FORMAT`, whatever it looks like"},
	{"source", "with --grid: the `BUS` that feeds a cable list or a GeoJSON file"},
}

func gridFlags() []cli.Flag {
	flags := []cli.Flag{&cli.StringFlag{Name: "grid", Usage: "write a topology around the grid in this `FILE`, folder or zip"}}
	for _, option := range gridOptions {
		flags = append(flags, &cli.StringFlag{Name: option[0], Usage: option[1]})
	}
	return append(flags, &cli.StringSliceFlag{Name: "column", Usage: "with --grid: say which heading holds what, as `PURPOSE=HEADING`"})
}

// strayGridFlag is an option that is set without --grid, or "".
func strayGridFlag(c *cli.Context) string {
	for _, flag := range gridFlags() {
		if name := flag.Names()[0]; c.IsSet(name) && !c.IsSet("grid") {
			return name
		}
	}
	return ""
}

// metersWorthAConcentrator is the size of low-voltage network from which init gives each an access point.
const metersWorthAConcentrator = 10

// lowVoltageProtocol is the one of ours that meters in the field speak.
const lowVoltageProtocol = "g3"

// onlyLowVoltage reports whether a grid's meters are all at low voltage, with no bridge on their way.
func onlyLowVoltage(p *plan.Plan) bool {
	s := p.Grids[0].Summary
	return s.Meters > 0 && s.LVMeters == s.Meters && p.Counts().Bridges == 0
}

// gridStarter returns a topology only if it loads, and with it the lines that describe the import.
func gridStarter(c *cli.Context, path string) (source, description string, err error) {
	draft, err := newGridDraft(c, filepath.Dir(path))
	if err != nil {
		return "", "", err
	}
	topology, err := draft.load(path)
	var choices strings.Builder
	if err == nil && !c.IsSet("meters") && topology.Plan.Grids[0].Summary.Customers > 0 {
		draft.attributes["meters"] = "load"
		choices.WriteString("Chose meters = \"load\", as the file counts customers.\n")
		topology, err = draft.load(path)
	}
	if err == nil && !c.IsSet("access-point-at") {
		if s := topology.Plan.Grids[0].Summary; s.LVNetworks > 0 && s.LVMeters >= metersWorthAConcentrator*s.LVNetworks {
			draft.attributes["access_point_at"] = "secondary"
			fmt.Fprintf(&choices, "Chose access_point_at = \"secondary\", an access point for each low-voltage network, as they average %.0f meters.\n",
				float64(s.LVMeters)/float64(s.LVNetworks))
			topology, err = draft.load(path)
		}
	}
	if err == nil && onlyLowVoltage(topology.Plan) {
		draft.protocol = lowVoltageProtocol
		fmt.Fprintf(&choices, "Chose protocol = %q, as a variable, since all networks are of low voltage.\n", draft.protocol)
		topology, err = draft.load(path)
	}
	if err != nil {
		return "", "", err
	}
	draft.formation = topology.Plan.Formation()
	for _, warning := range topology.Warnings {
		fmt.Fprintf(c.App.ErrWriter, "Warning: %s\n", warning.Message)
	}
	warnOfCircuitReach(c.App.ErrWriter, topology.Plan)
	var text strings.Builder
	fmt.Fprintf(&text, "%s%s has %s.\n", &choices, c.String("grid"), output.Size(topology.Plan.Counts()))
	output.WriteGrid(&text, &topology.Plan.Grids[0].Summary)
	return draft.text(), text.String(), nil
}

func newGridDraft(c *cli.Context, folder string) (*gridDraft, error) {
	file := c.String("grid")
	if _, err := os.Stat(file); err != nil {
		return nil, fmt.Errorf("--grid: %w", err)
	}
	if !filepath.IsAbs(file) {
		file = relativeTo(folder, file)
	}
	draft := &gridDraft{attributes: map[string]string{"file": filepath.ToSlash(file)}, columns: map[string]string{}}
	for _, option := range gridOptions {
		if c.IsSet(option[0]) {
			draft.attributes[strings.ReplaceAll(option[0], "-", "_")] = c.String(option[0])
		}
	}
	for _, pair := range c.StringSlice("column") {
		purpose, heading, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, fmt.Errorf("--column %.100q: write PURPOSE=HEADING, as in --column length=Metres", pair)
		}
		draft.columns[purpose] = heading
	}
	return draft, nil
}

func (d *gridDraft) load(path string) (*topologies.Topology, error) {
	topology, err := topologies.Parse([]byte(d.text()), path, filepath.Dir(path), topologies.Options{})
	// The user has not seen the topology, so its line numbers would only mislead.
	if found, ok := errors.AsType[topologies.Diagnostics](err); ok {
		for _, mistake := range found {
			if !mistake.Warning {
				return nil, errors.New(mistake.Message)
			}
		}
	}
	return topology, err
}
