package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/remplictl/rempli/internal/show/output"
)

// The files that sum a sweep up.
const (
	summaryFile   = "sweep.json"
	estimatesFile = "sweep.csv"
	runsFile      = "runs.csv"
)

// Save writes sweep.json, sweep.csv and runs.csv.
func (s *Summary) Save(folder *output.Folder) error {
	return errors.Join(folder.Write(summaryFile, s.WriteJSON), folder.Write(estimatesFile, s.writeEstimates), folder.Write(runsFile, s.writeRuns))
}

// WriteJSON writes the summary and, as runs, each whole result with its vars
// added. They come from the store one at a time, since together they can be large.
func (s *Summary) WriteJSON(w io.Writer) error {
	head, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(w, "%s,\n  \"runs\": [", bytes.TrimSuffix(head, []byte("\n}"))); err != nil {
		return err
	}
	separator := "\n"
	for _, run := range s.Runs {
		text, err := s.store.read(run.File)
		if err != nil {
			return err
		}
		vars, _ := json.Marshal(run.Vars) // strings cannot fail
		fields := bytes.TrimPrefix(bytes.TrimSpace(text), []byte("{"))
		if _, err := fmt.Fprintf(w, "%s{\n  \"vars\": %s,%s", separator, vars, fields); err != nil {
			return err
		}
		separator = ",\n"
	}
	_, err = io.WriteString(w, "\n]}\n")
	return err
}

// header puts var. before a variable's name only where it would clash.
func (s *Summary) header(own ...string) []string {
	var names []string
	for _, v := range s.Variables {
		if slices.Contains(own, v.Name) {
			v.Name = "var." + v.Name
		}
		names = append(names, v.Name)
	}
	return append(names, own...)
}

// cells gives numbers as numbers, so that a negative one is not escaped like a formula.
func (s *Summary) cells(vars map[string]string, own ...any) []any {
	var cells []any
	for _, v := range s.Variables {
		var number json.Number
		if value := vars[v.Name]; json.Unmarshal([]byte(value), &number) == nil && string(number) == value {
			cells = append(cells, number)
		} else {
			cells = append(cells, value)
		}
	}
	return append(cells, own...)
}

func (s *Summary) writeEstimates(w io.Writer) error {
	table := output.NewCSV(w, s.header("metric", "n", "mean", "ci95", "min", "max")...)
	for _, point := range s.Points {
		for _, name := range slices.Sorted(maps.Keys(point.Metrics)) {
			e := point.Metrics[name]
			table.Row(s.cells(point.Vars, name, e.N, e.Mean, e.CI95, e.Min, e.Max)...)
		}
	}
	return table.Flush()
}

func (s *Summary) writeRuns(w io.Writer) error {
	names := inColumnOrder(s.MetricNames())
	table := output.NewCSV(w, append(s.header("seed", "passed", "fingerprint", "file"), names...)...)
	for _, run := range s.Runs {
		cells := s.cells(run.Vars, run.Seed, len(run.Failures) == 0, run.Fingerprint, run.File)
		for _, name := range names {
			if value, measured := run.Metrics[name]; measured {
				cells = append(cells, value)
			} else {
				cells = append(cells, "")
			}
		}
		table.Row(cells...)
	}
	return table.Flush()
}
