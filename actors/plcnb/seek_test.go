package plcnb_test

import (
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb"
	"github.com/remplictl/rempli/medium"
)

// lopsided has the centre, then near meters that all hear each other, a relay behind the
// first of them, and far meters. Those hear every near one, which hears them with wayBack as its error rate.
func lopsided(near, far int, wayBack float64) medium.Matrix {
	relay := 1 + near
	m := make(medium.Matrix, relay+1+far)
	for from := range m {
		m[from] = slices.Repeat([]float64{1}, len(m))
		for to := range m {
			switch {
			case from < relay && to < relay, from >= relay && to >= relay, from > 0 && from < relay && to > relay:
				m[from][to] = 0
			case from > relay && to > 0 && to < relay:
				m[from][to] = wayBack
			}
		}
	}
	m[1][relay], m[relay][1] = 0, 0
	return m
}

func TestMetersFindTheOneNeighbourThatHearsThem(t *testing.T) {
	if testing.Short() {
		t.Skip("forms networks of 50 stations")
	}
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		for seed, c := range []struct {
			near, far int
			wayBack   float64
		}{{50, 1, 1}, {50, 12, 1}, {30, 2, 0.9}} {
			rig := linkrig.New(t, config, linkrig.Setup{Slaves: c.near + 1 + c.far, Model: lopsided(c.near, c.far, c.wayBack), Seed: uint64(seed)})
			rig.Await("the tree", time.Hour, rig.Formed)
			t.Logf("%+v formed after %v", c, rig.Now())
			rig.Advance(2*time.Hour - rig.Now())
			for _, meter := range rig.Slaves[c.near+1:] {
				if parent := rig.Observer.Parents[meter.Serial]; parent < rig.Slaves[c.near].Serial || !reaches(rig, meter) {
					t.Errorf("%+v: %s has the parent %#x", c, meter.Name, parent)
				}
			}
			// Once they have their place, they stop trying the neighbours that do not hear them.
			failed := rig.Observer.Counts["joins_failed"]
			if rig.Advance(time.Hour); rig.Observer.Counts["joins_failed"] > failed {
				t.Errorf("%+v: %d more JOINs failed", c, rig.Observer.Counts["joins_failed"]-failed)
			}
		}
	})
}

func TestWaryMeterMovesToALinkThatIsMended(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		const near = 10
		rig := linkrig.New(t, config, linkrig.Setup{Slaves: near + 2, Model: lopsided(near, 1, 0)})
		far := rig.Slaves[near+1]
		var deaf []int
		for _, meter := range rig.Slaves[:near] {
			deaf = append(deaf, meter.Index)
		}
		mend := rig.Segment.Channel.Cut([]int{far.Index}, deaf)
		hops := func(want int) func() bool {
			return func() bool { return rig.Masters[0].Peers[far.Serial].Hops == want }
		}
		rig.Await("the detour", time.Hour, hops(3))
		rig.Advance(2 * time.Hour)
		mend()
		rig.Await("the short way", time.Hour, hops(2))
	})
}

func TestRepeaterWithoutAMeterCarriesUntilItsPowerFails(t *testing.T) {
	bothMACs(t, func(t *testing.T, config *plcnb.Config) {
		rig := formed(t, config, linkrig.Setup{Repeaters: 2, Slaves: 1, Model: medium.Ring{Reach: 1, Open: true}})
		centre, meter, repeater := rig.Masters[0], rig.Slaves[0], rig.Stations[2]
		rig.Await("a broadcast", 2*time.Minute, centre.Send(link.Broadcast, link.Normal, 20).Arrived)
		rig.Await("a report", 2*time.Minute, meter.Send(centre.Serial, link.Normal, 20).Arrived)
		if repeater.Tree.PowerOff(); reaches(rig, meter) {
			t.Error("a frame passed a repeater without power")
		}
		repeater.Tree.PowerOn()
		rig.Await("the tree", time.Hour, func() bool { return rig.Formed() && reaches(rig, meter) })
	})
}
