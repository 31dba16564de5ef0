package sfn

import (
	"math"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// The far slave of a diamond is reached only by two repeaters at once, over links that each lose half.
func TestCopiesHelpEachOther(t *testing.T) {
	diamond := medium.Matrix{{0, 0, 0, 1}, {0, 0, 1, 0.5}, {0, 1, 0, 0.5}, {1, 0, 0, 0}}
	c := oneChannel()
	c.MaxLevel, c.MaxRetries = 1, 0
	rig := formed(t, c, linkrig.Setup{Slaves: 3, Model: diamond})
	const frames = 2000
	arrived := 0.0
	for range frames {
		f := rig.Masters[0].Send(link.Broadcast, link.Normal, 8)
		if rig.Advance(20 * c.Slot); f.Reached(rig.Slaves[2]) {
			arrived++
		}
	}
	if share := arrived / frames; math.Abs(share-0.75) > 0.03 {
		t.Errorf("%.3f of the frames arrived, want 1 - 0.5 x 0.5", share)
	}
}

func TestDifferentFramesCollide(t *testing.T) {
	c := oneChannel()
	rig := linkrig.New(t, c, linkrig.Setup{Slaves: 2, Channels: 1})
	var callers []int
	tap(rig, c, func(f aired) {
		if f.kind == call && f.slot == 2 {
			callers = append(callers, f.sender)
		}
		if f.kind == request {
			t.Errorf("the master heard a call, and sent %+v", f)
		}
	})
	rig.Advance(5 * c.Slot)
	equal(t, "callers after the first invitation", callers, []int{1, 2})
	if rig.Segment.Use.Collisions != 1 {
		t.Errorf("%d collisions, want 1", rig.Segment.Use.Collisions)
	}
}

func TestReceptionIsAtTheEndOfTheSlot(t *testing.T) {
	for _, remote := range [][]int{nil, {1}, {2}} {
		for _, interleave := range []int{1, 3} {
			c := oneChannel()
			c.Interleave = interleave
			rig := formed(t, c, linkrig.Setup{Slaves: 2, Model: chain, Remote: remote})
			f := rig.Masters[0].Send(rig.Slaves[1].Serial, link.Normal, 8)
			var first slot
			tap(rig, c, func(sent aired) {
				if sent.sender == 0 && len(sent.payload) > 0 {
					first = sent.slot
				}
			})
			rig.Advance(time.Second)
			if want := c.start(first + slot(interleave) + 1); len(f.Arrivals) != 1 || f.Arrivals[0].At != want {
				t.Errorf("interleave %d, remote %v: arrivals %v, want one at %v", interleave, remote, f.Arrivals, want)
			}
		}
	}
}

func TestMastersKeepToTheirChannels(t *testing.T) {
	c := DefaultConfig()
	c.Polls = []Poll{backToBack}
	rig := formed(t, &c, linkrig.Setup{Masters: 2, Slaves: 6, Model: medium.Ring{Reach: 2}})
	rig.Advance(time.Minute)
	collisions := rig.Segment.Use.Collisions
	var used [4]int
	tap(rig, &c, func(f aired) {
		channel := c.channel(f.slot)
		if used[channel]++; !f.kind.upward() && f.master != rig.Masters[channel%2].Serial {
			t.Fatalf("%+v is on the other master's channel", f)
		}
	})
	rig.Advance(time.Minute)
	if min(used[0], used[1], used[2], used[3]) < 1000 || rig.Segment.Use.Collisions != collisions {
		t.Errorf("frames by channel: %v, with %d collisions", used, rig.Segment.Use.Collisions-collisions)
	}
}

func TestPollingAllocatesNothing(t *testing.T) {
	for _, learn := range []bool{false, true} {
		c := oneChannel(backToBack)
		c.LearnLevels = learn
		rig := formed(t, c, linkrig.Setup{Slaves: 9, Model: medium.Ring{Reach: 2}})
		rig.Advance(10 * time.Minute)
		if allocations := testing.AllocsPerRun(5, func() { rig.Advance(1000 * c.Slot) }); allocations > 0 {
			t.Errorf("learned levels %v: %v allocations in 1,000 slots", learn, allocations)
		}
	}
}

func TestIdleSlotsCostNothing(t *testing.T) {
	c := DefaultConfig()
	c.DiscoverEvery, c.KeepAlive = time.Hour, time.Hour
	rig := formed(t, &c, linkrig.Setup{Slaves: 1})
	rig.Advance(time.Minute)
	before := rig.Messages()
	if rig.Advance(30 * time.Minute); rig.Messages() != before {
		t.Errorf("%d messages in an idle half hour", rig.Messages()-before)
	}
}

func BenchmarkPolling(b *testing.B) {
	for _, name := range []string{"ring10", "ring100", "area100", "area200"} {
		b.Run(name, func(b *testing.B) {
			matrix := readMatrix(b, name)
			rig := formed(b, oneChannel(backToBack), linkrig.Setup{Slaves: len(matrix) - 1, Model: matrix})
			rig.Advance(time.Hour)
			before := rig.Observer.Counters().Polls
			for b.Loop() {
				rig.Advance(time.Minute)
			}
			b.ReportMetric(float64(rig.Observer.Counters().Polls-before)/b.Elapsed().Seconds(), "polls/s")
		})
	}
}
