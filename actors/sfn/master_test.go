package sfn

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// saturate keeps the master's queue of one priority from running dry.
func saturate(rig *linkrig.Rig, to *linkrig.Station, priority link.Priority) {
	master := rig.Masters[0]
	master.Watch = func(message any) {
		if sent, ok := message.(*link.Sent); ok && sent.OK {
			master.Send(to.Serial, priority, 8)
		}
	}
	for range master.Capacity.PeerRoom {
		master.Send(to.Serial, priority, 8)
	}
}

func TestFormation(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates large segments")
	}
	for name, c := range map[string]struct {
		setup  linkrig.Setup
		within time.Duration
	}{
		"street":       {linkrig.Setup{Slaves: 100, Model: medium.Ring{Reach: 20, PER: 0.02}}, 45 * time.Second},
		"crowd":        {linkrig.Setup{Slaves: 1000}, 5 * time.Minute},
		"sixteen hops": {linkrig.Setup{Slaves: 16, Model: chain}, 30 * time.Second},
		// The master hears only the last slave, so nobody answers an invitation of a low level.
		"one way round": {linkrig.Setup{Slaves: 4, Model: medium.Links{{{To: 1}}, {{To: 2}}, {{To: 3}}, {{To: 4}}, {{To: 0}}}}, time.Minute},
	} {
		config := DefaultConfig()
		if took := formed(t, &config, c.setup).Now(); took > c.within {
			t.Errorf("%s: took %v, want at most %v", name, took, c.within)
		}
	}
}

func TestNoLoginBeyondMaxLevel(t *testing.T) {
	c := oneChannel()
	c.MaxLevel = 2
	rig := linkrig.New(t, c, linkrig.Setup{Slaves: 4, Model: chain, Channels: 1})
	rig.Advance(5 * time.Minute)
	var hops []int
	for _, slave := range rig.Slaves {
		hops = append(hops, rig.Masters[0].Peers[slave.Serial].Hops)
	}
	equal(t, "hops", hops, []int{1, 2, 3, 0})
}

func TestUnheardSlaveExplainsItselfAndJamsNobody(t *testing.T) {
	c := DefaultConfig()
	rig := linkrig.New(t, &c, linkrig.Setup{Slaves: 3, Model: medium.Ring{Reach: 1, Open: true}, Channels: 4})
	mute := rig.Slaves[2]
	rig.Cut(mute, true, false)
	rig.Advance(10 * time.Minute)
	if why := rig.Observer.Explanations[mute.Serial]; !strings.Contains(why, "unanswered") || len(rig.Masters[0].Peers) != 2 {
		t.Errorf("explanation %q, with %d logins", why, len(rig.Masters[0].Peers))
	}
}

func TestTrafficStarvesNoManagement(t *testing.T) {
	if testing.Short() {
		t.Skip("overloads a link")
	}
	for priority := range link.Priority(link.Priorities) {
		c := oneChannel(backToBack)
		rig := formed(t, c, linkrig.Setup{Slaves: 30, Model: medium.Ring{Reach: 5}})
		saturate(rig, rig.Slaves[0], priority)
		rig.Slaves[15].Tree.PowerOff()
		rig.Advance(5 * time.Minute)
		rig.Slaves[15].Tree.PowerOn()
		rig.Await("the slave's return", 30*time.Second, rig.Formed)
		logouts := 0
		for _, station := range rig.Stations {
			logouts += station.Logouts
		}
		if logouts != 1 {
			t.Errorf("under %v traffic: %d logouts, want that of the dead slave alone", priority, logouts)
		}
	}
}

func TestKeepAlivesAreSpacedToFit(t *testing.T) {
	c := oneChannel()
	c.KeepAlive = time.Second // one round takes 3 s
	rig := formed(t, c, linkrig.Setup{Slaves: 60, Model: medium.Ring{Reach: 8}})
	rig.Advance(5 * time.Minute)
	before := rig.Observer.Counters().PollSlots
	rig.Advance(100_000 * c.Slot)
	if slots := rig.Observer.Counters().PollSlots - before; slots > 4000 || len(rig.Observer.Events) > 0 {
		t.Errorf("keep-alives took %d of 100,000 slots, with the events %v", slots, rig.Observer.Events)
	}
}

func TestDeadCrowdDoesNotCostTheLivingTheirLogin(t *testing.T) {
	c := DefaultConfig()
	c.KeepAliveShare = 0.125
	rig := formed(t, &c, linkrig.Setup{Slaves: 200, Model: medium.Ring{Reach: 30}})
	saturate(rig, rig.Slaves[0], link.Normal)
	for _, slave := range rig.Slaves[50:] {
		slave.Tree.PowerOff()
	}
	// So many slaves double the lease to 6 minutes.
	rig.Await("the logout of the dead", 8*time.Minute, func() bool { return len(rig.Masters[0].Peers) == 50 })
	for _, slave := range rig.Slaves[:50] {
		if slave.Logouts > 0 {
			t.Fatalf("%s was logged out", slave.Name)
		}
	}
}

func TestReplyRidesInTheSameExchange(t *testing.T) {
	for _, interleave := range []int{1, 4} {
		c := oneChannel()
		c.Interleave = interleave
		rig := formed(t, c, linkrig.Setup{Slaves: 1})
		slave := rig.Slaves[0]
		slave.Watch = func(message any) {
			if m, ok := message.(*link.Received); ok {
				slave.Send(m.Peer, link.Normal, 12)
			}
		}
		var sizes []int
		for _, f := range exchangeWith(rig, c, slave) {
			sizes = append(sizes, len(f.payload))
		}
		equal(t, "payload sizes", sizes, []int{8, 12})
	}
}

func TestRetryDeliversNothingTwiceAndLosesNoAnswer(t *testing.T) {
	c := oneChannel()
	rig := formed(t, c, linkrig.Setup{Slaves: 2})
	master, slave := rig.Masters[0], rig.Slaves[1]
	rig.Segment.Channel.Cut([]int{slave.Index}, []int{0})
	up, down := slave.Send(master.Serial, link.Normal, 8), master.Send(slave.Serial, link.Normal, 8)
	rig.Advance(time.Second)
	if len(up.Arrivals) != 1 || len(down.Arrivals) != 1 || rig.Observer.Counters().Retries != 1 {
		t.Errorf("%d arrivals up and %d down after %d retries, want one of each", len(up.Arrivals), len(down.Arrivals), rig.Observer.Counters().Retries)
	}
}

func TestOnePeerFillsEveryChannel(t *testing.T) {
	c := DefaultConfig()
	rig := formed(t, &c, linkrig.Setup{Slaves: 1})
	master, slave := rig.Masters[0], rig.Slaves[0]
	for _, pair := range [][2]*linkrig.Station{{master, slave}, {slave, master}} {
		from, to, carried := pair[0], pair[1], 0
		from.Watch = func(message any) {
			if _, ok := message.(*link.Sent); ok && carried < 1000 {
				from.Send(to.Serial, link.Background, 8)
			}
		}
		to.Watch = func(message any) {
			if _, ok := message.(*link.Received); ok {
				carried++
			}
		}
		for range from.Capacity.PeerRoom {
			from.Send(to.Serial, link.Background, 8)
		}
		rig.Await("1,000 frames of 2 slots each", c.DiscoverEvery+2200*c.Slot, func() bool { return carried >= 1000 })
		rig.Advance(time.Second)
	}
}

func TestExpectedFramesAreAskedForAtGrowingGaps(t *testing.T) {
	c := oneChannel()
	c.DiscoverEvery = time.Hour
	rig := formed(t, c, linkrig.Setup{Slaves: 1})
	rig.Advance(5 * time.Second)
	var gaps []slot
	last := c.slotAt(rig.Now())
	tap(rig, c, func(f aired) {
		if f.kind == request {
			gaps = append(gaps, f.slot-last)
		}
		last = f.slot + 1
	})
	rig.Masters[0].Expect(rig.Slaves[0].Serial, link.Normal, true)
	rig.Advance(220 * c.Slot)
	rig.Masters[0].Expect(rig.Slaves[0].Serial, link.Normal, false)
	rig.Advance(500 * c.Slot)
	equal(t, "gaps", gaps, []slot{14, 26, 52, 52, 52})
}

func TestUnexpectedFramesAreFetchedPromptly(t *testing.T) {
	for callers, within := range map[int]time.Duration{1: 4 * time.Second, 2: 20 * time.Second, 100: time.Minute} {
		c := DefaultConfig()
		c.KeepAlive = time.Hour
		rig := formed(t, &c, linkrig.Setup{Slaves: 100, Model: medium.Ring{Reach: 20, PER: 0.02}})
		for range 5 {
			rig.Advance(37 * time.Second)
			var alarms []*linkrig.Frame
			for i := range callers {
				alarms = append(alarms, rig.Slaves[(50+i)%100].Send(rig.Masters[0].Serial, link.Emergency, 8))
			}
			rig.Await("every alarm", within, func() bool {
				return !slices.ContainsFunc(alarms, func(f *linkrig.Frame) bool { return !f.Arrived() })
			})
		}
	}
}

func TestStarvedFramesAreGivenUp(t *testing.T) {
	c := oneChannel()
	rig := formed(t, c, linkrig.Setup{Slaves: 2})
	saturate(rig, rig.Slaves[0], link.Normal)
	starved := rig.Masters[0].Send(rig.Slaves[1].Serial, link.Background, 8)
	if rig.Advance(c.maxWait() * 5 / 4); !starved.Answered || starved.OK {
		t.Errorf("the frame is answered: %v, as sent: %v", starved.Answered, starved.OK)
	}
}

// With the direct links cut, the cycle grows by 2 slots for the slave that now needs a repeater.
func TestLearnedLevelsFollowTheChannel(t *testing.T) {
	c := oneChannel(backToBack)
	c.LearnLevels = true
	rig := formed(t, c, linkrig.Setup{Slaves: 2})
	check := func(what string, want float64) {
		rig.Advance(100 * 6 * c.Slot)
		if got, retries := pollFor(rig, 10*time.Second); retries != 0 || got < want-0.05 || got > want+0.05 {
			t.Errorf("100 polls after %s: %.2f slots and %.2f retries a poll, want %v and none", what, got, retries, want)
		}
	}
	check("the start", 4)
	mendDown, mendUp := rig.Segment.Channel.Cut([]int{0}, []int{2}), rig.Segment.Channel.Cut([]int{2}, []int{0})
	check("the cut", 6)
	mendDown()
	check("the downlink's return", 5)
	mendUp()
	check("the uplink's return", 4)
}

func TestSlaveWithAFrameToSendGivesUpADeadMasterSooner(t *testing.T) {
	c := DefaultConfig()
	rig := formed(t, &c, linkrig.Setup{Slaves: 2})
	master, idle, waiting := rig.Masters[0], rig.Slaves[0], rig.Slaves[1]
	master.Tree.PowerOff()
	alarm := waiting.Send(master.Serial, link.Emergency, 8)
	if rig.Advance(time.Minute); !alarm.Answered || waiting.Knows(master) || !idle.Knows(master) {
		t.Errorf("answered: %v; still logged in: the waiting slave %v, the idle one %v", alarm.Answered, waiting.Knows(master), idle.Knows(master))
	}
}
