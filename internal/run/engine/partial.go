package engine

// markShortfall says which segments of a partial run did not get as far as the furthest.
func (m *merger) markShortfall() {
	if !m.result.Partial {
		return
	}
	reachedS := make([]float64, len(m.Plan.Segments))
	for _, report := range m.reports {
		reachedS[report.Shard] = report.Reached.Seconds()
	}
	for index, seconds := range reachedS {
		if seconds < m.result.SimulatedS {
			m.result.Segments[m.Plan.Segments[index].Name].SimulatedS = &seconds
		}
		if seconds == 0 {
			for _, device := range m.Homed[index] {
				m.devices[device].Note = "the run stopped before it was simulated"
			}
		}
	}
}
