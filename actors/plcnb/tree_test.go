package plcnb_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/medium"
)

func reaches(rig *linkrig.Rig, meter *linkrig.Station) bool {
	for range 3 {
		if rig.Within(2*time.Minute, rig.Masters[0].Send(meter.Serial, link.Normal, 20).Arrived) {
			return true
		}
	}
	return false
}

func TestTreeSettlesOnTheFewestHops(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		rig := formed(t, config, linkrig.Setup{Slaves: 24, Model: medium.Ring{Reach: 5, Open: true}})
		rig.Advance(2 * time.Hour)
		for _, meter := range rig.Slaves {
			if got, want := rig.Masters[0].Peers[meter.Serial].Hops, (meter.Index+4)/5; got != want {
				t.Errorf("%s has %d hops, want %d", meter.Name, got, want)
			}
		}
	})
}

func TestTwoCleanHopsBeatOneWeakOne(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		for name, model := range map[string]medium.Matrix{
			"weak":    {{0, 0, 0.6}, {0, 0, 0}, {0.6, 0, 0}},
			"one-way": {{0, 0, 0}, {0, 0, 0}, {1, 0, 0}},
		} {
			rig := formed(t, config, linkrig.Setup{Slaves: 2, Model: model})
			rig.Advance(time.Hour)
			if parent := rig.Observer.Parents[rig.Slaves[1].Serial]; parent != rig.Slaves[0].Serial || !rig.Formed() {
				t.Errorf("with a %s link to the centre, the parent is %#x", name, parent)
			}
		}
	})
}

func TestTreeHealsWhenARepeaterDies(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		rig := formed(t, config, linkrig.Setup{Slaves: 12, Model: medium.Ring{Reach: 3, Open: true}})
		rig.Advance(time.Hour)
		dead := rig.Slaves[2]
		if rig.Observer.Parents[rig.Slaves[5].Serial] != dead.Serial {
			t.Fatal("the third meter should be the sixth's repeater")
		}
		dead.Tree.PowerOff()
		rig.Advance(25 * time.Minute)
		for _, meter := range rig.Slaves {
			if alive := meter != dead; rig.Masters[0].Knows(meter) != alive || reaches(rig, meter) != alive {
				t.Errorf("%s: logged in %v", meter.Name, rig.Masters[0].Knows(meter))
			}
		}
	})
}

func TestBroadcastReachesEveryBranchOnce(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		rig := formed(t, config, linkrig.Setup{Slaves: 30, Model: medium.Ring{Reach: 4}})
		rig.Advance(time.Hour)
		slow := rig.Masters[0].Send(link.Broadcast, link.Background, 100)
		rig.Await("the first arrival", time.Minute, slow.Arrived)
		urgent := rig.Masters[0].Send(link.Broadcast, link.Critical, 100)
		rig.Advance(3 * time.Minute)
		if len(slow.Arrivals) != 30 || len(urgent.Arrivals) != 30 {
			t.Errorf("one reached %d meters, and the one that overtook it %d", len(slow.Arrivals), len(urgent.Arrivals))
		}
	})
}

func TestBroadcastsOutlastASlowQueue(t *testing.T) {
	config := plcnb.DefaultConfig()
	config.Interrogation = true
	rig := formed(t, &config, linkrig.Setup{Slaves: 60, Model: medium.Ring{Reach: 6}})
	var frames []*linkrig.Frame
	for range rig.Masters[0].Capacity.Room {
		frames = append(frames, rig.Masters[0].Send(link.Broadcast, link.Normal, config.PayloadBytes))
	}
	rig.Advance(time.Hour)
	last := frames[len(frames)-1]
	if waited := last.AnsweredAt - last.At; !last.OK || waited < 6*time.Minute {
		t.Errorf("the last was answered after %v, with OK %v", waited, last.OK)
	}
}

func TestCrowdOfHiddenReportersLeavesTheTreeStanding(t *testing.T) {
	config := plcnb.DefaultConfig()
	config.K = 9
	rig := formed(t, &config, linkrig.Setup{Slaves: 120, Model: medium.Ring{Reach: 30}})
	rig.Advance(time.Hour)
	centre, logouts, arrived := rig.Masters[0], rig.Masters[0].Logouts, 0
	var frames []*linkrig.Frame
	for _, meter := range rig.Slaves {
		frames = append(frames, meter.Send(centre.Serial, link.Emergency, 30))
	}
	rig.Advance(10 * time.Minute)
	for _, f := range frames {
		if f.Arrived() {
			arrived++
		}
	}
	if arrived < 100 || centre.Logouts > logouts {
		t.Errorf("%d of 120 frames arrived, and %d meters were logged out", arrived, centre.Logouts-logouts)
	}
}

// Unlike in the conformance suite, these faults strike repeaters too.
func TestDeepTreeHealsAfterRandomFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("runs many fault schedules")
	}
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		for seed := range uint64(15) {
			rig := formed(t, config, linkrig.Setup{Slaves: 10, Model: medium.Ring{Reach: 2, PER: 0.05, Open: true}, Remote: []int{2, 7}, Seed: seed})
			random := rand.New(rand.NewPCG(seed, 0))
			for range 12 {
				s := rig.Stations[random.IntN(len(rig.Stations))]
				undo := func() {}
				switch random.IntN(5) {
				case 0:
					s.Tree.Crash(s.Cell)
				case 1:
					s.Tree.PowerOff()
					undo = s.Tree.PowerOn
				case 2:
					undo = rig.Cut(s, random.IntN(2) == 0, random.IntN(2) == 0)
				case 3:
					undo = rig.Segment.Channel.AddNoise(medium.Noise{PER: random.Float64(), Corrupt: 0.5})
				case 4:
					rig.Slots.Crash(rig.Slots.Cell("bus"))
				}
				rig.Advance(time.Duration(random.Int64N(int64(20*time.Minute) >> random.IntN(10))))
				undo()
			}
			rig.Advance(40 * time.Minute)
			for _, meter := range rig.Slaves {
				if !meter.Knows(rig.Masters[0]) || !reaches(rig, meter) {
					t.Errorf("seed %d: %s is cut off: %s", seed, meter.Name, rig.Observer.Explanations[meter.Serial])
				}
			}
		}
	})
}
