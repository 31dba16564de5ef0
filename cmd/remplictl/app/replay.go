package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live/recorder"
	"github.com/remplictl/rempli/internal/run/live/world"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		flags := []cli.Flag{threadsFlag(), outFlag(), forceFlag("replace an earlier run in the --out folder"), jsonFlag(), logLevelFlag()}
		for _, extension := range upExtensions {
			for _, flag := range extension.flags {
				if slices.Contains([]string{"trace", "pcap", "junit"}, flag.Names()[0]) {
					flags = append(flags, flag)
				}
			}
		}
		return &cli.Command{
			Name:      "replay",
			Usage:     "run a live run again offline, with all that came from outside",
			Category:  "Live network",
			ArgsUsage: "DIR",
			Description: `DIR is the live run's results folder. The replay writes a folder of its own, as up does.
The status is 1 if its fingerprint differs from the recorded one. A recording of another
revision of the model has all its inputs replayed, but no fingerprint compared.

Example:
   remplictl replay results/topo-20260101-120000 --trace`,
			Flags:  flags,
			Action: replay,
		}
	})
}

// replayRun is up with a recording in place of the outside.
type replayRun struct {
	*upRun
	recording *os.File
	verdict   *recorder.Verdict
}

func replay(c *cli.Context) (err error) {
	if c.NArg() != 1 {
		return usageError(c, "replay takes the results folder of a live run")
	}
	folder := c.Args().First()
	if name := filepath.Base(folder); name == recorder.File || name == output.ResolvedFile {
		folder = filepath.Dir(folder)
	}
	r := &replayRun{}
	if r.recording, err = os.Open(filepath.Join(folder, recorder.File)); errors.Is(err, fs.ErrNotExist) {
		return badInput(fmt.Errorf("%s has no %s, so it is not the results folder of a live run, or that had --no-record. `remplictl up DIR/%s` repeats any other run", folder, recorder.File, output.ResolvedFile))
	} else if err != nil {
		return badInput(err)
	}
	defer r.recording.Close()
	if source, err := r.recording.Stat(); err == nil && c.String("out") != "" {
		if target, err := os.Stat(filepath.Join(c.String("out"), recorder.File)); err == nil && os.SameFile(source, target) {
			return usageError(c, "--out must not be the folder that is replayed")
		}
	}
	n, err := load(c, filepath.Join(folder, output.ResolvedFile), nil, topologies.Options{})
	if err != nil {
		return badInput(err)
	}
	r.upRun = newUpRun(c, n)
	r.stoppable, r.execute = true, r.replay
	if err = r.run(); r.verdict == nil || c.Err() != nil {
		return err
	}
	return r.conclude(err)
}

func (r *replayRun) replay(ctx context.Context) (*result.Result, error) {
	began, w := time.Now(), world.New(r.topology.Plan, r.topology.Fault, *r.options)
	// The new folder gets the recording too, without which its topology would not repeat the run.
	var damage error
	err := r.folder.WritePrivate(recorder.File, func(kept io.Writer) error {
		r.verdict, damage = recorder.Replay(ctx, io.TeeReader(r.recording, kept), w, r.options.Threads)
		return damage
	})
	if damage != nil {
		return nil, badInput(fmt.Errorf("%s: %w", r.recording.Name(), damage))
	} else if err != nil {
		return nil, err
	}
	upTo := w.PartialResult
	if r.verdict.Whole {
		upTo = w.Result
	}
	outcome := upTo()
	outcome.Engine.Threads, outcome.Engine.WallS = w.Threads(r.options.Threads), time.Since(began).Seconds()
	r.endedAsMeant = ctx.Err() == nil
	return outcome, nil
}

func (r *replayRun) conclude(err error) error {
	notes, inputs := r.cli.App.Writer, output.Plural(r.verdict.Inputs, "input")
	if r.cli.Bool("json") {
		notes = r.cli.App.ErrWriter
	}
	switch {
	case r.verdict.Divergence != "":
		return &exitError{statusFailed, fmt.Errorf("the replay differs from the live run: %s. Was the folder edited, or made on another kind of processor?", r.verdict.Divergence)}
	case !r.verdict.Comparable():
		r.tellOtherRevision(notes, inputs)
	case r.verdict.Whole:
		fmt.Fprintf(notes, "Replayed %s to the same fingerprint as the live run.\n", inputs)
	default:
		fmt.Fprintf(notes, "The recording is cut short. Replayed %s up to the cut, and matched %s.\n", inputs, output.Plural(r.verdict.Checkpoints, "checkpoint"))
	}
	return err
}

func (r *replayRun) tellOtherRevision(notes io.Writer, inputs string) {
	if !r.verdict.Whole {
		fmt.Fprint(notes, "The recording is cut short. ")
	}
	fmt.Fprintf(notes, "Replayed %s. The recording is of model revision %d and this remplictl has revision %d, so fingerprints cannot be compared.\n",
		inputs, r.verdict.Revision, result.ModelRevision)
	if len(r.verdict.Forgone) > 0 {
		fmt.Fprintf(notes, "Left out %s that no longer applied:\n", output.Plural(len(r.verdict.Forgone), "input"))
	}
	for _, refusal := range r.verdict.Forgone {
		fmt.Fprintln(notes, " ", refusal)
	}
}
