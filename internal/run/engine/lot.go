package engine

import (
	"cmp"
	"context"
	"time"

	"github.com/remplictl/rempli/actors/kernel"
)

const (
	// The islands of a lot meet after each round, and an island looks up from its
	// work after each slice. These are the wall times aimed at.
	roundWall = 200 * time.Millisecond
	sliceWall = 5 * time.Millisecond
	// Each shard catches up at the end of a slice, so a slice has at least shardWall for each.
	shardWall = 100 * time.Microsecond
	// catchUpWall is how long the islands of a stopped run get to finish their round.
	catchUpWall = 3 * time.Second
	// leastWindowWall is the work in each lookahead below which helpers are not even tried.
	leastWindowWall = 2 * time.Microsecond
)

// stride is a span of simulated time that adapts to take about some wall time.
type stride struct {
	span, longest kernel.Time
	wall          time.Duration
}

// after is where a stride from now ends. Idle time before the next event is free.
func (s *stride) after(now, next, limit kernel.Time) kernel.Time {
	start := min(max(now, next), limit)
	return start + min(s.span, limit-start)
}

func (s *stride) took(wall time.Duration) {
	if wall < s.wall/2 {
		s.span = min(2*s.span, s.longest)
	} else if wall > 2*s.wall {
		s.span = max(s.span/2, time.Millisecond)
	}
}

// runLot runs some islands in step. Its caller holds one of the cores.
func (r *runner) runLot(ctx context.Context, islands []int) ([]*Report, error) {
	system := kernel.NewSystem(r.Plan.Seed, r.options.Log)
	tracks, failures := make([]*track, len(islands)), make([]error, len(islands))
	r.each(len(islands), func(i int) {
		failures[i] = r.build(func() { tracks[i] = r.newTrack(system, islands[i]) })
	})
	if err := cmp.Or(failures...); err != nil {
		return nil, err
	}
	if len(tracks) == 1 {
		tracks[0].advance(ctx, r.Plan.Duration)
	} else {
		r.runInStep(ctx, tracks)
	}
	var reports []*Report
	for _, t := range tracks {
		reports = append(reports, t.part.Reports()...)
	}
	return reports, nil
}

func (r *runner) runInStep(ctx context.Context, tracks []*track) {
	overdue, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(catchUpWall, giveUp) })()
	round := stride{span: time.Second, longest: time.Hour, wall: roundWall}
	for now := kernel.Time(0); now < r.Plan.Duration && ctx.Err() == nil; {
		began, next := time.Now(), kernel.Never
		for _, t := range tracks {
			next = min(next, t.part.Next())
		}
		end := round.after(now, next, r.Plan.Duration)
		r.each(len(tracks), func(i int) { tracks[i].advance(overdue, end) })
		round.took(time.Since(began))
		now = end
	}
}

func (r *runner) each(n int, job func(i int)) {
	helpers := 0
	if r.mayBorrow() {
		helpers = n - 1
	}
	r.cores.each(n, helpers, job)
}

// track is an island on its way.
type track struct {
	*runner
	island   int
	part     *Part
	now      kernel.Time
	slice    stride
	governor governor
	dense    bool // the last slice had work enough to share
}

func (r *runner) newTrack(system *kernel.System, island int) *track {
	shards := r.Islands[island].Shards
	return &track{
		runner: r, island: island, part: r.Build(system, shards, r.options),
		slice:    stride{span: time.Second, longest: time.Minute, wall: max(sliceWall, time.Duration(len(shards))*shardWall)},
		governor: governor{most: min(len(shards), r.cores.Count()) - 1},
		dense:    r.options.Threads > 0,
	}
}

func (t *track) advance(ctx context.Context, limit kernel.Time) {
	for t.now < limit && ctx.Err() == nil {
		end := t.slice.after(t.now, t.part.Next(), limit)
		began := time.Now()
		if t.governor.most > 0 && (t.dense || t.options.Eager) && t.mayBorrow() {
			t.advanceGoverned(end)
		} else {
			t.part.Advance(end)
		}
		wall, windows := time.Since(began), (end-t.now)/t.Islands[t.island].Lookahead+1
		if t.dense = wall/windows >= leastWindowWall; end < limit {
			t.slice.took(wall)
		}
		t.progressed(t.island, end-t.now)
		t.now = end
	}
}

// advanceGoverned runs a slice with as many helpers as have proved useful and are free.
func (t *track) advanceGoverned(end kernel.Time) {
	wanted := t.governor.wanted()
	if t.options.Eager {
		wanted = t.governor.most
	}
	began, messages := time.Now(), t.part.messages()
	helpers := t.cores.borrow(wanted)
	if helpers > 0 {
		crew := hire(helpers)
		t.part.Employ(crew.each)
		t.part.Advance(end)
		t.part.Employ(nil)
		crew.dismiss()
		t.cores.release(helpers)
	} else {
		t.part.Advance(end)
	}
	t.governor.measured(helpers, time.Since(began), t.part.messages()-messages)
}
