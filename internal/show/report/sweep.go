package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/sweep"
)

const (
	// maxFigures bounds the numbers in a sweep's page. Past it, only some metrics can be charted.
	maxFigures   = 300_000
	maxSweepRows = 500
	// maxDots is how many runs of a point are drawn beside their mean.
	maxDots = 30
)

// sweepData is what the script of a sweep's page takes.
type sweepData struct {
	Variables []sweep.Variable    `json:"variables"`
	Points    []map[string]string `json:"points"`
	Headline  []string            `json:"headline"`
	// Metrics has, for each point, its estimate or null.
	Metrics map[string][]*estimate `json:"metrics"`
}

type estimate struct {
	Mean    float64   `json:"mean"`
	CI95    *float64  `json:"ci95"`
	Samples []float32 `json:"samples"`
}

// WriteSweep writes the report of a sweep over a topology file.
func WriteSweep(w io.Writer, topology string, s *sweep.Summary) error {
	page := &page{
		Sweep: true, Name: topology, Verdict: "OK", Tone: good,
		Headline: fmt.Sprintf("%s of %s passed", output.Count(len(s.Runs)-s.Failed), output.Plural(s.Planned, "run")),
		About:    fmt.Sprintf("%s × %s", output.Plural(len(s.Points), "combination"), output.Plural(s.Seeds, "seed")),
		Problems: firstProblems(slices.Concat(s.Warnings, failedRuns(s))), Tables: []table{pointTable(s)}, Footer: "Made by remplictl sweep.",
	}
	switch {
	case s.Partial:
		page.Verdict, page.Tone = "PARTIAL", warn
		page.Headline += fmt.Sprintf(", %s did not finish", output.Count(s.Planned-len(s.Runs)))
	case s.Failed > 0:
		page.Verdict, page.Tone = "FAILED", bad
	case len(s.Warnings) > 0:
		page.Verdict, page.Tone = "OK with warnings", warn
	}
	// A figure that never varies needs no chart, but one chart stays to choose others in.
	data := newSweepData(s)
	for _, metric := range s.Headline() {
		if len(data.Headline) > 1 && isConstant(s, metric) {
			data.Headline = slices.DeleteFunc(data.Headline, func(name string) bool { return name == metric })
			page.Tiles = append(page.Tiles, tile{metric, unitOf(metric)(s.Runs[0].Metrics[metric]), "in every run", plain})
		}
	}
	return page.write(w, data, "showSweep", "assets/sweep.js")
}

func isConstant(s *sweep.Summary, metric string) bool {
	return !slices.ContainsFunc(s.Runs, func(run *sweep.Run) bool {
		value, measured := run.Metrics[metric]
		return !measured || value != s.Runs[0].Metrics[metric]
	})
}

// unitOf tells from a figure's name how to write it. Rounding down keeps 100% for all.
func unitOf(metric string) func(float64) string {
	var unit string
	switch {
	case strings.HasSuffix(metric, "_s") || strings.Contains(metric, ".latency_s."):
		return output.Seconds
	case strings.HasSuffix(metric, "_percent"):
		unit = "%"
	}
	return func(v float64) string { return strconv.FormatFloat(math.Floor(v*100+1e-9)/100, 'f', -1, 64) + unit }
}

func newSweepData(s *sweep.Summary) *sweepData {
	data := &sweepData{Variables: s.Variables, Headline: append([]string{}, s.Headline()...), Metrics: map[string][]*estimate{}}
	for _, point := range s.Points {
		data.Points = append(data.Points, point.Vars)
	}
	room := maxFigures / max(len(s.Points)*(2+min(s.Seeds, maxDots)), 1)
	for i, name := range slices.Concat(data.Headline, s.MetricNames()) {
		if i < len(data.Headline) || len(data.Metrics) < room {
			data.Metrics[name] = estimatesOf(s, name)
		}
	}
	return data
}

func estimatesOf(s *sweep.Summary, metric string) []*estimate {
	estimates, runs := make([]*estimate, len(s.Points)), s.Runs
	for i, point := range s.Points {
		if e, measured := point.Metrics[metric]; measured {
			estimates[i] = &estimate{Mean: e.Mean, CI95: e.CI95, Samples: []float32{}}
			for _, run := range runs[:min(point.Runs, maxDots)] {
				if value, measured := run.Metrics[metric]; measured {
					estimates[i].Samples = append(estimates[i].Samples, float32(value))
				}
			}
		}
		runs = runs[point.Runs:]
	}
	return estimates
}

func failedRuns(s *sweep.Summary) []string {
	var problems []string
	for _, run := range s.Runs {
		if len(run.Failures) > 0 {
			var settings string
			for _, v := range s.Variables {
				settings += fmt.Sprintf("%s=%s, ", v.Name, run.Vars[v.Name])
			}
			problems = append(problems, fmt.Sprintf("%sseed %d failed: %s", settings, run.Seed, output.Some(run.Failures)))
		}
	}
	return problems
}

func pointTable(s *sweep.Summary) table {
	t := table{Title: "Combinations", Note: "mean ± 95% confidence interval; sweep.csv has every figure", TextColumns: len(s.Variables)}
	if s.Seeds == 1 {
		t.Note = "one seed gives no confidence interval; sweep.csv has every figure"
	}
	if len(s.Points) > maxSweepRows {
		t.Note = fmt.Sprintf("the first %d; %s", maxSweepRows, t.Note)
	}
	for _, v := range s.Variables {
		t.Header = append(t.Header, v.Name)
	}
	metrics := s.Headline()
	t.Header = append(t.Header, "Passed")
	for _, metric := range metrics {
		_, short, _ := strings.Cut(metric, ".")
		t.Header = append(t.Header, short)
	}
	for _, point := range s.Points[:min(len(s.Points), maxSweepRows)] {
		var row []cell
		for _, v := range s.Variables {
			row = append(row, cell{Text: point.Vars[v.Name]})
		}
		row = append(row, cell{Text: fmt.Sprintf("%d of %d", point.Passed, point.Runs), Tone: bad.onlyIf(point.Passed < point.Runs)})
		for _, metric := range metrics {
			row = append(row, cell{Text: estimateText(point, metric)})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func estimateText(point *sweep.Point, metric string) string {
	e, measured := point.Metrics[metric]
	if !measured {
		return "–"
	}
	write := unitOf(metric)
	text := write(e.Mean)
	if e.CI95 != nil && e.Min < e.Max {
		text += " ± " + write(*e.CI95)
	}
	if e.N < point.Runs {
		text += fmt.Sprintf(" (of %s)", output.Plural(e.N, "run"))
	}
	return text
}
