package engine

import (
	"math"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/stats"
)

// segmentSum adds up what the shards have counted of one segment.
type segmentSum struct {
	home     *Report // nil if its shard did not run
	counters link.Counters
	counts   map[string]int64
	samples  map[string]*stats.Histogram
}

func (s *segmentSum) add(r *SegmentReport) {
	s.counters.Polls += r.Counters.Polls
	s.counters.PollSlots += r.Counters.PollSlots
	s.counters.Retries += r.Counters.Retries
	s.counters.ManagementBits += r.Counters.ManagementBits
	if s.counts == nil {
		s.counts, s.samples = map[string]int64{}, map[string]*stats.Histogram{}
	}
	for name, count := range r.Counts {
		s.counts[name] += count
	}
	for name, histogram := range r.Samples {
		if s.samples[name] == nil {
			s.samples[name] = &stats.Histogram{}
		}
		s.samples[name].Merge(histogram)
	}
}

func (m *merger) mergeSegments() {
	sums := make([]segmentSum, len(m.Plan.Segments))
	for _, report := range m.reports {
		sums[report.Shard].home = report
		for _, segment := range report.Segments {
			sums[segment.Segment].add(segment)
		}
	}
	m.result.Segments = make(map[string]*result.Segment, len(sums))
	for index := range sums {
		m.result.Segments[m.Plan.Segments[index].Name] = m.segment(index, &sums[index])
	}
}

func (m *merger) segment(index int, sum *segmentSum) *result.Segment {
	spec := &m.Plan.Segments[index]
	s := &result.Segment{
		Protocol: string(spec.Protocol), BitRate: spec.Layer().BitRate(), Slaves: len(spec.Stations) - spec.Masters,
		Polls: sum.counters.Polls, Retries: sum.counters.Retries,
	}
	for _, device := range spec.Stations[spec.Masters:] {
		d := &m.devices[device]
		s.FormationS, s.Depth = max(s.FormationS, d.FirstLoginS), max(s.Depth, d.Hops)
		if d.LoggedIn {
			s.LoggedIn++
		}
	}
	m.addCircuit(s, spec, sum.home)
	if s.Polls > 0 {
		s.PollCycleSlots = float64(sum.counters.PollSlots) / float64(s.Polls) * float64(s.Slaves)
	}
	if len(sum.counts) > 0 {
		s.Counters = sum.counts
	}
	for name, histogram := range sum.samples {
		if s.Samples == nil {
			s.Samples = map[string]result.Distribution{}
		}
		s.Samples[name] = histogram.Distribution()
	}
	if home := sum.home; home != nil && home.Reached > 0 {
		s.Frames, s.Collisions = home.Use.Frames, home.Use.Collisions
		s.ManagementBPS = float64(sum.counters.ManagementBits) / home.Reached.Seconds()
		s.Utilisation = home.Use.Busy.Seconds() / home.Reached.Seconds()
		s.UtilisationOverTime = m.utilisationOverTime(home)
	}
	return s
}

func (m *merger) utilisationOverTime(home *Report) []float64 {
	step := useStep(m.Plan)
	if step == 0 {
		return nil
	}
	var shares []float64
	var before kernel.Time
	add := func(busy kernel.Time) {
		shares, before = append(shares, math.Round(float64(busy-before)/float64(step)*1e4)/1e4), busy
	}
	for _, busy := range home.Segments[0].BusyOverTime {
		add(busy)
	}
	if home.Reached >= m.Plan.Duration {
		add(home.Use.Busy)
	}
	return shares
}
