package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/chaos"
	"github.com/remplictl/rempli/topologies"
)

const (
	maxChaosRuns = 100_000_000
	chaosFormat  = 1
	chaosFile    = "chaos.json"
)

func init() {
	register(func() *cli.Command {
		return &cli.Command{
			Name:      "chaos",
			Usage:     "search random fault schedules for one that the network does not survive",
			ArgsUsage: "[FILE]",
			Description: `Each run strikes the network with faults while traffic flows, lets it settle and probes every device.
A failure is shrunk to the fewest faults and saved as a topology that up replays. Another --seed draws other schedules.

Examples:
   remplictl chaos topo.hcl
   remplictl chaos topo.hcl --runs 5000 --seed 7 --var meters=4`,
			Flags: batchFlags(
				&cli.StringFlag{Name: "runs", Value: "100", Usage: "try `N` schedules"}, varFlag(), seedFlag(),
				&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the results into `DIR`", DefaultText: "a new folder under results/, if a run fails"},
				forceFlag("replace an earlier run in the --out folder"),
			),
			Action: runChaos,
		}
	})
}

// chaosReport is what --json prints and chaos.json holds.
type chaosReport struct {
	Format    int            `json:"format"`
	Seed      uint64         `json:"seed"`
	Runs      int            `json:"runs"`
	Failures  int            `json:"failures"`
	Partial   bool           `json:"partial"`
	Slow      int            `json:"slow"`
	Displaced int            `json:"displaced"`
	Faults    int            `json:"faults"`
	Aims      map[string]int `json:"aims"`
	SettlingS float64        `json:"settling_s"`
	Checked   int            `json:"checked_devices"`
	Unchecked []string       `json:"unchecked_devices"`
	Findings  []chaosFinding `json:"findings"`
}

type chaosFinding struct {
	chaos.Problem
	Run         int    `json:"run"`
	Runs        int    `json:"runs"`
	FaultsDrawn int    `json:"faults_drawn"`
	Faults      int    `json:"faults"`
	Topology    string `json:"topology"`
}

// chaosRun is one call of chaos.
type chaosRun struct {
	*batch
	network  network
	topology *topologies.Topology
	folder   *output.Folder // claimed at the start if --out names it, or else at need
	notes    io.Writer
}

func runChaos(c *cli.Context) error {
	runs, err := countFlag(c, "runs", maxChaosRuns)
	if err != nil {
		return err
	}
	r := &chaosRun{notes: c.App.Writer}
	if r.network, err = loadNetwork(c); err != nil {
		return err
	}
	r.topology = r.network.Topology()
	if c.Bool("json") {
		r.notes = c.App.ErrWriter
	}
	return inBatch(c, runs, func(b *batch) error {
		r.batch = b
		return r.search(runs)
	})
}

func (r *chaosRun) claimFolder() (err error) {
	if r.folder == nil {
		_, r.folder, err = r.network.openFolder(r.cli, chaosFile, "failure-*.hcl")
	}
	return err
}

func (r *chaosRun) search(runs int) error {
	if r.cli.IsSet("out") {
		if err := r.claimFolder(); err != nil {
			return err
		}
	}
	progress := output.NewProgress(r.cli.App.ErrWriter, "Searching")
	outcome, stopped := chaos.Search(r.cli.Context, r.topology.Plan, chaos.Options{
		Runs: runs, Run: r.run, Parallel: r.parallel, Surveyed: r.tellSurvey, Progress: progress.Update,
	})
	progress.Clear()
	if outcome == nil {
		if r.folder != nil {
			r.folder.Release()
		}
		return fmt.Errorf("the runs without faults did not finish: %w", stopped)
	}
	report, err := r.save(outcome, stopped != nil)
	r.tell(report, outcome)
	if r.cli.Bool("json") {
		err = errors.Join(err, printJSON(r.cli, report))
	}
	switch {
	case err != nil:
		return withStatus(statusUnfinished, err)
	case stopped != nil && r.cli.Err() == nil:
		return stopped
	case report.Failures > 0:
		return exitWith(statusFailed)
	case report.Partial:
		return exitWith(statusUnfinished)
	}
	return nil
}

func (r *chaosRun) save(o *chaos.Outcome, partial bool) (*chaosReport, error) {
	report := &chaosReport{
		Format: chaosFormat, Seed: r.topology.Plan.Seed, Runs: o.Runs, Failures: o.Failures, Partial: partial, Slow: o.Slow, Displaced: o.Displaced,
		Faults: o.Faults, Aims: o.Aims,
		SettlingS: o.Survey.Settling.Seconds(), Checked: len(o.Survey.Steady), Unchecked: r.unchecked(o.Survey), Findings: []chaosFinding{},
	}
	var err error
	if len(o.Findings) > 0 {
		err = r.claimFolder()
	}
	for i, f := range o.Findings {
		path := ""
		if err == nil {
			path = r.folder.File(fmt.Sprintf("failure-%d.hcl", i+1))
			err = r.saveReplay(path, o.Survey, f)
		}
		report.Findings = append(report.Findings, chaosFinding{f.Problem, f.Run, f.Runs, f.FaultsDrawn, len(f.Trial.Faults), path})
	}
	if err == nil && r.folder != nil {
		err = r.folder.Write(chaosFile, func(w io.Writer) error { return writeIndented(w, report) })
	}
	return report, err
}

// saveReplay writes the topology, changed so that a run of it is the finding's trial.
func (r *chaosRun) saveReplay(path string, s *chaos.Survey, f *chaos.Finding) error {
	replay, changes := *r.topology, topologies.Changes{DropFaults: true, DropExpectations: true, DropTraffic: true, Faults: f.Trial.Faults}
	replay.Plan, changes.Append = s.Replay(f)
	return replay.Save(path, changes)
}

func writeIndented(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func (r *chaosRun) unchecked(s *chaos.Survey) []string {
	names := []string{}
	for i, d := range r.topology.Plan.Devices {
		if _, steady := slices.BinarySearch(s.Steady, i); !steady && d.Kind != plan.AccessPoint {
			names = append(names, d.Name)
		}
	}
	return names
}

func (r *chaosRun) tellSurvey(s *chaos.Survey) {
	p := r.topology.Plan
	fmt.Fprintf(r.notes, "%s: %s\n", p.Name, output.Size(p.Counts()))
	fmt.Fprintf(r.notes, "Without faults it forms in %s and answers within %s, so it gets %s or more to settle.\n",
		output.Seconds(s.Formation.Seconds()), output.Seconds(s.RoundTrip.Seconds()), output.Seconds(s.Settling.Seconds()))
	fmt.Fprintln(r.notes, "The file's duration, faults and expectations are set aside, and its traffic is shortened and moved to the faults.")
	if names := r.unchecked(s); len(names) > 0 {
		fmt.Fprintf(r.notes, "Not probed, being out of reach or unsteady even without faults: %s.\n", output.Some(names))
	}
}

func (r *chaosRun) tell(report *chaosReport, o *chaos.Outcome) {
	word := "OK"
	if report.Failures > 0 {
		word = "FAILED"
	} else if report.Partial {
		word = "PARTIAL"
	}
	fmt.Fprintf(r.notes, "\n%s: %s in %s with %s, seed %d\n", word,
		output.Plural(report.Failures, "failure"), output.Plural(report.Runs, "run"), output.Plural(report.Faults, "fault"), report.Seed)
	var aims []string
	for _, aim := range slices.Sorted(maps.Keys(report.Aims)) {
		aims = append(aims, output.Count(report.Aims[aim])+" "+strings.ReplaceAll(aim, "_", " "))
	}
	if len(aims) > 0 {
		fmt.Fprintln(r.notes, "Aimed:", strings.Join(aims, ", "))
	}
	if report.Slow > 0 {
		fmt.Fprintln(r.notes, output.Plural(report.Slow, "run"), "passed only with more time to settle or more probes.")
	}
	if report.Displaced > 0 {
		fmt.Fprintln(r.notes, output.Plural(report.Displaced, "run"), "ended with other devices left out, in a segment that has no room for all. Those were not expected back.")
	}
	for i, f := range report.Findings {
		fmt.Fprintf(r.notes, "\n%s in %s: %s\n  Run %d, shrunk from %s to %d\n", f.Check, output.Plural(f.Runs, "run"), f.Text,
			f.Run, output.Plural(f.FaultsDrawn, "fault"), f.Faults)
		for _, fault := range o.Findings[i].Trial.Faults {
			fmt.Fprintln(r.notes, "   ", output.DescribeFault(r.topology.Plan, &fault))
		}
		if f.Topology != "" {
			fmt.Fprintln(r.notes, "  Replay: remplictl up", f.Topology)
		}
	}
}
