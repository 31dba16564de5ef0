// Package app is the commands of remplictl, so that another program can be a
// whole remplictl with link layers, channel models and applications of its own.
//
// Each command is one file that calls register from its init function.
package app

import (
	"context"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/launch"
)

// Main runs the command line and exits. Every command knows the parts that are
// given with [rempli.LinkLayer], [rempli.ChannelModel] and [rempli.Application].
// Other options have no effect, since flags set those.
func Main(with ...rempli.Option) {
	os.Exit(finish(run(untilSignalled(), os.Args, launch.Apply(with).Parts), os.Stderr))
}

// makers run after every init function, so that files can extend each other's commands.
var makers []func() *cli.Command

// register adds a command. Its action's context ends at Ctrl-C, and any error
// that it returns gives status 3 unless made by badInput or exitWith.
func register(command func() *cli.Command) { makers = append(makers, command) }

func run(ctx context.Context, args []string, parts plan.Parts) error {
	app := &cli.App{
		Name:    "remplictl",
		Usage:   "run a power-line metering network on simulated time",
		Version: version(),
		Description: `To begin:
   remplictl init           writes topo.hcl
   remplictl up topo.hcl    runs it

Exit status: 0 fine, 1 an expectation or invariant failed, 2 bad input, 3 the run could not finish.`,
		UsageText:                 "remplictl COMMAND [arguments and options, in any order]",
		Metadata:                  map[string]any{partsKey: parts},
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {},
	}
	for _, newCommand := range makers {
		app.Commands = append(app.Commands, newCommand())
	}
	slices.SortFunc(app.Commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	prepare(app.Commands)
	ordered, err := flagsFirst(app.Commands, args[1:])
	if err == nil {
		err = app.RunContext(ctx, append(args[:1:1], ordered...))
	}
	return withStatus(statusBadInput, err)
}

// prepare tells the errors of actions from those of the command line.
func prepare(commands []*cli.Command) {
	for _, command := range commands {
		command.HideHelpCommand = true
		command.OnUsageError = func(c *cli.Context, err error, _ bool) error { return usageError(c, "%v", err) }
		if action := command.Action; action != nil {
			command.Action = func(c *cli.Context) error { return withStatus(statusUnfinished, action(c)) }
		}
		prepare(command.Subcommands)
	}
}
