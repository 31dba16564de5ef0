package output

import "fmt"

func (s *summary) faults() {
	var names []string
	for i := range s.plan.Faults {
		if name := s.plan.Faults[i].Name; s.result.Faults[name] != nil {
			names = append(names, name)
		}
	}
	after := func(seconds *float64) string {
		if seconds == nil {
			return "never"
		}
		return Seconds(*seconds)
	}
	s.table("Fault|Kind|Strikes|Affected|Detected after|Recovered after", 2, names, "faults.csv", func(name string) []string {
		f := s.result.Faults[name]
		if f.Strikes == 0 {
			return []string{name, f.Kind, "0", "-", "-", "-"}
		}
		return []string{name, f.Kind, Count(f.Strikes), Count(len(f.Affected)), after(f.DetectionS), after(f.RecoveryS)}
	})
}

func (s *summary) expectations() {
	var lines []string
	for _, e := range s.plan.Expectations {
		if held, judged := s.result.Expectations[e.Name]; judged && !held {
			lines = append(lines, fmt.Sprintf("%s (%s): %s", e.Name, e.Where, e.Condition))
		}
	}
	s.list("Failed expectations", lines, ResultFile)
}
