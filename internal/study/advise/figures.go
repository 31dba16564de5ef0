package advise

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/sweep"
)

// Figures sum up the runs of a proof.
type Figures struct {
	Runs   int `json:"runs"`
	Passed int `json:"passed"`
	// PassedCI95 bounds the share of all seeds that would pass, by Clopper and Pearson.
	PassedCI95   [2]float64     `json:"passed_ci95"`
	Expectations map[string]int `json:"expectations"` // in how many runs each held
	Violated     int            `json:"violated"`     // runs that broke an invariant
	Meters       int            `json:"meters"`
	// MetersMissed counts those on which an operation failed, or none was delivered; of those that had none, the ones not logged in.
	MetersMissed sweep.Estimate            `json:"meters_missed"`
	Traffic      map[string]TrafficFigures `json:"traffic"`
}

// TrafficFigures are those of one block. Each is null if no run measured it.
type TrafficFigures struct {
	OnTimePercent *sweep.Estimate `json:"on_time_percent"`
	LatencyP95S   *sweep.Estimate `json:"latency_p95_s"`
}

func figuresOf(results []*result.Result) *Figures {
	f := &Figures{Runs: len(results), Expectations: map[string]int{}, Meters: results[0].Counts.Nodes, Traffic: map[string]TrafficFigures{}}
	var missed []float64
	for _, r := range results {
		f.Passed, f.Violated = f.Passed+count(r.Passed()), f.Violated+min(len(r.Violations), 1)
		for name, held := range r.Expectations {
			f.Expectations[name] += count(held)
		}
		missed = append(missed, float64(len(missedMeters(r))))
	}
	f.MetersMissed, f.PassedCI95 = sweep.EstimateOf(missed), shareInterval(f.Passed, f.Runs)
	for name := range results[0].Traffic {
		var onTime, latency []float64
		for _, r := range results {
			t := r.Traffic[name]
			if t.Offered > 0 {
				onTime = append(onTime, 100*float64(t.OnTime)/float64(t.Offered))
			}
			if t.LatencyS.Count > 0 {
				latency = append(latency, t.LatencyS.P95)
			}
		}
		f.Traffic[name] = TrafficFigures{estimateOf(onTime), estimateOf(latency)}
	}
	return f
}

func missedMeters(r *result.Result) (names []string) {
	for name, d := range r.Devices {
		if d.Kind == string(plan.Node) && (d.Failed > 0 || d.Delivered == 0 && (d.Offered > 0 || !d.LoggedIn)) {
			names = append(names, name)
		}
	}
	return names
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

func estimateOf(samples []float64) *sweep.Estimate {
	if len(samples) == 0 {
		return nil
	}
	return new(sweep.EstimateOf(samples))
}

func shareInterval(passed, runs int) [2]float64 {
	interval, k, n := [2]float64{0, 1}, float64(passed), float64(runs)
	if passed > 0 {
		interval[0] = distuv.Beta{Alpha: k, Beta: n - k + 1}.Quantile(0.025)
	}
	if passed < runs {
		interval[1] = distuv.Beta{Alpha: k + 1, Beta: n - k}.Quantile(0.975)
	}
	return interval
}

// Rows puts the figures into words: a name, and the figure before and after. There are none without a proof.
func (r *Report) Rows() (rows [][]string) {
	if r.After == nil {
		return nil
	}
	row := func(name string, cell func(*Figures) string) {
		rows = append(rows, []string{name, cell(r.Before), cell(r.After)})
	}
	row("Runs that meet the goal", func(f *Figures) string {
		return fmt.Sprintf("%d of %d (%.0f%% to %.0f%%)", f.Passed, f.Runs, math.Floor(100*f.PassedCI95[0]), math.Ceil(100*f.PassedCI95[1]))
	})
	for _, name := range slices.Sorted(maps.Keys(r.After.Expectations)) {
		if len(r.After.Expectations) > 1 {
			row("  "+name, func(f *Figures) string { return fmt.Sprintf("%d of %d", f.Expectations[name], f.Runs) })
		}
	}
	row("Meters missed, of "+output.Count(r.After.Meters), func(f *Figures) string { return withInterval(&f.MetersMissed, float64(f.Meters), rounded) })
	for _, name := range slices.Sorted(maps.Keys(r.After.Traffic)) {
		row(name+": on time", func(f *Figures) string { return withInterval(f.Traffic[name].OnTimePercent, 100, percent) })
		row(name+": latency p95", func(f *Figures) string { return withInterval(f.Traffic[name].LatencyP95S, math.Inf(1), output.Seconds) })
	}
	return rows
}

func withInterval(e *sweep.Estimate, most float64, words func(float64) string) string {
	switch {
	case e == nil:
		return "-"
	case e.CI95 == nil:
		return words(e.Mean) + " (one run)"
	case *e.CI95 == 0:
		return words(e.Mean) + " (every run)"
	}
	return fmt.Sprintf("%s (%s to %s)", words(e.Mean), words(max(e.Mean-*e.CI95, 0)), words(min(e.Mean+*e.CI95, most)))
}

func rounded(value float64) string {
	return strconv.FormatFloat(math.Round(value*100)/100, 'f', -1, 64)
}

// percent rounds down, so that 100% means all.
func percent(value float64) string { return rounded(math.Floor(value*100+1e-9)/100) + "%" }
