package output

// remarks lets each segment's link layer say what its own counters show.
func (s *summary) remarks() {
	var lines []string
	for i := range s.plan.Segments {
		segment := &s.plan.Segments[i]
		measured := s.result.Segments[segment.Name]
		if measured == nil || len(measured.Counters) == 0 {
			continue
		}
		if remark := segment.Profile().Remark; remark != nil {
			lines = append(lines, segment.Name+": "+remark(measured.Counters))
		}
	}
	s.list("On the medium", lines, ResultFile)
}
