package risks

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/duration"
)

// Every read is as small as that of a traffic block which sets no sizes, and as many are under way.
const (
	requestBytes, responseBytes = 16, 64
	parallelReads               = 4
)

// The three rounds of reads in a trial.
const (
	warmUpRound  = "warm-up"
	failureRound = "during"
	repairRound  = "after"
)

var errPartial = errors.New("a run was stopped early")

// schedule is when things happen in each of an island's trials.
type schedule struct {
	// warmUp begins a round of reads, so that routes exist which the failure can break.
	warmUp time.Duration
	strike time.Duration
	// watch is how long the failure lasts, and then how long the repair is watched.
	watch   time.Duration
	timeout time.Duration // of one try
}

// trial is one run of an island.
type trial struct {
	schedule
	fault     *plan.Fault // nil in a run without a failure
	powered   []int       // the meters that are read from the strike on
	returning []int       // those that are read from the repair on
}

// plan has all three rounds even if one is empty, since their places are the numbers under which they travel.
func (t *trial) plan(base *plan.Plan, is *island) *plan.Plan {
	round := func(name string, to []int, start, window time.Duration) plan.Traffic {
		return plan.Traffic{
			Name: name, Kind: plan.Request, To: to, Size: requestBytes, ResponseSize: responseBytes, Priority: link.Normal,
			Start: start, Timeout: t.timeout, Deadline: plan.Deadline{After: window, Parallel: parallelReads},
		}
	}
	p := *base
	p.Traffic = []plan.Traffic{
		round(warmUpRound, is.meters, t.warmUp, t.strike-t.warmUp),
		// An instant after the strike and the repair, whichever shard applies these.
		round(failureRound, t.powered, t.strike+1, t.watch-2),
		round(repairRound, t.returning, t.strike+t.watch+1, t.watch-1),
	}
	if p.Duration = t.strike + t.watch; len(t.returning) > 0 {
		p.Duration += t.watch
	}
	if t.fault != nil {
		fault := *t.fault
		fault.Name, fault.At, fault.Duration = unusedName(base.Faults), t.strike, t.watch
		p.Faults = append(slices.Clip(p.Faults), fault)
	}
	return p.Only(is.segment)
}

func unusedName(faults []plan.Fault) string {
	name := "risk"
	for slices.ContainsFunc(faults, func(f plan.Fault) bool { return f.Name == name }) {
		name += "+"
	}
	return name
}

// complete runs a plan to its end, or fails.
func (s *study) complete(ctx context.Context, p *plan.Plan) (*result.Result, error) {
	r, err := s.Run(ctx, p)
	if err == nil && r.Partial {
		err = cmp.Or(ctx.Err(), errPartial)
	}
	return r, err
}

// untilRead runs a trial for a glance past its strike, and goes on to its end only if some of the meters are unread by then.
func (s *study) untilRead(ctx context.Context, p *plan.Plan, meters []int, strike, glance time.Duration) (*result.Result, error) {
	if short := *p; glance > 0 && strike+glance < p.Duration {
		short.Duration = strike + glance
		r, err := s.complete(ctx, &short)
		if err != nil {
			return nil, err
		}
		if _, missed := s.readTimes(r, failureRound, meters, strike); len(missed) == 0 {
			return r, nil
		}
	}
	return s.complete(ctx, p)
}

// readTimes says how long after a round's start each of its meters was read, and which were not.
// It holds for the meters that are in no later round.
func (s *study) readTimes(r *result.Result, round string, meters []int, start time.Duration) (took map[int]time.Duration, missed []int) {
	took = make(map[int]time.Duration, len(meters))
	unread := map[string]bool{}
	for _, miss := range r.Traffic[round].Collection.Missed {
		unread[miss.Device] = true
	}
	for _, meter := range meters {
		if name := s.plan.Devices[meter].Name; unread[name] || duration.OfSeconds(r.Devices[name].LastDeliveredS) < start {
			missed = append(missed, meter)
		} else {
			took[meter] = duration.OfSeconds(r.Devices[name].LastDeliveredS) - start
		}
	}
	return took, missed
}

func longest(times map[int]time.Duration) (most time.Duration) {
	for _, took := range times {
		most = max(most, took)
	}
	return most
}

func among(sorted []int, device int) bool {
	_, found := slices.BinarySearch(sorted, device)
	return found
}

func without(devices, sorted []int) []int {
	return slices.DeleteFunc(slices.Clone(devices), func(device int) bool { return among(sorted, device) })
}

func merged(lists ...[]int) []int {
	all := slices.Concat(lists...)
	slices.Sort(all)
	return slices.Compact(all)
}
