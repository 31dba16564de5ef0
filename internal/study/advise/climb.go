package advise

import (
	"errors"
	"slices"

	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/study/parallel"
)

// search looks for advice on one variant, with one set of seeds.
type search struct {
	*adviser
	*variant
}

// climb moves the segments that fall short to ever dearer options, all at once, until
// the goal is met or none is left. It returns the best trial.
func (s *search) climb() (*trial, error) {
	at, now, err := s.start()
	if err != nil {
		return nil, err
	}
	best := s.note(now)
	// Each segment's best option, and how the segment fared with it.
	kept, fared := now.advice, slices.Clone(now.segments)
	for !now.passed() {
		moving, err := s.short(now, at)
		if err != nil {
			return nil, err
		}
		if len(moving) == 0 {
			break
		}
		next := now.advice
		for segment := range at {
			if at[segment] == len(s.lists[segment])-1 {
				next = next.with(segment, kept.options[segment])
			}
		}
		for _, segment := range moving {
			const hurry = 2
			if at[segment] = s.site(segment).after(s.lists[segment], at[segment]); s.spent > s.budget {
				at[segment], s.curtailed = min(at[segment]+hurry, len(s.lists[segment])-1), true
			}
			next = next.with(segment, s.lists[segment][at[segment]])
		}
		if now, err = s.tryWhatLoads(now.advice, next, moving); err != nil {
			return nil, err
		}
		for segment, standing := range now.segments {
			if fared[segment].cutOff && !standing.cutOff || standing.compare(fared[segment]) < 0 {
				kept, fared[segment] = kept.with(segment, now.options[segment]), standing
			}
		}
		if s.note(now).beats(best) {
			best = now
		}
	}
	if !best.passed() {
		if now, err = s.try(kept, s.seeds); err == nil && s.note(now).beats(best) {
			best = now
		}
	}
	return best, err
}

// start tries nothing at all or, once a proof has asked for a margin, the cheapest options that have it.
func (s *search) start() (at []int, t *trial, err error) {
	at, first := make([]int, len(s.lists)), s.bare()
	var circuits []int
	for segment := range at {
		if s.floorDB > leastDB && s.plan.Segments[segment].Medium.Circuit != nil {
			circuits = append(circuits, segment)
		}
	}
	if err := s.list(circuits); err != nil {
		return nil, nil, err
	}
	for _, segment := range circuits {
		at[segment] = max(slices.IndexFunc(s.lists[segment], func(o option) bool { return o.db >= s.floorDB }), 0)
		first.options[segment] = s.lists[segment][at[segment]]
	}
	t, err = s.tryWhatLoads(s.bare(), first, circuits)
	return at, t, err
}

// tryWhatLoads leaves a segment as it was if the topology refuses its option.
func (s *search) tryWhatLoads(was, next advice, moving []int) (*trial, error) {
	t, err := s.try(next, s.seeds)
	if _, refused := errors.AsType[refusedError](err); !refused {
		return t, err
	}
	for _, segment := range moving {
		if _, err := s.Change(s.bare().with(segment, next.options[segment]).installs()); err != nil {
			next, s.refusal = next.with(segment, was.options[segment]), err
		}
	}
	return s.try(next, s.seeds)
}

// short lists the segments to move on: those that miss something, or else those behind a bridge that does, or else the slowest.
func (s *search) short(t *trial, at []int) ([]int, error) {
	const slowShare = 0.7
	slowestS := 0.0
	open := func(segment int) bool { return s.lists[segment] == nil || at[segment] < len(s.lists[segment])-1 }
	tests := []func(standing) bool{
		func(own standing) bool { return own.missed > 0 && !own.cutOff },
		func(own standing) bool { return own.missed > 0 },
		func(own standing) bool { return own.slowS >= slowShare*slowestS },
	}
	// A large network that still misses meters is not worth making faster, unless the goal is about seconds.
	if t.missed > 0 && len(s.Plan.Devices) > smallDevices && !s.mentions("_s") {
		tests = tests[:len(tests)-1]
	}
	for len(tests) > 0 {
		var segments []int
		slowestS = 0
		for segment, own := range t.segments {
			if open(segment) {
				slowestS = max(slowestS, own.slowS)
			}
		}
		for segment, own := range t.segments {
			if open(segment) && tests[0](own) {
				segments = append(segments, segment)
			}
		}
		if len(segments) == 0 {
			tests = tests[1:]
			continue
		}
		if err := s.list(segments); err != nil {
			return nil, err
		}
		if segments = slices.DeleteFunc(segments, func(segment int) bool { return !open(segment) }); len(segments) > 0 {
			return segments, nil
		}
	}
	return nil, nil
}

// list works out the options of those segments that have none yet.
func (s *search) list(segments []int) error {
	segments = slices.DeleteFunc(slices.Clone(segments), func(segment int) bool { return s.lists[segment] != nil })
	if len(segments) > 0 {
		s.Say("Working out the links of " + output.Plural(len(segments), "segment"))
	}
	group, ctx := parallel.WithContext(s.ctx, parallel.Fixed(s.Threads))
	for i, segment := range segments {
		site := s.site(segment)
		s.thinned = s.thinned || site.thinned
		group.Go(func() error {
			if ctx.Err() == nil {
				s.lists[segment] = site.options(ctx, s.modelSeeds())
			}
			return ctx.Err()
		})
		s.Progress(float64(i) / float64(len(segments)))
	}
	return errors.Join(group.Wait(), s.ctx.Err())
}
