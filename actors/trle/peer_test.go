package trle_test

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle"
)

// Frames of grade 2 use up sequence numbers too, of which there are 256.
func TestASequenceNumberThatComesRoundIsNoCopy(t *testing.T) {
	p := formChain(t, 1, noKeepAlives)
	for _, ends := range [][2]*linkrig.Station{{p.coordinator, p.sensor}, {p.sensor, p.coordinator}} {
		for i := range 257 {
			priority := link.Background
			if i%256 == 0 {
				priority = link.Normal
			}
			if f := ends[0].Send(ends[1].Serial, priority, 20); !p.Within(4*interval, f.Arrived) {
				t.Errorf("frame %d from station %d was lost on a perfect link", i, ends[0].Serial)
			}
		}
	}
}

// The refused device asks again and again, and each refusal takes a sequence number.
func TestABroadcastAfterManyAssociationsIsNoCopy(t *testing.T) {
	p := start(t, linkrig.Setup{Repeaters: 1, Slaves: 1}, func(c *trle.Config) {
		c.BeaconOrder, c.MultiSuperframeOrder, c.KeepAlive = c.SuperframeOrder, c.SuperframeOrder, 10*time.Second
	})
	p.Await("the login", time.Hour, func() bool { return p.sensor.Knows(p.coordinator) })
	for i := range 2 {
		if f := p.coordinator.Send(link.Broadcast, link.Normal, 20); !p.Within(4*superframe, f.Arrived) {
			t.Errorf("broadcast %d was lost on a perfect link", i)
		}
		until := p.Observer.Counts["associations_refused"] + 255
		p.Await("the refusals", 2*time.Hour, func() bool { return p.Observer.Counts["associations_refused"] >= until })
	}
}

// A busy bridge changes its status all the time.
func TestAChangingStatusDoesNotHideADeadPath(t *testing.T) {
	p := formChain(t, 1, nil)
	flicker := func(cycles int) {
		for i := range 4 * cycles {
			p.sensor.SetStatus(uint16(i + 1))
			p.Advance(interval / 4)
		}
	}
	if flicker(40); !p.Formed() {
		t.Fatal("the sensor left a sound path")
	}
	p.Cut(p.sensor, true, false)
	if flicker(40); p.sensor.Knows(p.coordinator) {
		t.Error("the sensor is still logged in, though nothing has answered it for 40 cycles")
	}
}
