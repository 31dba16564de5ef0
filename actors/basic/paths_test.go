package basic

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

func TestReachIsThreeHops(t *testing.T) {
	config := DefaultConfig()
	rig := linkrig.New(t, &config, linkrig.Setup{Slaves: 4, Channels: 4, Model: medium.Ring{Reach: 1, Open: true}})
	rig.Advance(time.Minute)
	for i, want := range []int{1, 2, 3, 0} {
		if got := rig.Masters[0].Peers[rig.Slaves[i].Serial].Hops; got != want {
			t.Errorf("slave %d is at %d hops, want %d", i, got, want)
		}
	}
}

func TestLossIsThatOfTheBestPathInEachDirection(t *testing.T) {
	b := formed(t, linkrig.Setup{Slaves: 2, Model: medium.Matrix{
		{0, 0.5, 0.1},
		{0.05, 0, 0.5},
		{0.5, 0.1, 0},
	}}, nil)
	share := func(frames []*linkrig.Frame) (arrived float64) {
		for _, f := range frames {
			arrived += float64(len(f.Arrivals)) / float64(len(frames))
		}
		return arrived
	}
	near(t, "down, by way of the other slave", share(b.stream(b.master, b.slave, 3000)), 0.9*0.9, 0.02)
	near(t, "up, directly", share(b.stream(b.slave, b.master, 3000)), 0.95, 0.02)
}

func TestACutIsBypassedUntilItIsMended(t *testing.T) {
	b := formed(t, linkrig.Setup{Slaves: 2}, nil)
	hops := func(want int) func() bool {
		return func() bool { return b.master.Peers[b.slave.Serial].Hops == want }
	}
	mend := b.Segment.Channel.Cut([]int{b.master.Index}, []int{b.slave.Index})
	b.Await("the detour", 2*b.PollEvery, hops(2))
	b.Await("a frame", time.Second, b.master.Send(b.slave.Serial, link.Normal, 8).Arrived)
	mend()
	b.Await("the direct link", surveyEvery+2*b.PollEvery, hops(1))
	if b.master.Logouts > 0 {
		t.Error("the slave was logged out")
	}
}

func TestOnlyAWorkingStationRelays(t *testing.T) {
	chain := medium.Ring{Reach: 1, Open: true}
	for kind, setup := range map[string]linkrig.Setup{
		"meter":    {Slaves: 3, Model: chain},
		"repeater": {Repeaters: 2, Slaves: 1, Model: chain},
		"bridge":   {Slaves: 3, Model: chain, Remote: []int{1, 2}},
	} {
		for fault, strike := range map[string]func(*linkrig.Station) (undo func()){
			"power cut": func(s *linkrig.Station) func() { s.Tree.PowerOff(); return s.Tree.PowerOn },
			"hang":      func(s *linkrig.Station) func() { s.Cell.Hang(); return s.Cell.Release },
		} {
			for relay := 1; relay <= 2; relay++ {
				b := formed(t, setup, nil)
				far := b.Stations[3]
				undo := strike(b.Stations[relay])
				b.Advance(b.Slot)
				frames := []*linkrig.Frame{
					b.master.Send(far.Serial, link.Normal, 8), b.master.Send(link.Broadcast, link.Normal, 8), far.Send(b.master.Serial, link.Normal, 8),
				}
				b.Advance(2 * time.Minute)
				if frames[0].Arrived() || frames[1].Reached(far) || frames[2].Arrived() || b.master.Knows(far) {
					t.Errorf("%s %d relays during a %s", kind, relay, fault)
				}
				undo()
				b.Await("the logins", 4*b.PollEvery, b.Formed)
			}
		}
	}
}

func TestADeadRelayIsBypassedAtOnce(t *testing.T) {
	b := formed(t, linkrig.Setup{Slaves: 3, Model: medium.Ring{Reach: 2, Open: true}}, nil)
	for _, relay := range b.Slaves[:2] {
		relay.Tree.PowerOff()
		b.Advance(b.Slot)
		b.Await("a frame", time.Second, b.master.Send(b.Slaves[2].Serial, link.Normal, 8).Arrived)
		relay.Tree.PowerOn()
	}
}

func TestNoiseAtARelayLosesWhatItCarries(t *testing.T) {
	b := formed(t, linkrig.Setup{Slaves: 2, Model: medium.Ring{Reach: 1, Open: true}}, nil)
	b.Segment.Channel.AddNoiseAt(medium.Noise{PER: 1, Corrupt: 0.5}, []int{b.Slaves[0].Index})
	f := b.master.Send(b.Slaves[1].Serial, link.Normal, 8)
	if b.Advance(time.Second); f.Arrived() {
		t.Error("it passed")
	}
}
