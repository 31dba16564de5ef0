package traffic

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/stats"
)

// Collection is what a tally has besides for a block with a deadline.
type Collection struct {
	Tries, Rows                   int64
	DaysRecovered, DaysOwed       int64
	BlocksBroadcast, BlocksFilled int64
	Rounds                        []*RoundTally
	Missed                        map[int]*Miss // by device
}

// RoundTally counts the operations of one round.
type RoundTally struct{ Offered, OnTime int64 }

// Miss counts the rounds that a device has missed.
type Miss struct {
	Rounds, InARow int
	Reason         string
}

func (o *Office) collection(traffic int) *Collection {
	tally := o.tally(traffic)
	if tally.Collection == nil {
		tally.Collection = &Collection{Missed: map[int]*Miss{}}
	}
	return tally.Collection
}

// Collect sums up the shards' tallies of a block with a deadline. latency is that of all its deliveries.
func Collect(p *plan.Plan, block *plan.Traffic, parts []*Collection, offered int64, latency *stats.Histogram) *result.Collection {
	c := &result.Collection{DeadlineS: block.Deadline.After.Seconds(), Curve: []result.CurvePoint{}, Rounds: []result.Round{}, Missed: []result.Missed{}}
	missed := map[int]*Miss{}
	var devices []int
	for _, part := range parts {
		c.Tries, c.Rows = c.Tries+part.Tries, c.Rows+part.Rows
		c.DaysRecovered, c.DaysOwed = c.DaysRecovered+part.DaysRecovered, c.DaysOwed+part.DaysOwed
		c.BlocksBroadcast, c.BlocksFilled = c.BlocksBroadcast+part.BlocksBroadcast, c.BlocksFilled+part.BlocksFilled
		for i, round := range part.Rounds {
			if start, deadline, _ := block.Round(i); i == len(c.Rounds) {
				c.Rounds = append(c.Rounds, result.Round{StartS: start.Seconds(), DeadlineS: deadline.Seconds()})
			}
			c.Rounds[i].Offered, c.Rounds[i].OnTime = c.Rounds[i].Offered+round.Offered, c.Rounds[i].OnTime+round.OnTime
		}
		for device, miss := range part.Missed {
			missed[device], devices = miss, append(devices, device)
		}
	}
	slices.SortFunc(devices, func(a, b int) int {
		return cmp.Or(cmp.Compare(missed[b].InARow, missed[a].InARow), cmp.Compare(missed[b].Rounds, missed[a].Rounds), cmp.Compare(a, b))
	})
	for _, device := range devices {
		miss := missed[device]
		c.Missed = append(c.Missed, result.Missed{Device: p.Devices[device].Name, Rounds: miss.Rounds, InARow: miss.InARow, Reason: miss.Reason})
	}
	describeProgress(c, offered, latency)
	return c
}

func describeProgress(c *result.Collection, offered int64, latency *stats.Histogram) {
	// timeOf is when the n-th delivery came. Half a delivery less keeps rounding from asking for the next.
	timeOf := func(n int64) float64 {
		if n == latency.Count {
			return latency.Max
		}
		return latency.Percentiles(100 * (float64(n) - 0.5) / float64(latency.Count))[0]
	}
	timeTo := func(percent int64) *float64 {
		if needed := (percent*offered + 99) / 100; needed > 0 && needed <= latency.Count {
			return new(timeOf(needed))
		}
		return nil
	}
	c.TimeToS = result.Milestones{P50: timeTo(50), P90: timeTo(90), P94: timeTo(94), P95: timeTo(95), P98: timeTo(98), P99: timeTo(99), P100: timeTo(100)}
	// Service levels are decided in the tail, so the steps shrink towards the last delivery.
	for n := min(latency.Count, 1); n > 0; {
		c.Curve = append(c.Curve, result.CurvePoint{AtS: timeOf(n), Share: float64(n) / float64(offered)})
		if n == latency.Count {
			break
		}
		n += max(min(latency.Count/100, (latency.Count-n)/4), 1)
	}
}
