package app

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live/recorder"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/show/report"
	"github.com/remplictl/rempli/internal/study/diff"
	"github.com/remplictl/rempli/topologies"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "diff",
			Usage:     "compare two results folders",
			ArgsUsage: "A B",
			Description: `Says what differs in the topologies, their input files, the seed and the model's revision, gives each
main figure of both runs, and lists the meters that got better or worse from A to B. A page shows
them on the map. The folders may be of any release, and are only read. The status is 0 whether or
not they differ.

Example:
   remplictl up topo.hcl --out before
   remplictl up topo.hcl --var budget_db=35 --out after
   remplictl diff before after --out change.html`,
			Flags: []cli.Flag{
				jsonFlag(),
				&cli.BoolFlag{Name: "all", DisableDefaultText: true, Usage: "cut no list or value short"},
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the page to `PATH`: a folder, or a file that ends in .html", DefaultText: "a new folder under results/; none with --json"},
				forceFlag("replace an earlier page"),
			},
			Action: compareRuns,
		}
	})
}

func compareRuns(c *cli.Context) error {
	if c.NArg() != 2 {
		return usageError(c, "diff takes two results folders")
	}
	var runs [2]*diff.Run
	for i := range runs {
		var err error
		if runs[i], err = diff.Open(c.Args().Get(i), topologies.Outline, recorder.File); err != nil {
			return badInput(err)
		}
	}
	d, page := diff.Compare(runs[0], runs[1]), c.String("out")
	if page != "" {
		var err error
		if page, err = claimPage(page, c.Bool("force")); err == nil {
			err = writeDiffPage(c, d, page)
		}
		if err != nil {
			return badInput(err)
		}
	}
	if c.Bool("json") {
		return printJSON(c, d)
	}
	if err := d.WriteText(c.App.Writer, c.Bool("all")); err != nil {
		return err
	}
	if page == "" && !d.Identical {
		var err error
		if page, err = freshPage(d); err == nil {
			err = writeDiffPage(c, d, page)
		}
		if err != nil {
			fmt.Fprintf(c.App.ErrWriter, "No map was written: %v.\n", err)
			return nil
		}
	}
	if page != "" {
		fmt.Fprintln(c.App.Writer, "\nMap:", page)
	}
	return nil
}

// claimPage turns --out into the path of a file that may be written. No report of a run or a sweep is ever replaced.
func claimPage(out string, force bool) (string, error) {
	if !strings.EqualFold(filepath.Ext(out), ".html") {
		out = filepath.Join(out, report.File)
	}
	exists := func(name string) bool {
		_, err := os.Lstat(filepath.Join(filepath.Dir(out), name))
		return err == nil
	}
	switch name := filepath.Base(out); {
	case strings.EqualFold(name, report.File) && (exists(output.ResultFile) || exists(output.ResolvedFile) || exists("sweep.json")):
		return "", fmt.Errorf("%s holds results, and %s there is their own. Choose another --out, such as %s", filepath.Dir(out), report.File, filepath.Join(filepath.Dir(out), "diff.html"))
	case exists(name) && !force:
		return "", fmt.Errorf("%s exists. Choose another --out, or add --force to replace it", out)
	}
	if err := os.MkdirAll(filepath.Dir(out), 0o777); err != nil {
		return "", output.WriteError(out, err)
	}
	return out, nil
}

// freshPage makes a folder under results/, unless that would lie within one of the two.
func freshPage(d *diff.Diff) (string, error) {
	here, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for _, start := range []string{here, filepath.Join(here, "results")} {
		folder, err := filepath.EvalSymlinks(start)
		for ; err == nil && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
			if sameFolder(folder, d.A.Folder) || sameFolder(folder, d.B.Folder) {
				return "", errors.New("it would lie within a folder that is compared. Name a place with --out")
			}
		}
	}
	folder, err := output.FreshFolder("diff", time.Now())
	return filepath.Join(folder, report.File), err
}

func sameFolder(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// writeDiffPage draws on B's map or, if its topology does not load, on A's.
func writeDiffPage(c *cli.Context, d *diff.Diff, path string) error {
	var p *plan.Plan
	drawn := d.B
	for _, run := range []*diff.Run{d.B, d.A} {
		if n, err := load(c, run.Topology(), nil, topologies.Options{}); err == nil {
			p, drawn = n.Topology().Plan, run
			break
		}
	}
	folder := &output.Folder{Path: filepath.Dir(path)}
	return folder.Write(filepath.Base(path), func(w io.Writer) error { return report.WriteDiff(w, d, drawn, p) })
}
