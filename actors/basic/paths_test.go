package basic

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/link/linktest"
	"github.com/remplictl/rempli/medium"
)

func TestReachIsThreeHops(t *testing.T) {
	config := DefaultConfig()
	rig := linktest.New(t, &config, linktest.Setup{Slaves: 4, Channels: 4, Model: medium.Ring{Reach: 1, Open: true}})
	rig.Advance(time.Minute)
	for i, want := range []int{1, 2, 3, 0} {
		if got := rig.Masters[0].Peers[rig.Slaves[i].Serial].Hops; got != want {
			t.Errorf("slave %d is at %d hops, want %d", i, got, want)
		}
	}
}

func TestLossIsThatOfTheBestPathInEachDirection(t *testing.T) {
	b := formed(t, linktest.Setup{Slaves: 2, Model: medium.Matrix{
		{0, 0.5, 0.1},
		{0.05, 0, 0.5},
		{0.5, 0.1, 0},
	}}, nil)
	share := func(frames []*linktest.Frame) (arrived float64) {
		for _, f := range frames {
			arrived += float64(len(f.Arrivals)) / float64(len(frames))
		}
		return arrived
	}
	near(t, "down, by way of the other slave", share(b.stream(b.master, b.slave, 3000)), 0.9*0.9, 0.02)
	near(t, "up, directly", share(b.stream(b.slave, b.master, 3000)), 0.95, 0.02)
}

func TestACutIsBypassedUntilItIsMended(t *testing.T) {
	b := formed(t, linktest.Setup{Slaves: 2}, nil)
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
