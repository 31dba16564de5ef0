package risks

import (
	"context"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/duration"
)

// outcome is what a simulation has shown of an effect. It names only meters that count.
type outcome struct {
	unlinked []int // they have power, and were not read before the repair
	delayed  []int // they were, but later than without the failure
	recovery time.Duration

	afterRepair time.Duration
	notBack     []int

	violations []result.Violation
}

// sighting is what one run has shown of the meters that count and have power.
type sighting struct {
	*result.Result
	missed []int
	late   map[int]time.Duration // with the watch for those that were missed
}

// simulate runs an effect. On a lossy link a meter is late or missed by chance too, so harm that the
// links have not foretold must show in a second run as well, which reads the meters in the opposite order.
func (s *study) simulate(ctx context.Context, e *effect) (*outcome, error) {
	first, err := s.observe(ctx, e, e.forecast.lost, false)
	if err != nil {
		return nil, err
	}
	second, o := first, &outcome{violations: first.Violations}
	if foretold := e.forecast.open == 0 && slices.Equal(first.missed, e.forecast.lost) && len(first.late) == len(first.missed); !foretold && len(first.late) > 0 {
		if second, err = s.observe(ctx, e, first.missed, true); err != nil {
			return nil, err
		}
		o.violations = slices.Concat(o.violations, second.Violations)
	}
	for _, meter := range e.island.meters {
		switch {
		case among(first.missed, meter) && among(second.missed, meter):
			o.unlinked = append(o.unlinked, meter)
		case first.late[meter] > 0 && second.late[meter] > 0:
			o.delayed, o.recovery = append(o.delayed, meter), max(o.recovery, first.late[meter], second.late[meter])
		}
	}
	took, notBack := s.readTimes(second.Result, repairRound, merged(e.island.counted(e.down), o.unlinked), e.island.strike+e.island.watch)
	o.afterRepair, o.notBack = longest(took), notBack
	return o, nil
}

// observe must be told beforehand which meters are expected to lose their link, to read them after the repair.
func (s *study) observe(ctx context.Context, e *effect, expected []int, backwards bool) (*sighting, error) {
	is := e.island
	t := &trial{schedule: is.schedule, fault: &e.first.fault, powered: without(is.meters, e.down), returning: merged(is.counted(e.down), expected)}
	watched := is.counted(t.powered)
	if backwards {
		slices.Reverse(t.powered)
	}
	var glance time.Duration
	if len(t.returning) == 0 && !backwards {
		glance = longest(is.usual)
	}
	r, err := s.untilRead(ctx, t.plan(s.plan, is), watched, t.strike, glance)
	if err != nil {
		return nil, err
	}
	took, missed := s.readTimes(r, failureRound, watched, t.strike)
	seen := &sighting{Result: r, missed: missed, late: map[int]time.Duration{}}
	for _, meter := range watched {
		after, read := took[meter]
		if !read {
			seen.late[meter] = is.watch
			continue
		}
		if among(expected, meter) { // it was read again, which leaves only its slowest read to go by
			after = min(after, duration.OfSeconds(r.Devices[s.plan.Devices[meter].Name].LatencyMaxS))
		}
		if after > is.usual[meter] {
			seen.late[meter] = after
		}
	}
	return seen, nil
}
