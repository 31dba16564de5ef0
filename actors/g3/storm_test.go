package g3

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
)

func TestAnUnacknowledgedHelloStartsNoRepair(t *testing.T) {
	r := formed(t, defaultConfig(), chain(1))
	counts := r.Observer.Counts
	discoveries := counts["route_discoveries"]
	r.Cut(r.Masters[0], true, true)
	r.Await("two lost Hellos", time.Hour, func() bool { return counts["frames_unacknowledged"] >= 2 })
	if r.Advance(time.Second); counts["route_discoveries"] != discoveries || counts["route_repairs"] != 0 {
		t.Errorf("they have started a discovery: %v", counts)
	}
	r.Await("the meter's own search for a route", 3*time.Minute, func() bool { return counts["route_discoveries"] > discoveries })
}

func TestALongKeepAliveSlowsTheSearchForARoute(t *testing.T) {
	c := defaultConfig()
	c.KeepAlive = 3 * time.Hour
	r := formed(t, c, chain(1))
	counts := r.Observer.Counts
	discoveries := counts["route_discoveries"]
	r.Cut(r.Masters[0], true, true)
	r.Await("a lost Hello", 4*time.Hour, func() bool { return counts["frames_unacknowledged"] > 0 })
	seeks := func() bool { return counts["route_discoveries"] > discoveries }
	if r.Within(12*time.Minute, seeks) || !r.Within(13*time.Minute, seeks) {
		t.Errorf("the search is due 12 to 25 min after the first loss: %v", counts)
	}
}

// A meter that has lost its parent floods in search of the coordinator, and the agent hears that.
func TestAnAgentPassesOnNoJoinDuringAFlood(t *testing.T) {
	r := formed(t, defaultConfig(), linkrig.Setup{Slaves: 3, Model: joinedBy(4, [2]int{0, 1}, [2]int{1, 2}, [2]int{1, 3})})
	counts, seeker, newcomer := r.Observer.Counts, r.Slaves[1], r.Slaves[2]
	joins, floods := counts["joins"], counts["route_requests_broadcast"]
	newcomer.Tree.PowerOff()
	r.Cut(seeker, false, true)
	seeker.Send(r.Masters[0].Serial, link.Normal, 50)
	r.Await("a flood", time.Minute, func() bool { return counts["route_requests_broadcast"] > floods })
	newcomer.Tree.PowerOn()
	r.Await("the end of a join", 2*time.Minute, func() bool { return counts["joins"] > joins || counts["joins_failed"] > 0 })
	if counts["joins"] > joins {
		t.Errorf("the join was passed on: %v", counts)
	}
	r.Await("a later join", time.Hour, func() bool { return counts["joins"] > joins })
}
