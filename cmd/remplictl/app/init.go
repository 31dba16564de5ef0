package app

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/suggest"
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
   remplictl init --grid feeder/Master.dss
   remplictl init --grid cables.csv --meters load --length-unit m`,
			Flags: append([]cli.Flag{
				&cli.BoolFlag{Name: "list", DisableDefaultText: true, Usage: "name the bundled examples"},
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Value: defaultTopology, Usage: "write to `FILE`, or with - to stdout"},
				forceFlag("overwrite the file if it exists"),
			}, gridFlags()...),
			Action: initTopology,
		}
	})
}

func initTopology(c *cli.Context) error {
	if c.NArg() > 1 || c.NArg() == 1 && c.IsSet("grid") {
		return usageError(c, "init takes one example, or --grid")
	}
	if stray := strayGridFlag(c); stray != "" {
		return usageError(c, "--%s goes with --grid", stray)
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
	var example topologies.Example
	var description string
	var err error
	if c.IsSet("grid") {
		example.Source, description, err = gridStarter(c, path)
	} else {
		example, err = starter(c)
	}
	if err != nil {
		return badInput(err)
	}
	fmt.Fprint(c.App.ErrWriter, description)
	if path == "-" {
		if len(example.Files) > 0 {
			return usageError(c, "the example %s is several files, so --out must name one", example.Name)
		}
		_, err = fmt.Fprint(c.App.Writer, example.Source)
		return err
	}
	if err := writeExample(example, path, c.Bool("force")); err != nil {
		return err
	}
	_, err = fmt.Fprintf(c.App.Writer, "Wrote %s. Run it with: remplictl up %[1]s\n", path)
	return err
}

// writeExample writes nothing if any of the files is in the way.
func writeExample(example topologies.Example, path string, overwrite bool) error {
	files := map[string]string{path: example.Source}
	for name, text := range example.Files {
		companion := filepath.Join(filepath.Dir(path), name)
		if existing, _ := os.ReadFile(companion); string(existing) != text {
			files[companion] = text
		}
	}
	paths := slices.Sorted(maps.Keys(files))
	for _, path := range paths {
		if _, err := os.Lstat(path); err == nil && !overwrite {
			return badInput(fmt.Errorf("%s exists. Choose another place with --out, or add --force to overwrite it", path))
		}
	}
	for _, path := range paths {
		if err := os.WriteFile(path, []byte(files[path]), 0o666); err != nil {
			return badInput(output.WriteError(path, err))
		}
	}
	return nil
}

func starter(c *cli.Context) (none topologies.Example, err error) {
	name := topologies.DefaultExample
	if c.NArg() == 1 {
		name = strings.TrimSuffix(c.Args().First(), ".hcl")
	}
	var known []string
	for _, example := range topologies.Examples() {
		if example.Name == name {
			return example, nil
		}
		known = append(known, example.Name)
	}
	if nearest, ok := suggest.Nearest(name, known); ok {
		return none, fmt.Errorf("there is no example named %q. Did you mean %q?", name, nearest)
	}
	return none, fmt.Errorf("there is no example named %q. The examples are %s", name, strings.Join(known, ", "))
}

func relativeTo(folder, path string) string {
	folder, _ = filepath.Abs(folder)
	path, _ = filepath.Abs(path)
	if relative, err := filepath.Rel(folder, path); err == nil {
		return relative
	}
	return path
}
