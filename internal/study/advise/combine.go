package advise

import (
	"cmp"
	"maps"
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

// combine makes one result of those of a network's parts. Counts are exact, and times are
// estimated from each part's percentiles. That is good enough to search by; a proof runs the whole.
func combine(parts []*result.Result) *result.Result {
	if len(parts) == 1 {
		return parts[0]
	}
	r := *parts[0]
	r.Counts, r.Violations = result.Counts{}, nil
	r.Traffic, r.Segments, r.Devices = map[string]*result.Traffic{}, map[string]*result.Segment{}, map[string]*result.Device{}
	for _, part := range parts {
		maps.Copy(r.Segments, part.Segments)
		maps.Copy(r.Devices, part.Devices)
		r.Violations = append(r.Violations, part.Violations...)
		c, own := &r.Counts, part.Counts
		c.Segments, c.AccessPoints, c.Bridges = c.Segments+own.Segments, c.AccessPoints+own.AccessPoints, c.Bridges+own.Bridges
		c.Nodes, c.Repeaters = c.Nodes+own.Nodes, c.Repeaters+own.Repeaters
	}
	for name := range parts[0].Traffic {
		blocks := make([]*result.Traffic, len(parts))
		for i, part := range parts {
			blocks[i] = part.Traffic[name]
		}
		r.Traffic[name] = combineTraffic(blocks)
	}
	return &r
}

func combineTraffic(parts []*result.Traffic) *result.Traffic {
	t := &result.Traffic{Kind: parts[0].Kind, Failures: map[string]int64{}}
	var latencies []sample
	for _, part := range parts {
		t.Offered, t.Delivered, t.Failed, t.Pending = t.Offered+part.Offered, t.Delivered+part.Delivered, t.Failed+part.Failed, t.Pending+part.Pending
		t.Duplicates, t.Corrupted, t.OnTime, t.NeverAsked = t.Duplicates+part.Duplicates, t.Corrupted+part.Corrupted, t.OnTime+part.OnTime, t.NeverAsked+part.NeverAsked
		for reason, count := range part.Failures {
			t.Failures[reason] += count
		}
		own := part.LatencyS
		t.LatencyS.Count, t.LatencyS.Mean, t.LatencyS.Max = t.LatencyS.Count+own.Count, t.LatencyS.Mean+own.Mean*float64(own.Count), max(t.LatencyS.Max, own.Max)
		for percent, below := 1, int64(0); percent < len(part.LatencyCurveS); percent++ {
			upTo := (int64(percent)*own.Count + 99) / 100
			latencies, below = append(latencies, sample{part.LatencyCurveS[percent], float64(upTo - below)}), upTo
		}
	}
	slices.SortStableFunc(latencies, func(a, b sample) int { return cmp.Compare(a.value, b.value) })
	if l := &t.LatencyS; l.Count > 0 {
		for percent := range 101 {
			t.LatencyCurveS = append(t.LatencyCurveS, nth(latencies, float64(l.Count)*float64(percent)/100))
		}
		l.Mean, l.P50, l.P95, l.P99 = l.Mean/float64(l.Count), t.LatencyCurveS[50], t.LatencyCurveS[95], t.LatencyCurveS[99]
	}
	if parts[0].Collection != nil {
		t.Collection = combineCollections(parts)
		timeTo := func(percent int64) *float64 {
			if needed := (percent*t.Offered + 99) / 100; needed > 0 && needed <= t.LatencyS.Count {
				return new(nth(latencies, float64(needed)))
			}
			return nil
		}
		t.Collection.TimeToS = result.Milestones{P50: timeTo(50), P90: timeTo(90), P94: timeTo(94), P95: timeTo(95), P98: timeTo(98), P99: timeTo(99), P100: timeTo(100)}
	}
	return t
}

// sample stands for some operations that took up to a time.
type sample struct{ value, count float64 }

func nth(sorted []sample, n float64) (value float64) {
	const rounding = 1e-6
	for _, s := range sorted {
		if value, n = s.value, n-s.count; n < rounding {
			break
		}
	}
	return value
}

func combineCollections(parts []*result.Traffic) *result.Collection {
	c := &result.Collection{DeadlineS: parts[0].Collection.DeadlineS}
	for _, part := range parts {
		own := part.Collection
		c.Tries, c.Rows, c.DaysRecovered, c.DaysOwed = c.Tries+own.Tries, c.Rows+own.Rows, c.DaysRecovered+own.DaysRecovered, c.DaysOwed+own.DaysOwed
		c.BlocksBroadcast, c.BlocksFilled, c.Missed = c.BlocksBroadcast+own.BlocksBroadcast, c.BlocksFilled+own.BlocksFilled, append(c.Missed, own.Missed...)
		for i, round := range own.Rounds {
			if i == len(c.Rounds) {
				c.Rounds = append(c.Rounds, result.Round{StartS: round.StartS, DeadlineS: round.DeadlineS})
			}
			c.Rounds[i].Offered, c.Rounds[i].OnTime = c.Rounds[i].Offered+round.Offered, c.Rounds[i].OnTime+round.OnTime
		}
	}
	slices.SortStableFunc(c.Missed, func(a, b result.Missed) int { return cmp.Or(b.InARow-a.InARow, b.Rounds-a.Rounds) })
	return c
}
