package app

import (
	"context"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/parallel"
)

// batchExtension is a feature of both sweep and chaos in a file of its own,
// which appends it to batchExtensions from its init function.
type batchExtension struct {
	flags []cli.Flag
	// before may replace run and parallel. It comes after the topology is checked.
	before func(*batch) error
}

var batchExtensions []batchExtension

// batch is how one call of sweep or chaos runs its many plans.
type batch struct {
	cli      *cli.Context
	run      plan.Runner
	parallel parallel.Width // how many calls of run may overlap
	// cleanups run in reverse when the command ends, however it does.
	cleanups []func()
}

func batchFlags(own ...cli.Flag) []cli.Flag {
	flags := slices.Concat(own, []cli.Flag{threadsFlag(), jsonFlag()})
	for _, extension := range batchExtensions {
		flags = append(flags, extension.flags...)
	}
	return flags
}

// inBatch calls do with the batch that the options ask for. With fewer runs
// than threads, each run gets several.
func inBatch(c *cli.Context, runs int, do func(*batch) error) error {
	threads, err := threadCount(c)
	if err != nil {
		return err
	}
	b := &batch{cli: c, parallel: parallel.Fixed(threads), run: func(ctx context.Context, p *plan.Plan) (*result.Result, error) {
		return engine.Run(ctx, p, engine.Options{Threads: max(threads/runs, 1)})
	}}
	defer func() {
		for _, cleanup := range slices.Backward(b.cleanups) {
			cleanup()
		}
	}()
	for _, extension := range batchExtensions {
		if err := extension.before(b); err != nil {
			return err
		}
	}
	return do(b)
}

// countFlag reads a flag that counts from 1.
func countFlag(c *cli.Context, name string, most int) (int, error) {
	n, err := strconv.Atoi(c.String(name))
	if err != nil || n < 1 || n > most {
		return 0, usageError(c, "--%s takes a whole number from 1 to %s, not %q", name, output.Count(most), c.String(name))
	}
	return n, nil
}
