package risks

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/duration"
)

const (
	// controls is how many runs without a failure must read a meter for it to count.
	controls = 3
	// doublings bounds how often a run of the survey is repeated at twice the length.
	doublings = 3
	// A read is late if it takes lateFactor times as long as usual, and lateMargin more.
	lateFactor, lateMargin = 2, 5 * time.Second
)

// island is some segments that bridges join, and what runs without a failure have shown of them.
type island struct {
	segment  int   // its first
	segments []int // all
	meters   []int // ascending

	surveyed bool
	schedule
	glance time.Duration // in which a round should read every meter, or 0 if some were never read
	// usual has the meters that count, each with the time from a round's start after which it is late.
	usual map[int]time.Duration
	round time.Duration  // the longest that reading all of these took
	calm  *result.Result // the trial without its failure
	// parents are the stations through which each device was reached, where a link layer names them.
	parents    map[string][]string
	violations []result.Violation
}

func islandsOf(p *plan.Plan) (islands []*island, islandOf []int) {
	islandOf, _ = p.Islands()
	for segment, number := range islandOf {
		if number == len(islands) {
			islands = append(islands, &island{segment: segment})
		}
		islands[number].segments = append(islands[number].segments, segment)
	}
	for i := range p.Devices {
		if d := &p.Devices[i]; d.Kind == plan.Node {
			is := islands[islandOf[d.Home()]]
			is.meters = append(is.meters, i)
		}
	}
	return islands, islandOf
}

func (is *island) counts(device int) bool { return is.usual[device] > 0 }

func (is *island) counted(devices []int) []int {
	return slices.DeleteFunc(slices.Clone(devices), func(device int) bool { return !is.counts(device) })
}

// survey finds an island's schedule, and which of its meters count.
func (s *study) survey(ctx context.Context, is *island) error {
	if len(is.meters) > 0 {
		for _, step := range []func(context.Context, *island) error{s.form, s.pace, s.control} {
			if err := step(ctx, is); err != nil {
				return err
			}
		}
		for _, segment := range is.segments {
			s.wirings[segment] = s.wire(segment)
		}
	}
	is.surveyed = true
	return nil
}

// form runs the island idle until all have logged in, or logins have ceased.
func (s *study) form(ctx context.Context, is *island) error {
	p := s.plan.Only(is.segment)
	p.Duration = p.Formation()
	var formed time.Duration
	for range doublings + 1 {
		r, err := s.complete(ctx, p)
		if err != nil {
			return err
		}
		for _, segment := range r.Segments {
			formed = max(formed, duration.OfSeconds(segment.FormationS))
		}
		if !r.DevicesMissing() || formed < p.Duration/2 {
			break
		}
		p.Duration *= 2
	}
	usualFormation, timeout := p.Pace()
	is.warmUp, is.timeout = (formed + formed/4 + 10*time.Second).Round(time.Second), timeout
	is.watch = 2 * max(usualFormation, timeout, formed)
	return nil
}

// pace times a first round of reads. The warm-up gets twice as long, and the watch eight times or more.
func (s *study) pace(ctx context.Context, is *island) error {
	var most time.Duration // by which nine in ten were read
	for window, try := is.watch/2, 0; ; window, try = 2*window, try+1 {
		t := &trial{schedule: is.schedule}
		t.strike = t.warmUp + window
		p := t.plan(s.plan, is)
		p.Duration = t.strike
		r, err := s.complete(ctx, p)
		if err != nil {
			return err
		}
		took, missed := s.readTimes(r, warmUpRound, is.meters, t.warmUp)
		if len(missed) == 0 {
			is.glance = lateFactor*longest(took) + lateMargin
		}
		if most = ninthDecile(took); most < window/2 || try == doublings {
			break
		}
	}
	is.strike = is.warmUp + (2*most + 30*time.Second).Round(time.Second)
	is.watch = cmp.Or(s.Watch, (max(is.watch, 8*most) + time.Minute - 1).Truncate(time.Minute))
	return nil
}

func ninthDecile(times map[int]time.Duration) time.Duration {
	if len(times) == 0 {
		return 0
	}
	return slices.Sorted(maps.Values(times))[len(times)*9/10]
}

// control runs the trial without a failure, and then with its reads at other moments. A meter
// counts if each of these reads it in half the watch, which leaves it room to be unlucky in a trial.
func (s *study) control(ctx context.Context, is *island) error {
	slowest, steady := map[int]time.Duration{}, is.meters
	for n := range controls {
		t := &trial{schedule: is.schedule, powered: is.meters}
		t.strike += time.Duration(n) * is.watch / 8
		p := t.plan(s.plan, is)
		p.Duration = t.strike + is.watch/2
		r, err := s.untilRead(ctx, p, steady, t.strike, is.glance)
		if err != nil {
			return err
		}
		took, _ := s.readTimes(r, failureRound, steady, t.strike)
		for meter, d := range took {
			took[meter] = max(d, slowest[meter])
		}
		slowest, steady = took, slices.Sorted(maps.Keys(took))
		if n == 0 {
			is.calm, is.violations = r, r.Violations
			if err := s.noteParents(ctx, is, p); err != nil {
				return err
			}
		}
	}
	is.round, is.usual = longest(slowest), make(map[int]time.Duration, len(slowest))
	most := ninthDecile(slowest)
	for meter, took := range slowest {
		is.usual[meter] = lateFactor*max(took, most) + lateMargin
	}
	return nil
}

// noteParents takes those at the end of the calm run, and those at the moment of the strike.
func (s *study) noteParents(ctx context.Context, is *island, calm *plan.Plan) error {
	is.parents = map[string][]string{}
	note := func(r *result.Result) {
		for name, d := range r.Devices {
			if d.Parent != "" && !slices.Contains(is.parents[name], d.Parent) {
				is.parents[name] = append(is.parents[name], d.Parent)
			}
		}
	}
	if note(is.calm); len(is.parents) == 0 {
		return nil
	}
	untilStrike := *calm
	untilStrike.Duration = is.strike
	r, err := s.complete(ctx, &untilStrike)
	if err == nil {
		note(r)
	}
	return err
}

// work estimates the messages of a trial with a repair. About half of those of the calm run come with time alone.
// A message weighs more in an island of many segments: 1.6 times as much with 585, as measured on EPRI circuit 5.
func (is *island) work() float64 {
	const segmentsThatDouble = 1000
	messages := float64(is.calm.Engine.Messages) * (1 + (is.strike+2*is.watch).Seconds()/is.calm.SimulatedS) / 2
	return messages * (1 + float64(len(is.segments))/segmentsThatDouble)
}

// retryGap is the longest pause of a round before it tries a meter again.
func (is *island) retryGap() time.Duration { return max(min(is.watch/20, 5*time.Minute), time.Second) }
