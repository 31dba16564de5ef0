package app

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/engine"
)

// flushPeriod is how far a recording on disk may lag a slow or live run, and
// how long a run goes on after a write has failed.
const flushPeriod = 500 * time.Millisecond

// recording is something that is written while the network runs.
type recording struct {
	attach        func(*engine.Shard)
	flush, finish func() error // both return the first error that there has been
}

// recordingExtension adds a flag to up that records into a file of the results
// folder. A write error stops the run, which keeps what it has so far.
func recordingExtension(flag *cli.BoolFlag, file string, start func(path string, r *upRun) (*recording, error)) upExtension {
	var failure error
	check := func(r *upRun) error {
		if r.cli.Bool(flag.Name) && r.cli.String("cluster") != "" {
			return fmt.Errorf("--%s records on this machine only. Leave out --cluster: the run is the same without it", flag.Name)
		}
		return nil
	}
	before := func(r *upRun) error {
		if failure = nil; !r.cli.Bool(flag.Name) {
			return nil
		}
		rec, err := start(r.folder.File(file), r)
		if err != nil {
			return err
		}
		earlier, execute := r.options.OnShard, r.execute
		r.options.OnShard = func(shard *engine.Shard) {
			if earlier != nil {
				earlier(shard)
			}
			rec.attach(shard)
		}
		r.execute = func(ctx context.Context) (*result.Result, error) {
			ctx, stop := context.WithCancel(ctx)
			var flusher sync.WaitGroup
			flusher.Go(func() { rec.keepFlushing(ctx); stop() })
			outcome, err := execute(ctx)
			stop()
			flusher.Wait()
			failure = rec.finish()
			return outcome, err
		}
		return nil
	}
	after := func(*upRun, *result.Result) error { return failure }
	return upExtension{flags: []cli.Flag{flag}, files: []string{file, file + ".part"}, check: check, before: before, after: after}
}

// keepFlushing returns when ctx ends or a write fails.
func (rec *recording) keepFlushing(ctx context.Context) {
	for rec.flush() == nil {
		select {
		case <-ctx.Done():
			return
		case <-time.After(flushPeriod):
		}
	}
}
