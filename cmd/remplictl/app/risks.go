package app

import (
	"errors"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/show/report"
	"github.com/remplictl/rempli/internal/study/risks"
	"github.com/remplictl/rempli/topologies"
)

const (
	risksFile, risksTable = "risks.json", "risks.csv"
	maxRiskRuns           = 100_000_000
	leastWatch, mostWatch = 10 * time.Second, 30 * plan.Day
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "risks",
			Usage:     "rank single failures by the meters that they lose",
			ArgsUsage: "[FILE]",
			Description: `Fails each access point, bridge, repeater, relaying meter and cable in turn, and ranks them by the meters lost and the time to recover.
The worst are simulated, and so are those that the links leave in doubt. Ctrl-C keeps what is done.

Examples:
   remplictl risks topo.hcl
   remplictl risks topo.hcl --watch 2h --runs 500 --out risks`,
			Flags: batchFlags(
				&cli.StringFlag{Name: "watch", Usage: "repair each failure after `DURATION`", DefaultText: "by the protocol and the size of each island"},
				&cli.StringFlag{Name: "runs", Usage: "simulate at most `N` failures, and estimate the rest", DefaultText: "some minutes' work"},
				&cli.BoolFlag{Name: "all", Usage: "take no shortcut: simulate every part, and every meter"},
				varFlag(), seedFlag(),
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the results into `DIR`", DefaultText: "a new folder under results/"},
				forceFlag("replace an earlier run in the --out folder"),
			),
			Action: runRisks,
		}
	})
}

func riskOptions(c *cli.Context) (o risks.Options, err error) {
	if o.All = c.Bool("all"); c.IsSet("runs") {
		if o.Runs, err = countFlag(c, "runs", maxRiskRuns); err != nil {
			return o, err
		}
	}
	if c.IsSet("watch") {
		if o.Watch, err = topologies.ParseDuration(c.String("watch")); err != nil || o.Watch < leastWatch || o.Watch > mostWatch {
			return o, usageError(c, "--watch takes a duration from 10s to 30d, such as 30m, not %q", c.String("watch"))
		}
	}
	return o, nil
}

func runRisks(c *cli.Context) error {
	options, err := riskOptions(c)
	if err != nil {
		return err
	}
	n, err := loadNetwork(c)
	if err != nil {
		return err
	}
	return inBatch(c, math.MaxInt, func(b *batch) error {
		_, folder, err := n.openFolder(c, risksFile, risksTable)
		if err != nil {
			return err
		}
		p, bar := n.Topology().Plan, &stagedProgress{w: c.App.ErrWriter}
		options.Run, options.Parallel, options.Progress = b.run, b.parallel, bar.update
		options.Planned = func(runs, beyondLimit int) {
			if bar.clear(); beyondLimit > 0 {
				fmt.Fprintf(c.App.ErrWriter, "Simulating the %s most pressing of %s failures that need it. --runs %d simulates them all.\n",
					output.Count(runs), output.Count(runs+beyondLimit), runs+beyondLimit)
			} else if runs > 0 {
				fmt.Fprintf(c.App.ErrWriter, "Simulating %s.\n", output.Plural(runs, "failure"))
			}
		}
		ranking, stopped := risks.Rank(c.Context, p, options)
		bar.clear()
		switch err := tellRisks(c, folder, p, ranking); {
		case err != nil:
			return withStatus(statusUnfinished, err)
		case stopped != nil && c.Err() == nil:
			return withStatus(statusUnfinished, stopped)
		case len(ranking.Violations) > 0:
			return exitWith(statusFailed)
		case ranking.Partial:
			return exitWith(statusUnfinished)
		}
		return nil
	})
}

// tellRisks prints the ranking even if it cannot be stored.
func tellRisks(c *cli.Context, folder *output.Folder, p *plan.Plan, r *risks.Report) error {
	err := errors.Join(
		folder.Write(risksFile, func(w io.Writer) error { return writeIndented(w, r) }),
		folder.Write(risksTable, r.WriteCSV),
		folder.Write(report.File, func(w io.Writer) error { return report.WriteRisks(w, p, risksPage(r)) }),
	)
	notes := c.App.Writer
	if c.Bool("json") {
		notes, err = c.App.ErrWriter, errors.Join(err, printJSON(c, r))
	} else {
		r.WriteText(notes, p)
		fmt.Fprintln(notes)
	}
	if err == nil {
		fmt.Fprintln(notes, "Results are in", folder.Path)
	}
	return err
}

func risksPage(r *risks.Report) *report.Risks {
	page := &report.Risks{Headline: r.Headline(), Notes: append([]string{r.Tally()}, r.Assumptions...), Baseline: r.Baseline}
	if r.Partial {
		page.Headline = "of a study that was stopped early: " + page.Headline
	}
	for i := range r.Risks {
		k := &r.Risks[i]
		spot := report.Spot{Device: k.Name}
		if k.Kind == risks.Cable {
			spot = report.Spot{Grid: k.Grid, Line: k.Name}
		}
		page.Ranked = append(page.Ranked, report.Risk{
			Kind: string(k.Kind), Name: k.Title(), Spot: spot, RecoveryS: k.RecoveryS, Detail: k.Detail(),
			LosePower: k.Meters.LosePower, LoseLink: k.Meters.LoseLink, Recover: k.Meters.Delayed,
		})
	}
	return page
}

// stagedProgress starts a new bar for each stage, so that each has its own estimate of the time left.
type stagedProgress struct {
	w     io.Writer
	mutex sync.Mutex
	stage string
	bar   *output.Progress
}

func (p *stagedProgress) update(stage string, done float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if stage != p.stage {
		p.stage, p.bar = stage, output.NewProgress(p.w, stage)
	}
	p.bar.Update(done)
}

func (p *stagedProgress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar != nil {
		p.bar.Clear()
	}
}
