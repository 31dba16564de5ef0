package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/output"
	"github.com/remplictl/rempli/internal/suggest"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "init",
			Usage:     "write a commented topology to start from",
			ArgsUsage: "[EXAMPLE]",
			Description: `Examples:
   remplictl init
   remplictl init --list
   remplictl init redundant --out redundant.hcl
   remplictl init --grid feeder/Master.dss`,
			Flags: []cli.Flag{
				&cli.BoolFlag{Name: "list", DisableDefaultText: true, Usage: "name the bundled examples"},
				&cli.StringFlag{Name: "grid", Usage: "write a topology around a pandapower or OpenDSS `FILE`"},
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Value: defaultTopology, Usage: "write to `FILE`, or with - to stdout"},
				forceFlag("overwrite the file if it exists"),
			},
			Action: initTopology,
		}
	})
}

func initTopology(c *cli.Context) error {
	if c.NArg() > 1 || c.NArg() == 1 && c.IsSet("grid") {
		return usageError(c, "init takes one example, or --grid")
	}
	if c.Bool("list") {
		var rows [][]string
		for _, example := range topologies.Examples() {
			rows = append(rows, []string{example.Name, example.Summary})
		}
		output.WriteTable(c.App.Writer, 2, rows)
		return nil
	}
	path := c.String("out")
	source, err := starter(c, path)
	if err != nil {
		return badInput(err)
	}
	if path == "-" {
		_, err = fmt.Fprint(c.App.Writer, source)
		return err
	}
	if err := writeNew(path, source, c.Bool("force")); err != nil {
		return err
	}
	_, err = fmt.Fprintf(c.App.Writer, "Wrote %s. Run it with: remplictl up %[1]s\n", path)
	return err
}

func starter(c *cli.Context, path string) (string, error) {
	if c.IsSet("grid") {
		return gridStarter(c, path)
	}
	name := topologies.DefaultExample
	if c.NArg() == 1 {
		name = strings.TrimSuffix(c.Args().First(), ".hcl")
	}
	var known []string
	for _, example := range topologies.Examples() {
		if example.Name == name {
			return example.Source, nil
		}
		known = append(known, example.Name)
	}
	if nearest, ok := suggest.Nearest(name, known); ok {
		return "", fmt.Errorf("there is no example named %q. Did you mean %q?", name, nearest)
	}
	return "", fmt.Errorf("there is no example named %q. The examples are %s", name, strings.Join(known, ", "))
}

// gridStarter returns a topology only if it loads.
func gridStarter(c *cli.Context, path string) (string, error) {
	grid, folder := c.String("grid"), filepath.Dir(path)
	if _, err := os.Stat(grid); err != nil {
		return "", fmt.Errorf("--grid: %w", err)
	}
	if !filepath.IsAbs(grid) {
		grid = relativeTo(folder, grid)
	}
	source := gridTopology(filepath.ToSlash(grid))
	topology, err := topologies.Parse([]byte(source), path, folder, topologies.Options{})
	if err != nil {
		return "", err
	}
	for _, warning := range topology.Warnings {
		fmt.Fprintf(c.App.ErrWriter, "Warning: %s\n", warning.Message)
	}
	fmt.Fprintf(c.App.ErrWriter, "%s has %s.\n", c.String("grid"), output.Size(topology.Plan.Counts()))
	return source, nil
}

func relativeTo(folder, path string) string {
	folder, _ = filepath.Abs(folder)
	path, _ = filepath.Abs(path)
	if relative, err := filepath.Rel(folder, path); err == nil {
		return relative
	}
	return path
}

func writeNew(path, text string, overwrite bool) error {
	mode := os.O_EXCL
	if overwrite {
		mode = os.O_TRUNC
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|mode, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return badInput(fmt.Errorf("%s exists. Choose another file with --out, or add --force to overwrite it", path))
	} else if err != nil {
		return badInput(output.WriteError(path, err))
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return output.WriteError(path, err)
	}
	return nil
}
