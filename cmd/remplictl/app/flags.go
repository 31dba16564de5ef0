package app

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/topologies"
)

// The flags that commands share, each followed by what reads it.

// defaultTopology is what init writes and other commands read when no file is named.
const defaultTopology = "topo.hcl"

func varFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "var", KeepSpace: true, Usage: "set a variable, as `NAME=VALUE`"}
}

func seedFlag() cli.Flag {
	return &cli.StringFlag{Name: "seed", Usage: "use seed `N` in place of the file's"}
}

func durationFlag() cli.Flag {
	return &cli.StringFlag{Name: "duration", Usage: "simulate this `TIME`, such as 90s, 2h or 7d, in place of the file's"}
}

// topologyOptions reads --var, --seed and --duration, where the command has them.
func topologyOptions(c *cli.Context) (topologies.Options, error) {
	options := topologies.Options{Vars: map[string]string{}}
	for _, setting := range c.StringSlice("var") {
		name, value, ok := strings.Cut(setting, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return options, usageError(c, "--var takes NAME=VALUE, not %q", setting)
		}
		options.Vars[name] = value
	}
	if c.IsSet("seed") {
		seed, err := strconv.ParseUint(c.String("seed"), 10, 64)
		if err != nil {
			return options, usageError(c, "--seed takes a whole number from 0 to 2^64-1, not %q", c.String("seed"))
		}
		options.Seed = &seed
	}
	if c.IsSet("duration") {
		duration, err := topologies.ParseDuration(c.String("duration"))
		if err != nil {
			return options, badInput(fmt.Errorf("--duration: %w", err))
		}
		options.Duration = &duration
	}
	return options, nil
}

// topologyPath is the command's one argument.
func topologyPath(c *cli.Context) (string, error) {
	switch c.NArg() {
	case 0:
		if _, err := os.Stat(defaultTopology); err != nil {
			return "", badInput(fmt.Errorf("name a topology file, as in `remplictl %s %s`; `remplictl init` writes one", c.Command.Name, defaultTopology))
		}
		return defaultTopology, nil
	case 1:
		return c.Args().First(), nil
	}
	return "", usageError(c, "%s takes one topology file, and got %q", c.Command.Name, c.Args().Slice())
}

func threadsFlag() cli.Flag {
	return &cli.StringFlag{Name: "threads", Usage: "compute on up to `N` threads; the result is the same for any number", DefaultText: "as many cores as help"}
}

func threadCount(c *cli.Context) (int, error) {
	threads, err := askedThreads(c)
	return cmp.Or(threads, runtime.GOMAXPROCS(0)), err
}

// askedThreads is 0 if the choice is left open.
func askedThreads(c *cli.Context) (int, error) {
	const maxThreads = 4096
	if !c.IsSet("threads") || c.String("threads") == "0" {
		return 0, nil
	}
	threads, err := strconv.Atoi(c.String("threads"))
	if err != nil || threads < 1 || threads > maxThreads {
		return 0, usageError(c, "--threads takes a whole number from 1 to %d, not %q", maxThreads, c.String("threads"))
	}
	return threads, nil
}

func jsonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "json", DisableDefaultText: true, Usage: "print JSON and nothing else on stdout"}
}

func printJSON(c *cli.Context, value any) error {
	encoder := json.NewEncoder(c.App.Writer)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func outFlag() cli.Flag {
	return &cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the results into `DIR`", DefaultText: "a new folder under results/"}
}

func forceFlag(usage string) cli.Flag {
	return &cli.BoolFlag{Name: "force", DisableDefaultText: true, Usage: usage}
}

func logLevelFlag() cli.Flag {
	return &cli.StringFlag{Name: "log-level", Value: "warn", Usage: "log to stderr from `LEVEL` up: trace, debug, info, warn, error or off"}
}

func newLogger(c *cli.Context) (hclog.Logger, error) {
	level := hclog.LevelFromString(c.String("log-level"))
	if level == hclog.NoLevel {
		return nil, usageError(c, "--log-level takes trace, debug, info, warn, error or off, not %q", c.String("log-level"))
	}
	// Lines carry simulated time; the wall clock would only make two runs' logs differ.
	return hclog.New(&hclog.LoggerOptions{Level: level, Output: c.App.ErrWriter, DisableTime: true}), nil
}
