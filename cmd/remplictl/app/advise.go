package app

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/show/report"
	"github.com/remplictl/rempli/internal/study/advise"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "advise",
			Usage:     "find what to install so that the expectations hold, and prove it by simulation",
			ArgsUsage: "[FILE]",
			Description: `It looks for the cheapest mix of repeaters, filters at disturbers, further access points and another band
that makes the file's expectations hold or, without any, has every meter read. It then runs the answer on
seeds that the search did not use. An advise block in the file sets the costs and the buses that are allowed.
Ctrl-C keeps the best so far, unproved. FILE is topo.hcl unless named.

Exit status: 0 proved or nothing needed, 1 nothing suffices, 2 bad input, 3 stopped.

Example:
   remplictl advise topo.hcl --out advised.hcl    also writes the list and the map into advised-advice/`,
			Flags: batchFlags(
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the changed topology to `NEW.hcl`, with copies of its inputs and the folder NEW-advice beside it"},
				varFlag(), seedFlag(), durationFlag(),
			),
			Action: runAdvise,
		}
	})
}

// adviseRun is a topology that is to be given its goal, and what is advised.
type adviseRun struct {
	topology *topologies.Topology
	goal     advise.Goal
}

func (r *adviseRun) changes(installs []plan.Install) topologies.Changes {
	return topologies.Changes{Installs: installs, Append: r.goal.Blocks}
}

func (r *adviseRun) changed(installs []plan.Install) (*plan.Plan, error) {
	t, err := r.topology.Changed(r.changes(installs))
	if err != nil {
		return nil, err
	}
	return t.Plan, nil
}

func runAdvise(c *cli.Context) error {
	r, p, err := prepareAdvice(c)
	if err != nil {
		return badInput(err)
	}
	threads, err := threadCount(c)
	if err != nil {
		return err
	}
	return inBatch(c, threads, func(b *batch) error {
		if out := c.String("out"); out != "" {
			// An hour's search must not end at a folder that cannot be written.
			if err := os.MkdirAll(adviceFolder(out), 0o777); err != nil {
				return badInput(output.WriteError(adviceFolder(out), err))
			}
		}
		progress := output.NewProgress(c.App.ErrWriter, "Advising")
		advice, stopped := advise.Advise(c.Context, advise.Options{
			Plan: p, Goal: r.goal.Words, Change: r.changed, Run: b.run, Parallel: b.parallel, Threads: threads,
			Progress: progress.Step,
			Say: func(step string) {
				progress.Clear()
				fmt.Fprintln(c.App.ErrWriter, step)
			},
		})
		progress.Clear()
		fmt.Fprintln(c.App.ErrWriter)
		saveErr := r.save(advice, c.String("out"))
		if c.Bool("json") {
			saveErr = errors.Join(saveErr, printJSON(c, advice))
		} else {
			advice.WriteText(c.App.Writer)
		}
		switch {
		case saveErr != nil:
			return saveErr
		case stopped != nil && c.Err() != nil:
			return exitWith(statusUnfinished)
		case stopped == nil && !advice.Proved:
			return exitWith(statusFailed)
		}
		return stopped
	})
}

// prepareAdvice also gives the plan with its goal in it.
func prepareAdvice(c *cli.Context) (*adviseRun, *plan.Plan, error) {
	loaded, err := loadTopology(c)
	if err != nil {
		return nil, nil, err
	}
	if err := checkOutFile(c, c.String("out"), "advised.hcl", loaded.Inputs()...); err != nil {
		return nil, nil, err
	}
	if len(loaded.Plan.Expectations) == 0 && loaded.Plan.Counts().Nodes == 0 {
		return nil, nil, errors.New("the topology has no expectations and no meters, so there is nothing to aim at")
	}
	r := &adviseRun{topology: new(*loaded), goal: advise.GoalOf(loaded.Plan)}
	if r.goal.Duration == 0 || loaded.Plan.Duration == 0 && len(loaded.Plan.Traffic) > 0 {
		return nil, nil, errors.New("a duration of 0 means until stopped, which advise cannot do. Give a --duration such as 1h")
	}
	r.topology.Plan = new(*loaded.Plan)
	r.topology.Plan.Duration = r.goal.Duration
	p, err := r.changed(nil)
	return r, p, err
}

func adviceFolder(out string) string { return strings.TrimSuffix(out, filepath.Ext(out)) + "-advice" }

func (r *adviseRun) save(advice *advise.Report, out string) error {
	if out == "" {
		return nil
	}
	changes := r.changes(advice.Installs)
	changes.Append = strings.TrimSpace(changes.Append + "\n\n# remplictl advise, " + advice.Verdict() + ": " + advice.Headline)
	if err := r.topology.Save(out, changes); err != nil {
		return output.WriteError(out, err)
	}
	advised, err := r.changed(advice.Installs)
	if err != nil {
		return err
	}
	folder := &output.Folder{Path: adviceFolder(out)}
	advice.Out, advice.Folder = out, folder.Path
	return errors.Join(
		folder.Write(advise.ReportFile, advice.WriteJSON),
		folder.Write(advise.ListFile, advice.WriteList),
		folder.Write(report.File, func(w io.Writer) error { return report.WriteAdvice(w, advised, advicePage(advice)) }),
	)
}

func advicePage(a *advise.Report) *report.Advice {
	page := &report.Advice{Verdict: a.Verdict(), Headline: a.Headline, Met: a.Proved, Cost: a.Cost, Notes: a.Notes, Before: a.BeforeRuns, After: a.AfterRuns}
	for _, c := range a.Changes {
		page.Changes = append(page.Changes, report.Change{Kind: string(c.Kind), Spot: report.Spot{Device: c.Device, Grid: c.Grid, Bus: c.Bus}, Detail: c.Detail, Cost: c.Cost})
	}
	for _, row := range a.Rows() {
		page.Figures = append(page.Figures, report.Figure{Name: row[0], Before: row[1], After: row[2]})
	}
	return page
}
