package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		flags := []cli.Flag{
			varFlag(), seedFlag(), durationFlag(), threadsFlag(),
			outFlag(), forceFlag("replace an earlier run in the --out folder"), jsonFlag(), logLevelFlag(),
		}
		for _, extension := range upExtensions {
			flags = append(flags, extension.flags...)
		}
		return &cli.Command{
			Name:      "up",
			Usage:     "run a topology, print a summary and write a results folder",
			ArgsUsage: "[FILE]",
			Description: `FILE is topo.hcl unless named. Ctrl-C stops the run and keeps what it has so far.

Examples:
   remplictl up topo.hcl
   remplictl up topo.hcl --var meters=40 --seed 7 --duration 2h
   remplictl up topo.hcl --out baseline --json`,
			Flags:  flags,
			Action: up,
		}
	})
}

// upExtension is a feature of up in a file of its own, which appends it to
// upExtensions from its init function. Any field may be left out.
type upExtension struct {
	flags []cli.Flag
	files []string // globs for what it writes into the results folder

	// check refuses bad options before anything is written. There is no folder yet.
	check func(*upRun) error
	// before may change the options and replace or wrap execute.
	before func(*upRun) error
	// after sees the result once result.json is written, also that of a partial run.
	after func(*upRun, *result.Result) error
}

var upExtensions []upExtension

// upRun is one call of up.
type upRun struct {
	cli      *cli.Context
	network  network
	topology *topologies.Topology
	options  *engine.Options // the network's
	results  *rempli.Folder
	folder   *output.Folder // the same, for further files
	execute  func(context.Context) (*result.Result, error)
	// stoppable is set by a check whose feature can end a run of duration 0.
	stoppable bool
	// endedAsMeant keeps a partial run from counting as unfinished.
	endedAsMeant bool
	// unsaved is why files of the run are missing, once it has been reported.
	unsaved error
	// cleanups run in reverse when up ends, however it does.
	cleanups []func()
}

func up(c *cli.Context) error {
	n, err := loadNetwork(c)
	if err != nil {
		return err
	}
	collectSoonerIfLarge(len(n.Topology().Plan.Devices))
	return newUpRun(c, n).run()
}

// collectSoonerIfLarge gives up a little speed to save memory, unless the user has tuned the collector.
func collectSoonerIfLarge(devices int) {
	const large, percent = 20_000, 40
	if devices > large && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

func newUpRun(c *cli.Context, n network) *upRun {
	return &upRun{cli: c, network: n, topology: n.Topology(), options: &n.options.Engine, execute: n.Run}
}

func (r *upRun) run() error {
	c := r.cli
	defer func() {
		for _, cleanup := range slices.Backward(r.cleanups) {
			cleanup()
		}
	}()
	if err := r.check(); err != nil {
		return badInput(err)
	}
	progress := output.NewProgress(c.App.ErrWriter, "Running")
	r.options.Progress = progress.Update
	if err := r.prepare(); err != nil {
		return err
	}
	outcome, err := r.execute(c.Context)
	progress.Clear()
	// A run that was stopped has a partial result beside its error.
	if outcome == nil {
		r.folder.Release()
		return err
	}
	return r.report(outcome)
}

func (r *upRun) check() (err error) {
	if r.options.Threads, err = askedThreads(r.cli); err != nil {
		return err
	}
	if r.options.Log, err = newLogger(r.cli); err != nil {
		return err
	}
	for _, extension := range upExtensions {
		if extension.check != nil {
			if err := extension.check(r); err != nil {
				return err
			}
		}
	}
	if r.topology.Plan.Duration == 0 && !r.stoppable {
		return errors.New("a duration of 0 means until stopped, which only a live network can do. Add --speed, or give a --duration such as 1h")
	}
	return nil
}

// prepare saves the topology first, so that a folder that cannot be written is found before a long run.
func (r *upRun) prepare() (err error) {
	var files []string
	for _, extension := range upExtensions {
		files = append(files, extension.files...)
	}
	if r.results, r.folder, err = r.network.openFolder(r.cli, files...); err != nil {
		return err
	}
	for _, extension := range upExtensions {
		if err == nil && extension.before != nil {
			err = extension.before(r)
		}
	}
	if err != nil {
		r.folder.Release()
	}
	return err
}

// report prints the result even if it cannot be saved.
func (r *upRun) report(outcome *result.Result) error {
	saveErr := r.results.Write(outcome)
	problems := []error{saveErr}
	for _, extension := range upExtensions {
		if extension.after != nil {
			problems = append(problems, extension.after(r, outcome))
		}
	}
	r.unsaved = errors.Join(problems...)
	notes := r.cli.App.Writer
	if r.cli.Bool("json") {
		notes = r.cli.App.ErrWriter
		problems = append(problems, output.WriteJSON(r.cli.App.Writer, outcome))
		fmt.Fprintln(notes, output.Verdict(outcome))
	} else {
		problems = append(problems, output.WriteSummary(notes, r.topology.Plan, outcome))
		fmt.Fprintln(notes)
	}
	if saveErr == nil {
		fmt.Fprintln(notes, "Results are in", r.folder.Path)
	}
	switch err := errors.Join(problems...); {
	case err != nil:
		return err
	case outcome.Partial && !r.endedAsMeant:
		return exitWith(statusUnfinished)
	case outcome.Failed():
		return exitWith(statusFailed)
	}
	return nil
}
