package g3

import (
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
)

func TestAWrongKeyStaysTheReasonWhenLaterJoinsAreLost(t *testing.T) {
	c := defaultConfig()
	c.WrongKey = []int{2}
	r := linkrig.New(t, c, chain(2))
	r.Await("a declined join", time.Hour, func() bool { return r.Observer.Counts["joins_declined"] > 0 })
	scans := r.Observer.Counts["scans"]
	r.Await("another scan", time.Hour, func() bool { return r.Observer.Counts["scans"] > scans })
	r.Advance(time.Second)
	r.Cut(r.Slaves[1], true, false)
	r.Await("a lost join", time.Hour, func() bool { return r.Observer.Counts["joins_failed"] > 0 })
	if why := r.Observer.Explanations[r.Slaves[1].Serial]; !strings.Contains(why, "key is wrong") {
		t.Errorf("it is said that %q", why)
	}
}

func TestARestingRelayReportsThatItHasNoRoute(t *testing.T) {
	r := formed(t, defaultConfig(), chain(2))
	master, relay, far := r.Masters[0], r.Slaves[0], r.Slaves[1]
	master.Tree.PowerOff()
	// The relay fails twice to find the coordinator, and rests for 30 s.
	for range 2 {
		relay.Send(master.Serial, link.Normal, 50)
		r.Advance(45 * time.Second)
	}
	if gaugeOf(r, far, "lqi") == 0 {
		t.Fatal("the far meter has lost its route before it used it")
	}
	far.Send(master.Serial, link.Normal, 50)
	r.Advance(5 * time.Second)
	if gaugeOf(r, far, "lqi") != 0 || r.Observer.Counts["route_repairs"] == 0 {
		t.Errorf("the far meter keeps a route that leads nowhere: %v", r.Observer.Counts)
	}
}

func TestAMeterWithoutPowerShowsNoLink(t *testing.T) {
	r := formed(t, defaultConfig(), chain(1))
	r.Slaves[0].Tree.PowerOff()
	r.Advance(time.Second)
	for _, gauge := range meterGauges {
		if got := gaugeOf(r, r.Slaves[0], gauge.name); got != 0 {
			t.Errorf("%s is %v", gauge.name, got)
		}
	}
}

func TestAKeptMembershipThatEndsShunsNoAgent(t *testing.T) {
	c := defaultConfig()
	c.KeepMembership = true
	r := formed(t, c, chain(1))
	master, meter := r.Masters[0], r.Slaves[0]
	mend, scans := r.Cut(master, true, true), r.Observer.Counts["scans"]
	meter.Tree.PowerOff()
	r.Advance(time.Second)
	meter.Tree.PowerOn()
	r.Await("a scan", time.Hour, func() bool { return r.Observer.Counts["scans"] > scans })
	mend()
	r.Await("a second join", 2*time.Minute, func() bool { return r.Observer.Counts["joins"] == 2 })
}
