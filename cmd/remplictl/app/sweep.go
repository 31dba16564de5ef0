package app

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/sweep"
	"github.com/remplictl/rempli/internal/text/suggest"
	"github.com/remplictl/rempli/internal/text/textfile"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "sweep",
			Usage:     "run every combination of variables and seeds, and give means with confidence intervals",
			ArgsUsage: "[FILE]",
			Description: `Finished runs are kept in the results folder. The same command resumes an interrupted sweep,
and more seeds or values compute only what is new.

Examples:
   remplictl sweep topo.hcl --var meters=10,20,40 --seeds 10
   remplictl sweep topo.hcl --var protocol=rempli,basic --var bridges=1,2 --metric 'faults.*'`,
			Flags: batchFlags(
				&cli.StringSliceFlag{Name: "var", KeepSpace: true, Usage: "give a variable each of these values, as `NAME=A,B`"},
				&cli.StringFlag{Name: "seeds", Value: "1", Usage: "run each combination with `N` seeds in a row"},
				&cli.StringFlag{Name: "seed", Usage: "begin with seed `N` in place of the file's"}, durationFlag(),
				&cli.StringSliceFlag{Name: "metric", Usage: "show the figures that match `GLOB` in the table; the files have all"},
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "keep the runs and write the results in `DIR`", DefaultText: "results/FILE-sweep"},
			),
			Action: runSweep,
		}
	})
}

// sweepAfter holds features in files of their own, which append to it from their
// init functions. Each sees the summary, even a partial one, once its files are written.
var sweepAfter []func(topology string, summary *sweep.Summary, folder *output.Folder) error

// maxSourceBytes is the limit on a topology file.
const maxSourceBytes = 8 << 20

// sweepRun is one call of sweep.
type sweepRun struct {
	cli     *cli.Context
	path    string
	source  []byte // read once, so that an edit cannot change a sweep under way
	fixed   topologies.Options
	options sweep.Options
	folder  *output.Folder
}

func runSweep(c *cli.Context) error {
	r := &sweepRun{cli: c}
	points, err := r.check()
	if err != nil {
		return badInput(err)
	}
	return inBatch(c, points*r.options.Seeds, func(b *batch) error {
		if err := r.openFolder(); err != nil {
			return badInput(err)
		}
		progress := output.NewProgress(c.App.ErrWriter, "Sweeping "+output.Plural(points*r.options.Seeds, "run"))
		r.options.Run, r.options.Parallel, r.options.Progress = b.run, b.parallel, progress.Update
		summary, err := sweep.Execute(c.Context, r.options)
		progress.Clear()
		if summary == nil {
			return err
		}
		if c.Err() != nil {
			err = nil // the summary says so
		}
		return r.report(summary, err)
	})
}

// check loads every combination, so that a mistake in the last is found before the first runs.
func (r *sweepRun) check() (points int, err error) {
	c := r.cli
	for _, setting := range c.StringSlice("var") {
		variable, err := sweep.ParseVariable(setting)
		if err != nil {
			return 0, usageError(c, "--var %.80q: %v", setting, err)
		}
		r.options.Variables = append(r.options.Variables, variable)
	}
	if r.options.Seeds, err = countFlag(c, "seeds", sweep.MaxRuns); err != nil {
		return 0, err
	}
	combinations, err := sweep.Combinations(r.options.Variables, r.options.Seeds)
	if err != nil {
		return 0, err
	}
	if r.fixed, err = topologyOptions(c); err != nil {
		return 0, err
	}
	if r.path, err = topologyPath(c); err != nil {
		return 0, err
	}
	if r.source, err = textfile.Read(r.path, maxSourceBytes); err != nil {
		return 0, err
	}
	warned := map[string]bool{}
	for i, vars := range combinations {
		topology, err := r.load(vars, r.fixed.Seed)
		if err != nil {
			return 0, err
		}
		for _, warning := range topology.Warnings {
			if text := warning.String(); !warned[text] {
				warned[text] = true
				fmt.Fprintf(c.App.ErrWriter, "%s\n\n", text)
			}
		}
		if i == 0 {
			r.options.FirstSeed = topology.Plan.Seed
		} else if topology.Plan.Seed != r.options.FirstSeed {
			return 0, errors.New("the file's seed depends on a variable, but a sweep sets the seeds itself. Use --seeds N and --seed FIRST")
		}
	}
	r.options.Load = func(vars map[string]string, seed uint64) (*plan.Plan, error) {
		topology, err := r.load(vars, &seed)
		if err != nil {
			return nil, badInput(err)
		}
		return topology.Plan, nil
	}
	return len(combinations), nil
}

func (r *sweepRun) load(vars map[string]string, seed *uint64) (*topologies.Topology, error) {
	n, err := load(r.cli, r.path, r.source, topologies.Options{Vars: vars, Seed: seed, Duration: r.fixed.Duration})
	if err == nil && n.Topology().Plan.Duration == 0 {
		err = errors.New("a duration of 0 means until stopped, which a sweep cannot do. Give a --duration such as 1h")
	}
	switch {
	case err == nil:
		return n.Topology(), nil
	case len(vars) > 0:
		err = fmt.Errorf("with%s:\n%w", r.varOptions(vars), err)
	}
	return nil, err
}

// varOptions writes the options that give one run its values, ready for a shell.
func (r *sweepRun) varOptions(vars map[string]string) (text string) {
	for _, v := range r.options.Variables {
		text += " --var " + output.ShellWord(v.Name+"="+vars[v.Name])
	}
	return text
}

func (r *sweepRun) openFolder() (err error) {
	name := filepath.Base(r.path)
	r.folder = &output.Folder{Path: r.cli.String("out")}
	if r.folder.Path == "" {
		r.folder.Path = filepath.Join("results", output.FileName(strings.TrimSuffix(name, filepath.Ext(name)))+"-sweep")
	}
	if _, err := os.Stat(r.folder.File(output.ResultFile)); err == nil {
		return fmt.Errorf("%s holds the results of up. Choose another --out", r.folder.Path)
	}
	r.options.Store, err = sweep.OpenStore(r.folder.Path, programIdentity())
	if err != nil {
		return err
	}
	return r.keepEarlierRevision()
}

// programIdentity hashes the executable too, since builds between releases share a version.
func programIdentity() string {
	hash := xxhash.New()
	if path, err := os.Executable(); err == nil {
		if file, err := os.Open(path); err == nil {
			_, _ = io.Copy(hash, file)
			_ = file.Close()
		}
	}
	return fmt.Sprintf("%s %x", version(), hash.Sum64())
}

func (r *sweepRun) report(s *sweep.Summary, stopped error) error {
	c := r.cli
	saveErr := s.Save(r.folder)
	problems := []error{stopped, saveErr}
	for _, after := range sweepAfter {
		problems = append(problems, after(filepath.Base(r.path), s, r.folder))
	}
	notes := c.App.Writer
	if c.Bool("json") {
		notes = c.App.ErrWriter
		problems = append(problems, s.WriteJSON(c.App.Writer))
	}
	fmt.Fprintln(notes, sweepVerdict(s))
	if !c.Bool("json") && len(s.Runs) > 0 {
		r.table(s)
	}
	for _, warning := range s.Warnings {
		fmt.Fprintln(notes, "\nWarning:", warning)
	}
	r.listFailures(notes, s)
	if saveErr == nil {
		fmt.Fprintln(notes, "\nResults are in", r.folder.Path)
	}
	switch err := errors.Join(problems...); {
	case err != nil:
		return err
	case s.Partial:
		return exitWith(statusUnfinished)
	case s.Failed > 0:
		return exitWith(statusFailed)
	}
	return nil
}

func sweepVerdict(s *sweep.Summary) string {
	work := fmt.Sprintf("%s computed, %s kept from before", output.Count(s.Computed), output.Count(s.Reused))
	switch {
	case s.Partial:
		return fmt.Sprintf("PARTIAL: %s of %s finished (%s). The same command resumes.", output.Count(len(s.Runs)), output.Plural(s.Planned, "run"), work)
	case s.Failed > 0:
		return fmt.Sprintf("FAILED: %s of %s failed (%s)", output.Count(s.Failed), output.Plural(s.Planned, "run"), work)
	}
	return fmt.Sprintf("OK: %s (%s)", output.Plural(s.Planned, "run"), work)
}

func (r *sweepRun) table(s *sweep.Summary) {
	w, patterns := r.cli.App.Writer, r.cli.StringSlice("metric")
	names := s.Select(patterns...)
	for _, pattern := range patterns {
		if len(s.Select(pattern)) == 0 {
			advice := "runs.csv has a column for each."
			if nearest, ok := suggest.Nearest(pattern, s.MetricNames()); ok {
				advice = fmt.Sprintf("Did you mean %q?", nearest)
			}
			fmt.Fprintf(r.cli.App.ErrWriter, "Warning: no figure matches --metric %q. %s\n", pattern, advice)
		}
	}
	if len(names) == 0 {
		names = s.Headline()
	}
	fmt.Fprintln(w)
	s.WriteTable(w, names)
	fmt.Fprintf(w, "\n%s --metric shows other figures; sweep.csv has all.\n", sweepBasis(s))
}

// sweepBasis says how many runs stand behind each row, which in a partial sweep is fewer than were asked for.
func sweepBasis(s *sweep.Summary) string {
	if s.Seeds == 1 {
		return "One seed gives no confidence interval: add --seeds 10."
	}
	fewest, most := s.Seeds, 0
	for _, point := range s.Points {
		fewest, most = min(fewest, point.Runs), max(most, point.Runs)
	}
	const mean = "Mean ± 95% confidence interval over"
	switch {
	case fewest == s.Seeds:
		return fmt.Sprintf("%s %s seeds.", mean, output.Count(s.Seeds))
	case most == 1:
		return "One finished seed gives no confidence interval."
	case fewest == most:
		return fmt.Sprintf("%s the %s of %s seeds that finished.", mean, output.Count(most), output.Count(s.Seeds))
	}
	return fmt.Sprintf("%s the seeds that finished: %s to %s of %s in each row.", mean, output.Count(fewest), output.Count(most), output.Count(s.Seeds))
}

func (r *sweepRun) listFailures(w io.Writer, s *sweep.Summary) {
	const maxListed = 5
	listed := 0
	duration := ""
	if r.cli.IsSet("duration") {
		duration = " --duration " + output.ShellWord(r.cli.String("duration"))
	}
	for _, run := range s.Runs {
		if len(run.Failures) > 0 && listed < maxListed {
			if listed++; listed == 1 {
				fmt.Fprintln(w, "\nFailed runs")
			}
			fmt.Fprintf(w, "  %s: remplictl up %s%s%s --seed %d\n", output.Some(run.Failures), output.ShellWord(r.path), r.varOptions(run.Vars), duration, run.Seed)
		}
	}
	if s.Failed > listed {
		fmt.Fprintf(w, "  ... and %s more in runs.csv\n", output.Count(s.Failed-listed))
	}
}
