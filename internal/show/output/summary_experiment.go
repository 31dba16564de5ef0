package output

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
)

// faultNames lists the plan's faults in its order, and then any that were injected.
func (s *summary) faultNames() []string {
	var names []string
	planned := map[string]bool{}
	for i := range s.plan.Faults {
		if name := s.plan.Faults[i].Name; s.result.Faults[name] != nil {
			names, planned[name] = append(names, name), true
		}
	}
	return append(names, slices.DeleteFunc(sortedNames(s.result.Faults), func(name string) bool { return planned[name] })...)
}

func (s *summary) faults() {
	after := func(seconds *float64) string {
		if seconds == nil {
			return "never"
		}
		return Seconds(*seconds)
	}
	names := s.faultNames()
	s.table("Fault|Kind|Strikes|Affected|Detected|Others served|Recovered", 2, names, "faults.csv", func(name string) []string {
		f := s.result.Faults[name]
		if f.Strikes == 0 || len(f.Affected) == 0 && !f.Noticed {
			return []string{name, f.Kind, Count(f.Strikes), "0", "-", "-", "-"}
		}
		return []string{name, f.Kind, Count(f.Strikes), Count(len(f.Affected)), after(f.DetectionS), after(f.FailoverS), after(f.RecoveryS)}
	})
	for _, name := range names[:min(len(names), maxRows)] {
		if left := s.result.Faults[name].Unrecovered; len(left) > 0 {
			s.line("  not back from %s at the end: %s", name, someDevices(s.result, left))
		}
	}
	if len(names) > 0 {
		s.story()
	}
}

// Some lists the first few names and counts the rest.
func Some(names []string) string { return someOf(names) }

// DescribeFault says in a line what a fault strikes, and when.
func DescribeFault(p *plan.Plan, f *plan.Fault) string {
	devices := func(list []int) (names []string) {
		for _, d := range list {
			names = append(names, p.Devices[d].Name)
		}
		return names
	}
	var struck []string
	for _, t := range f.Targets {
		if t.Device == plan.None {
			struck = append(struck, p.Segments[t.Segment].Name+"/"+t.Component)
		} else {
			struck = append(struck, strings.TrimSuffix(p.Devices[t.Device].Name+"/"+t.Component, "/"))
		}
	}
	for _, segment := range f.Segments {
		struck = append(struck, p.Segments[segment].Name)
	}
	what := "of " + someOf(struck)
	switch {
	case f.Kind == plan.CableCut:
		for _, line := range f.Lines {
			struck = append(struck, p.Grids[f.Grid].Lines[line].Called())
		}
		what = "of line " + someOf(struck)
	case f.Kind == plan.Noise && len(f.A) > 0:
		what = fmt.Sprintf("of %g%% at %s", f.PER*100, someOf(devices(f.A)))
	case f.Kind == plan.Noise:
		what = fmt.Sprintf("of %g%% on %s", f.PER*100, someOf(struck))
	case f.OneWay:
		what = fmt.Sprintf("from %s to %s", someOf(devices(f.A)), someOf(devices(f.B)))
	case len(f.A) > 0:
		what = fmt.Sprintf("between %s and %s", someOf(devices(f.A)), someOf(devices(f.B)))
	}
	text := fmt.Sprintf("%s %s at %s", f.Kind, what, f.At)
	if f.Duration > 0 {
		text += fmt.Sprintf(" for %s", f.Duration)
	}
	if f.Every > 0 {
		text += fmt.Sprintf(", every %s", f.Every)
	} else if f.MTBF > 0 {
		text += fmt.Sprintf(", at random about every %s", f.MTBF)
	}
	if f.Count > 1 {
		text += fmt.Sprintf(", %d times", f.Count)
	}
	return text
}

// WriteFailedExpectations writes that part of the summary alone.
func WriteFailedExpectations(w io.Writer, p *plan.Plan, r *result.Result) error {
	s := &summary{plan: p, result: r}
	s.expectations()
	_, err := s.WriteTo(w)
	return err
}

func (s *summary) expectations() {
	var lines []string
	for _, e := range s.plan.Expectations {
		if held, judged := s.result.Expectations[e.Name]; judged && !held {
			text := []string{fmt.Sprintf("%s (%s): %s", e.Name, e.Where, e.Condition)}
			if len(lines) < maxRows {
				text = append(text, expect.Saw(&e, s.result)...)
			}
			lines = append(lines, strings.Join(text, "\n"))
		}
	}
	s.list("Failed expectations", lines, ResultFile)
}
