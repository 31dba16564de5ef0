package trle_test

import (
	"math/bits"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/trle"
	"github.com/remplictl/rempli/medium"
)

// superframes cuts a cycle of about a second into that many.
func superframes(count uint) func(*trle.Config) {
	return func(c *trle.Config) {
		c.BeaconOrder, c.SuperframeOrder, c.MultiSuperframeOrder = 6, 7-bits.Len(count), 6
	}
}

func TestSevenTiersAndNoMore(t *testing.T) {
	for _, plain := range [][]int{nil, {8}} {
		p := start(t, linkrig.Setup{Repeaters: 7, Slaves: 1, Model: chain}, func(c *trle.Config) { c.WithoutTRLE = plain })
		p.Advance(2 * time.Hour)
		if len(p.coordinator.Peers) != 7 || p.coordinator.Peers[p.Stations[7].Serial].Hops != 7 || p.explained("seven tiers") != 1 {
			t.Errorf("logged in: %v; explanations: %v", p.coordinator.Peers, p.Observer.Explanations)
		}
	}
}

// One superframe has 13 bidirectional slots, and so two each for six devices.
func TestAFullPANRefusesUntilADeviceHasGone(t *testing.T) {
	p := start(t, linkrig.Setup{Slaves: 7}, superframes(1))
	p.Advance(20 * time.Minute)
	for range 100 { // the reason must stand while the device tries again
		if p.Advance(time.Second); len(p.coordinator.Peers) != 6 || p.explained("the PAN is full, with bidirectional slots for 6") != 1 {
			t.Fatalf("%d logged in; explanations: %v", len(p.coordinator.Peers), p.Observer.Explanations)
		}
	}
	var refused, leaver *linkrig.Station
	for _, s := range p.Slaves {
		if leaver == nil && p.coordinator.Knows(s) {
			leaver = s
		} else if !p.coordinator.Knows(s) {
			refused = s
		}
	}
	leaver.Tree.PowerOff()
	p.Await("the free address to be given out", 3*time.Hour, func() bool { return p.coordinator.Knows(refused) })
}

func TestNeighboursGetDifferentSuperframes(t *testing.T) {
	p := start(t, linkrig.Setup{Repeaters: 5}, superframes(4))
	p.Advance(20 * time.Minute)
	used := map[float64]bool{0: true}
	for _, s := range p.Stations[1:] {
		if p.coordinator.Knows(s) {
			used[p.gauge(s.Index, "sync_reference")] = true
		}
	}
	if len(p.coordinator.Peers) != 3 || len(used) != 4 || p.explained("no superframe free") != 2 {
		t.Errorf("%d repeaters share the superframes %v; explanations: %v", len(p.coordinator.Peers), used, p.Observer.Explanations)
	}
}

func TestDistantRepeatersShareASuperframe(t *testing.T) {
	p := formChain(t, 6, superframes(4))
	for station := 1; station <= 6; station++ {
		if got := p.gauge(station, "sync_reference"); got != float64(station%4) {
			t.Errorf("the repeater of tier %d has superframe %v of 4", station, got)
		}
	}
}

func TestTheInnerCoordinatorIsChosenByTierAndLink(t *testing.T) {
	for per, want := range map[float64]int{0.05: 0, 0.3: 1} {
		model := medium.Matrix{{0, 0, per}, {0, 0, 0}, {per, 0, 0}}
		p := start(t, linkrig.Setup{Repeaters: 1, Slaves: 1, Model: model}, nil)
		p.sensor.Tree.PowerOff()
		p.Advance(10 * time.Minute)
		p.sensor.Tree.PowerOn()
		if p.Await("the login", time.Hour, p.Formed); p.Observer.Parents[p.sensor.Serial] != p.Stations[want].Serial {
			t.Errorf("with a direct error rate of %v the sensor did not choose station %d", per, want)
		}
	}
}

func TestACoordinatorThatCannotHearTheDeviceIsPassedOver(t *testing.T) {
	p := start(t, linkrig.Setup{Repeaters: 1, Slaves: 1, Model: medium.Matrix{{0, 0, 0}, {0, 0, 0}, {1, 0, 0}}}, nil)
	p.Await("the login through the repeater", time.Hour, p.Formed)
}

func TestDevicesBehindADeadRepeaterRejoin(t *testing.T) {
	model := linked(5, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 3}, [2]int{2, 3}, [2]int{3, 4})
	p := start(t, linkrig.Setup{Repeaters: 3, Slaves: 1, Model: model}, nil)
	p.Await("the logins", time.Hour, p.Formed)
	dead, other := p.Stations[1], p.Stations[2]
	if p.Observer.Parents[p.Stations[3].Serial] == other.Serial {
		dead, other = other, dead
	}
	dead.Tree.PowerOff()
	p.Await("the loss of the beacons", 9*interval, func() bool { return !p.sensor.Knows(p.coordinator) })
	p.Await("the sensor's return", 30*interval, p.Formed)
	if p.Observer.Parents[p.Stations[3].Serial] != other.Serial {
		t.Error("the outer repeater has not moved")
	}
}
