package kernel

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/actor"
)

type chore struct{ until Time }

func (c chore) RoutineUntil() Time { return c.until }

// Shard 0 does a chore each second and posts in the tenth. Shard 1 posts in the fifth.
func doChores(until Time) (done []string, first *Shard) {
	system := NewSystem(1, nil)
	a, b := system.NewShard(0), system.NewShard(1)
	group := NewGroup(time.Millisecond, a, b)
	note := func(s *Shard, what string) { done = append(done, fmt.Sprint(s.ID(), " ", what, " ", s.Now())) }
	var timer Timer
	cell := a.NewCell("test", "worker")
	cell.Spawn(nil, func() actor.Actor {
		return receiver(func(any) {
			if note(a, "chore"); a.Now() == 10*time.Second {
				a.Post(1, 0, a.Now()+time.Millisecond, nil)
			}
			timer.Set(cell, a.Now()+time.Second, chore{until})
		})
	})
	for _, s := range []*Shard{a, b} {
		s.Listen(0, func([]byte) { note(s, "parcel") })
	}
	for second := range Time(20) {
		b.At(second*time.Second+time.Second/2, func() { note(b, "tick") })
	}
	b.At(5*time.Second, func() { b.Post(0, 0, b.Now()+time.Millisecond, nil) })
	group.Advance(8 * time.Second)
	group.Advance(20 * time.Second)
	return done, a
}

func TestRoutineFallsBehindAndLeavesEachShardsRunAsItIs(t *testing.T) {
	inStep, _ := doChores(0)
	lagging, shard := doChores(10 * time.Second)
	if slices.Equal(inStep, lagging) || len(shard.Violations()) > 0 {
		t.Errorf("the shard kept in step, or broke a rule: %v", shard.Violations())
	}
	byShard := func(a, b string) int { return int(a[0]) - int(b[0]) }
	slices.SortStableFunc(inStep, byShard)
	if slices.SortStableFunc(lagging, byShard); !slices.Equal(inStep, lagging) {
		t.Errorf("got %v, want %v", lagging, inStep)
	}
}

func TestARoutineThatPostsIsAViolation(t *testing.T) {
	if _, shard := doChores(Never); len(shard.Violations()) != 1 {
		t.Errorf("violations: %v", shard.Violations())
	}
}
