package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
	"github.com/remplictl/rempli/internal/run/stats"
	"github.com/remplictl/rempli/internal/run/traffic"
)

// merger builds a result from reports in shard order, so that every sum of
// floats comes out the same.
type merger struct {
	*Layout
	reports []*Report
	result  *result.Result
	devices []result.Device // by index
}

// Merge makes the result of a run from its shards' reports, in any order. With
// a report missing or short of the plan's duration, the result is partial.
// Most of Engine is left to the caller.
func (l *Layout) Merge(reports []*Report) *result.Result {
	m := &merger{Layout: l, result: &result.Result{
		Format: result.Format, ModelRevision: result.ModelRevision, Seed: l.Plan.Seed, Counts: l.Plan.Counts(),
		Expectations: map[string]bool{}, Violations: []result.Violation{},
	}}
	m.reports = slices.SortedFunc(slices.Values(reports), func(a, b *Report) int { return cmp.Compare(a.Shard, b.Shard) })
	m.mergeRun()
	m.mergeTraffic()
	m.mergeDevices()
	m.mergeSegments()
	m.mergeTimeline()
	m.mergeFaults()
	m.markShortfall()
	expect.Judge(l.Plan, m.result)
	return m.result
}

func (m *merger) mergeRun() {
	r := m.result
	r.Partial = len(m.reports) < len(m.Plan.Segments)
	var fingerprint uint64
	for _, report := range m.reports {
		fingerprint = kernel.Mix(fingerprint, report.Fingerprint)
		r.SimulatedS = max(r.SimulatedS, report.Reached.Seconds())
		r.Partial = r.Partial || report.Reached < m.Plan.Duration
		r.Engine.Messages += report.Messages
		for _, v := range report.Violations {
			r.Violations = append(r.Violations, result.Violation{AtS: v.At.Seconds(), Kind: v.Kind, Where: v.Where, Text: v.Text, Stack: v.Stack})
		}
	}
	r.Fingerprint = fmt.Sprintf("%016x", fingerprint)
	slices.SortStableFunc(r.Violations, func(a, b result.Violation) int { return cmp.Compare(a.AtS, b.AtS) })
}

func (m *merger) mergeTraffic() {
	m.result.Traffic = map[string]*result.Traffic{}
	for index := range m.Plan.Traffic {
		block := &m.Plan.Traffic[index]
		t := &result.Traffic{Kind: string(block.Kind), Failures: map[string]int64{}}
		var latency stats.Histogram
		for _, report := range m.reports {
			tally := report.Traffic.Traffic[index]
			if tally == nil {
				continue
			}
			t.Offered += tally.Offered
			t.Delivered += tally.Delivered
			t.Duplicates += tally.Duplicates
			t.Corrupted += tally.Corrupted
			for reason, count := range tally.Failures {
				t.Failures[reason] += count
				t.Failed += count
			}
			latency.Merge(&tally.LatencyS)
		}
		t.Pending, t.LatencyS, t.LatencyCurveS = t.Offered-t.Delivered-t.Failed, latency.Distribution(), latency.Curve()
		if t.OnTime = t.Delivered; block.HasDeadline() {
			t.Collection = traffic.Collect(m.Plan, block, m.collections(index), t.Offered, &latency)
		}
		// The first round has one operation for each subject, and ends before the second begins.
		t.NeverAsked = max(int64(len(block.Subjects()))-t.Offered, 0)
		m.result.Traffic[block.Name] = t
	}
}
