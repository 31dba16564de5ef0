package sfn

// This file walks through "QoS and Performance of REMPLI PLC Network", one claim to a test.

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// exchangeWith sends one frame and returns the requests and answers that follow.
func exchangeWith(rig *linkrig.Rig, c *Config, slave *linkrig.Station) (frames []aired) {
	tap(rig, c, func(f aired) {
		if f.slave == slave.Serial && (f.kind == request || f.kind == answer) {
			frames = append(frames, f)
		}
	})
	sent := rig.Masters[0].Send(slave.Serial, link.Normal, 8)
	for !sent.Answered {
		rig.Advance(c.Slot)
	}
	rig.Advance(8 * c.period())
	rig.Segment.Capture = nil
	return frames
}

// attemptLevels lists the levels of the master's own requests.
func attemptLevels(frames []aired) (attempts []levels) {
	for _, f := range frames {
		if f.sender == 0 {
			attempts = append(attempts, levels{int(f.level), int(f.upLevel)})
		}
	}
	return attempts
}

func equal[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Section 2: a slave sends only in the slots that its master has reserved.
func TestOnlyTheMasterInitiates(t *testing.T) {
	c := oneChannel()
	rig := formed(t, c, linkrig.Setup{Slaves: 3})
	rig.Masters[0].Tree.PowerOff()
	rig.Advance(time.Second)
	before := rig.Segment.Use.Frames
	rig.Slaves[0].Send(rig.Masters[0].Serial, link.Emergency, 8)
	rig.Advance(10 * time.Minute)
	if sent := rig.Segment.Use.Frames - before; sent != 0 {
		t.Errorf("%d frames were sent without a master", sent)
	}
}

// Section 3.3: priority 0 exists only at the master.
func TestSlavesHaveNoCriticalPriority(t *testing.T) {
	c := oneChannel()
	rig := formed(t, c, linkrig.Setup{Slaves: 1})
	var announced []link.Priority
	tap(rig, c, func(f aired) {
		if f.kind == answer && f.backlog > 0 {
			announced = append(announced, link.Priority(f.waiting))
		}
	})
	for range 2 {
		rig.Slaves[0].Send(rig.Masters[0].Serial, link.Critical, 8)
	}
	rig.Advance(5 * time.Second)
	equal(t, "priorities announced", announced, []link.Priority{link.Emergency})
}

// Section 4.1: each slave repeats a frame once with one level less, in the next
// slot of the channel. The addressee and the master do not.
func TestFlooding(t *testing.T) {
	c := DefaultConfig()
	rig := formed(t, &c, linkrig.Setup{Slaves: 5, Model: chain})
	frames := exchangeWith(rig, &c, rig.Slaves[2])
	var got [][4]int
	for _, f := range frames {
		got = append(got, [4]int{int(f.slot - frames[0].slot), f.sender, f.copies, int(f.level)})
	}
	// The answer also spreads away from the master, over stations 4 and 5.
	equal(t, "slot, first sender, copies and level", got,
		[][4]int{{0, 0, 1, 2}, {4, 1, 1, 1}, {8, 2, 1, 0}, {12, 3, 1, 2}, {16, 2, 2, 1}, {20, 1, 2, 0}})
}

// Equation 1: each retry raises both levels, up to the bound and the number of retries.
func TestRetriesRaiseBothLevels(t *testing.T) {
	c := oneChannel()
	c.MaxLevel, c.MaxRetries = 4, 5
	rig := formed(t, c, linkrig.Setup{Slaves: 2, Model: chain})
	rig.Cut(rig.Slaves[1], true, true)
	equal(t, "levels", attemptLevels(exchangeWith(rig, c, rig.Slaves[1])), []levels{{1, 1}, {2, 2}, {3, 3}, {4, 4}, {4, 4}, {4, 4}})
}

// Section 4.1: after a retry, the direction that was not at fault is lowered again.
func TestRetryFindsTheDirectionAtFault(t *testing.T) {
	for name, c := range map[string]struct {
		from, to int
		want     levels
	}{"uplink": {2, 0, levels{0, 1}}, "downlink": {0, 2, levels{1, 0}}} {
		config := oneChannel()
		rig := formed(t, config, linkrig.Setup{Slaves: 2})
		rig.Segment.Channel.Cut([]int{c.from}, []int{c.to})
		equal(t, name+" cut", attemptLevels(exchangeWith(rig, config, rig.Slaves[1])), []levels{{0, 0}, {1, 1}})
		equal(t, name+" cut, next exchange", attemptLevels(exchangeWith(rig, config, rig.Slaves[1])), []levels{c.want})
	}
}

// Section 4.1: a level is lowered after a run of early answers. A decrement, a
// failure and an answer that is not early each clear the count.
func TestEarlyAnswersLowerALevel(t *testing.T) {
	start := levels{2, 2}
	early, onTime := outcome{needed: levels{2, 0}}, outcome{needed: start}
	retried := outcome{retries: 1, last: start, needed: start}
	for name, c := range map[string]struct {
		history []outcome
		want    levels
	}{
		"too few":           {[]outcome{early, early}, start},
		"enough":            {[]outcome{early, early, early}, levels{2, 1}},
		"after a decrement": {[]outcome{early, early, early, early, early}, levels{2, 1}},
		"twice":             {[]outcome{early, early, early, early, early, early}, levels{2, 0}},
		"one on time":       {[]outcome{early, early, onTime, early, early}, start},
		"one failure":       {[]outcome{early, early, retried, early, early}, start},
	} {
		rule := paperRule{current: start, lowerAfter: 3}
		for _, o := range c.history {
			rule.answered(&o)
		}
		if rule.current != c.want {
			t.Errorf("%s: levels %v, want %v", name, rule.current, c.want)
		}
	}
}

// Equations 2 and 9: without errors a slave costs twice its hop count.
func TestCycleOnAnErrorFreeRing(t *testing.T) {
	if testing.Short() {
		t.Skip("polls for long")
	}
	for _, c := range []struct {
		slaves int
		ring   medium.Ring
		want   float64
	}{
		{9, medium.Ring{Reach: 3}, 24},
		{9, medium.Ring{Reach: 2}, 30},
		{99, medium.Ring{Reach: 10, Open: true}, 1080},
		{16, chain, 272},
	} {
		config := oneChannel(backToBack)
		config.LowerAfter = 4
		rig := formed(t, config, linkrig.Setup{Slaves: c.slaves, Model: c.ring})
		rig.Advance(5 * time.Minute)
		if got, retries := pollFor(rig, 20*time.Minute); math.Abs(got/c.want-1) > 0.005 || retries != 0 {
			t.Errorf("%d slaves on %+v: %.1f slots and %v retries a poll, want %v and none", c.slaves, c.ring, got, retries, c.want)
		}
	}
}

// Tables 1 and 2: the paper's rule retries under 1.2% of polls, and learned levels
// come within 5% of equation 5. The rule's cycles are those of tests/peer/sfn_ns3.cc.
func TestPollingCycles(t *testing.T) {
	if testing.Short() {
		t.Skip("polls for hours")
	}
	for _, c := range []struct {
		matrix        string
		optimum, peer float64
	}{{"ring10", 28.4, 30.7}, {"ring100", 419.1, 506.9}, {"area100", 380.5, 511.7}, {"area200", 987.1, 1200.1}} {
		t.Run(c.matrix, func(t *testing.T) {
			matrix := readMatrix(t, c.matrix)
			run := func(learn bool, length time.Duration) (cycleSlots, retries float64) {
				config := oneChannel(backToBack)
				config.LearnLevels = learn
				return pollFor(formed(t, config, linkrig.Setup{Slaves: len(matrix) - 1, Model: matrix}), length)
			}
			if cycle, retries := run(false, 2*time.Hour); retries > 0.012 || math.Abs(cycle/c.peer-1) > 0.05 {
				t.Errorf("the paper's rule: %.1f slots and %.4f retries a poll, want about %v and at most 0.012", cycle, retries, c.peer)
			}
			if cycle, _ := run(true, 20*time.Minute); cycle > 1.05*c.optimum || cycle < 0.99*c.optimum {
				t.Errorf("learned levels: %.1f slots, want within 5%% of %v", cycle, c.optimum)
			}
		})
	}
}

// dispatchOrder empties a dispatcher, and names what it picked.
func dispatchOrder(d *dispatcher, management claim) (picked []string) {
	roster := []*peer{{}, {}}
	for len(picked) < 20 {
		switch next := d.pick(management, link.Priorities, len(roster)); {
		case next.manage:
			picked, management = append(picked, "manage"), noClaim
		case next.cycle != nil:
			next.cycle.take(roster)
			picked = append(picked, next.cycle.Name)
		case next.job.send != nil:
			picked = append(picked, next.job.send.Priority.String())
		default:
			return picked
		}
	}
	return picked
}

// loaded is a dispatcher that has two slaves' polls released at the given times, and these frames.
func loaded(polls []Poll, releases []time.Duration, priorities ...link.Priority) *dispatcher {
	d := newDispatcher(polls, 0)
	for _, c := range d.cycles {
		for _, now := range releases {
			c.advance(now, 2)
		}
	}
	for _, p := range priorities {
		d.queues[p] = append(d.queues[p], job{queued: queued{send: &link.Send{Priority: p}}})
	}
	return &d
}

// Section 5.1: priority 0 and hard polls take turns, then come priority 1, soft polls and priority 2.
func TestDispatchOrder(t *testing.T) {
	polls := []Poll{{Name: "soft", Every: time.Second}, {Name: "hard", Every: time.Second, Hard: true}}
	d := loaded(polls, []time.Duration{0}, link.Background, link.Normal, link.Emergency, link.Critical, link.Critical, link.Critical)
	equal(t, "order", dispatchOrder(d, fairClaim), []string{
		"critical", "hard", "critical", "hard", "critical", "manage", "emergency", "soft", "soft", "normal", "background",
	})
}

// Section 5.1: a soft poll is promoted at its deadline, which is its period.
func TestSoftPollsArePromotedAtTheirDeadline(t *testing.T) {
	polls := []Poll{{Name: "soft", Every: time.Second}}
	d := loaded(polls, []time.Duration{0, time.Second - 1}, link.Emergency)
	equal(t, "before the deadline", dispatchOrder(d, noClaim), []string{"emergency", "soft", "soft"})
	d = loaded(polls, []time.Duration{0, time.Second}, link.Emergency)
	equal(t, "at the deadline", dispatchOrder(d, noClaim), []string{"soft", "soft", "emergency", "soft", "soft"})
}

// Equation 7: hard polls miss their deadlines at a load above 1. Below it they meet
// them, if the period leaves room for the longest invitation, of 32 slots.
func TestPeriodicLoadBound(t *testing.T) {
	for _, periodSlots := range []time.Duration{20, 22, 24 + 32, 100} {
		c := oneChannel()
		c.Polls = []Poll{{Name: "hard", Every: periodSlots * c.Slot, Hard: true}}
		rig := formed(t, c, linkrig.Setup{Slaves: 9, Model: medium.Ring{Reach: 3}})
		rig.Advance(time.Minute)
		delete(rig.Observer.Counts, "missed_hard_polls")
		rig.Advance(5 * time.Minute)
		load, missed := c.PeriodicLoad(9, 24, 1), rig.Observer.Counts["missed_hard_polls"]
		if load != 24/float64(periodSlots) || (load < 1) != (missed == 0) || !rig.Formed() {
			t.Errorf("24 slots in every %d: load %.2f, %d polls missed, formed %v", periodSlots, load, missed, rig.Formed())
		}
	}
}

// section52 runs the experiment of section 5.2: each queue gets a packet every gapSlots.
func section52(t *testing.T, gapSlots time.Duration, queue int, priorities ...link.Priority) (*Config, *linkrig.Observer) {
	c := oneChannel()
	c.Queue = queue
	c.Polls = []Poll{
		{Name: "p0", Every: 255 * c.Slot, Slaves: 1}, {Name: "pa", Every: 3840 * c.Slot, Hard: true}, {Name: "pb", Every: 378 * c.Slot},
	}
	rig := formed(t, c, linkrig.Setup{Slaves: 9, Model: readMatrix(t, "ring10")})
	for i := range int(20_000 / gapSlots) {
		for _, priority := range priorities {
			rig.Masters[0].Send(rig.Slaves[i%9].Serial, priority, 8)
		}
		rig.Advance(gapSlots * c.Slot)
	}
	if missed := rig.Observer.Counts["missed_hard_polls"]; missed != 0 || len(rig.Observer.Samples["poll_jitter_pa_s"]) == 0 {
		t.Errorf("a packet every %d slots: %d hard polls missed, or none was made", gapSlots, missed)
	}
	return c, rig.Observer
}

// Figure 5: under load priority 2 suffers, while priority 1 keeps a short delay.
func TestDelayUnderLoad(t *testing.T) {
	previous := 0.0
	for _, gapSlots := range []time.Duration{16, 8, 7, 6, 5} {
		c, seen := section52(t, gapSlots, 20, link.Emergency, link.Normal)
		first := mean(seen.Samples["queue_delay_emergency_s"]) / c.Slot.Seconds()
		second := mean(seen.Samples["queue_delay_normal_s"]) / c.Slot.Seconds()
		if first > 6 || second <= previous {
			t.Errorf("a packet every %d slots: delays of %.1f and %.1f slots, after %.1f", gapSlots, first, second, previous)
		}
		previous = second
	}
	if previous < 100 {
		t.Errorf("priority 2 waits only %.1f slots at the highest load", previous)
	}
}

// Equation 6: with promotion, a soft poll is at most one period and one round
// late, even when priority 1 alone would fill the channel.
func TestJitterIsBounded(t *testing.T) {
	c, seen := section52(t, 2, 40, link.Emergency)
	worst := slices.Max(seen.Samples["poll_jitter_pb_s"]) / c.Slot.Seconds()
	if seen.Counts["promoted_polls"] == 0 || worst > 378+40 {
		t.Errorf("%d polls promoted, and the worst jitter is %.0f slots", seen.Counts["promoted_polls"], worst)
	}
}
