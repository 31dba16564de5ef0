package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/recorder"
	"github.com/remplictl/rempli/internal/run/live/serve"
	"github.com/remplictl/rempli/internal/show/output"
)

var liveFlags = []cli.Flag{
	&cli.StringFlag{Name: "speed", Usage: "run live, at `X` simulated seconds per second"},
	&cli.StringFlag{Name: "listen", Usage: "run live, with the page and the control API at `HOST:PORT`", DefaultText: "a free loopback port"},
	&cli.StringFlag{Name: "rci", Usage: "run live, with the access points' RCI at `HOST:PORT`", DefaultText: "a free port"},
	&cli.BoolFlag{Name: "paused", DisableDefaultText: true, Usage: "run live, but wait at time 0 for step or resume"},
	&cli.BoolFlag{Name: "open-tunnels", DisableDefaultText: true, Usage: "let tunnels and meters listen beyond loopback, though they cannot ask for the token"},
	&cli.StringFlag{Name: "record-limit", Value: "1024", Usage: "stop a live run's recording, but not the run, at this many `MIB`; 0 means no limit"},
	&cli.BoolFlag{Name: "no-record", DisableDefaultText: true, Usage: "keep no recording of a live run, which then cannot be replayed"},
}

func init() {
	var run *liveRun
	upExtensions = append(upExtensions, upExtension{
		flags: liveFlags,
		files: []string{recorder.File},
		check: func(r *upRun) error {
			run = &liveRun{upRun: r}
			return run.check()
		},
		after: func(*upRun, *result.Result) error { return run.recordingErr },
	})
}

// liveRun is what up has besides, if it is live.
type liveRun struct {
	*upRun
	speed            float64
	recordLimitBytes int64
	ports            *serve.Ports
	recordingErr     error
}

func (r *liveRun) check() (err error) {
	c := r.cli
	if !c.IsSet("speed") && !c.IsSet("listen") && !c.IsSet("rci") && !c.Bool("paused") {
		return nil
	} else if c.String("cluster") != "" {
		return errors.New("a live network runs on this machine only. Leave out --cluster")
	}
	if r.speed, err = live.ParseSpeed(cmp.Or(c.String("speed"), "1")); err != nil {
		return usageError(c, "--speed: %v", err)
	}
	mebibytes, err := strconv.ParseUint(c.String("record-limit"), 10, 32)
	if r.recordLimitBytes = int64(mebibytes) << 20; err != nil {
		return usageError(c, "--record-limit takes a whole number of MiB, such as 100, not %q", c.String("record-limit"))
	}
	r.ports, err = serve.Open(r.topology.Plan, serve.Access{
		Control: c.String("listen"), RCI: c.String("rci"), Token: gate.Token(os.Getenv(gate.TokenVariable)), OpenTunnels: c.Bool("open-tunnels"),
	})
	if err == nil {
		r.stoppable, r.execute, r.cleanups = true, r.serve, append(r.cleanups, r.ports.Close)
	}
	return err
}

func (r *liveRun) serve(ctx context.Context) (*result.Result, error) {
	notes, path := r.cli.App.ErrWriter, r.folder.File(recorder.File)
	file, closeFile := io.Discard, func() error { return nil }
	if !r.cli.Bool("no-record") {
		created, err := recorder.Create(path)
		if err != nil {
			return nil, output.WriteError(path, err)
		}
		file, closeFile = created, created.Close
	} else {
		r.recordLimitBytes = 0
	}
	network := live.New(r.topology.Plan, r.topology.Fault, live.Options{
		Engine: *r.options, Speed: r.speed, Paused: r.cli.Bool("paused"), Record: file, RecordLimitBytes: r.recordLimitBytes,
		Warn: func(text string) { fmt.Fprintln(notes, "Warning:", text) },
	})
	folder, _ := filepath.Abs(r.folder.Path)
	site := r.ports.Serve(network, folder)
	r.cleanups = append(r.cleanups, func() { site.Close(r.unsaved) })
	r.announce(site)
	outcome, err := site.Run(ctx)
	if err = cmp.Or(err, closeFile()); err != nil {
		r.recordingErr = output.WriteError(path, err)
	}
	// Expectations that were never judged must not pass for held.
	unjudged := len(r.topology.Plan.Expectations) - len(outcome.Expectations)
	if r.endedAsMeant = network.Stopped() && unjudged == 0; unjudged > 0 && network.Stopped() {
		fmt.Fprintf(notes, "The run ended before its duration, with %s not judged. With --duration 0 they are judged whenever it ends.\n", output.Plural(unjudged, "expectation"))
	}
	return outcome, nil
}

func (r *liveRun) announce(site *serve.Site) {
	p, notes := r.topology.Plan, r.cli.App.ErrWriter
	pace, length := fmt.Sprintf("at speed %g", r.speed), "until stopped"
	if r.cli.Bool("paused") {
		pace = "and paused"
	}
	if p.Duration > 0 {
		length = "for " + output.Seconds(p.Duration.Seconds()) + " of simulated time"
	}
	fmt.Fprintf(notes, "%s is live %s, %s. Ctrl-C or `remplictl down` ends it.\n", p.Name, pace, length)
	writePorts(notes, site.Control, site.RCI, site.Tunnels.Status())
	writeMeterPorts(notes, site.Meters.Status())
}
