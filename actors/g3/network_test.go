package g3

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/internal/linkrig"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// joinedBy is the model with these links, each without loss in both directions.
func joinedBy(stations int, pairs ...[2]int) medium.Links {
	links := make(medium.Links, stations)
	for _, p := range pairs {
		links[p[0]], links[p[1]] = append(links[p[0]], medium.Link{To: p[1]}), append(links[p[1]], medium.Link{To: p[0]})
	}
	return links
}

func chain(slaves int) linkrig.Setup {
	return linkrig.Setup{Slaves: slaves, Model: medium.Ring{Reach: 1, Open: true}}
}

func formed(t *testing.T, c *config, setup linkrig.Setup) *linkrig.Rig {
	t.Helper()
	r := linkrig.New(t, c, setup)
	r.Await("every login", time.Hour, r.Formed)
	return r
}

func reaches(r *linkrig.Rig, from, to *linkrig.Station) bool {
	return r.Within(2*time.Minute, from.Send(to.Serial, link.Normal, 100).Arrived)
}

func gaugeOf(r *linkrig.Rig, s *linkrig.Station, name string) float64 {
	return r.Observer.Gauges[s.Serial][name]()
}

func TestChainReportsHopsParentsAndModes(t *testing.T) {
	r := formed(t, defaultConfig(), chain(5))
	for i, s := range r.Slaves {
		hops, parent := r.Masters[0].Peers[s.Serial].Hops, r.Observer.Parents[s.Serial]
		if hops != i+1 || parent != r.Stations[i].Serial || gaugeOf(r, s, "short_address") != float64(i+1) {
			t.Errorf("%s is %d hops away, below %#x", s.Name, hops, parent)
		}
		if lqi, mode := gaugeOf(r, s, "lqi"), gaugeOf(r, s, "uplink_mode"); lqi != 120 || mode != 3 {
			t.Errorf("%s has LQI %v and mode %v at 20 dB", s.Name, lqi, mode)
		}
	}
	var air int64
	for name, count := range r.Observer.Counts {
		if strings.HasPrefix(name, "air_") {
			air += count
		}
	}
	share := float64(r.Observer.Counts["air_joining_us"]) / float64(air)
	if got := gaugeOf(r, r.Masters[0], "joining_air_share"); (r.Segment.Use.Busy-time.Duration(air)*time.Microsecond).Abs() > 10*time.Microsecond || got < share-1e-4 || got > share+1e-4 {
		t.Errorf("the purposes add up to %d µs of %v, and joining has the share %v, not %v", air, r.Segment.Use.Busy, got, share)
	}
}

func TestNobodyJoinsBeyondMaxHops(t *testing.T) {
	c := defaultConfig()
	c.MaxHops = 3
	r := linkrig.New(t, c, chain(4))
	r.Advance(time.Hour)
	if why := r.Observer.Explanations[r.Slaves[3].Serial]; len(r.Masters[0].Peers) != 3 || !strings.Contains(why, "max_hops") {
		t.Errorf("%d are logged in, and of the last it is said that %q", len(r.Masters[0].Peers), why)
	}
}

func TestWrongKeyIsDeclined(t *testing.T) {
	c := defaultConfig()
	c.WrongKey = []int{2}
	r := linkrig.New(t, c, chain(2))
	r.Advance(time.Hour)
	why, declined := r.Observer.Explanations[r.Slaves[1].Serial], r.Observer.Counts["joins_declined"]
	if len(r.Masters[0].Peers) != 1 || !strings.Contains(why, "declined") || declined == 0 || declined > 4 {
		t.Errorf("%d are logged in after %d declined joins: %q", len(r.Masters[0].Peers), declined, why)
	}
}

func TestRouteIsRepairedAroundADeadRelay(t *testing.T) {
	for _, remote := range [][]int{nil, {1, 2}} {
		r := formed(t, defaultConfig(), linkrig.Setup{Slaves: 3, Remote: remote, Model: joinedBy(4, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 3}, [2]int{2, 3})})
		master, far, joins := r.Masters[0], r.Slaves[2], r.Observer.Counts["joins"]
		dead := r.Stations[slices.IndexFunc(r.Stations, func(s *linkrig.Station) bool { return s.Serial == r.Observer.Parents[far.Serial] })]
		dead.Tree.PowerOff()
		if remote != nil {
			reaches(r, master, far) // a modem in another shard acknowledges one more frame
		}
		if !reaches(r, master, far) || !reaches(r, far, master) || r.Observer.Parents[far.Serial] == dead.Serial || r.Observer.Counts["joins"] != joins {
			t.Errorf("with %v in other shards: %v", remote, r.Observer.Counts)
		}
	}
}

func TestRepeaterRoutes(t *testing.T) {
	r := formed(t, defaultConfig(), linkrig.Setup{Repeaters: 2, Slaves: 1, Model: medium.Ring{Reach: 1, Open: true}})
	if master := r.Masters[0]; !reaches(r, master, r.Slaves[0]) || master.Peers[r.Slaves[0].Serial].Hops != 3 || !master.Peers[r.Stations[1].Serial].RelayOnly {
		t.Errorf("the master knows %+v", master.Peers)
	}
}

// The neighbours still hold the meter's last frame counter and route sequence number.
func TestWhatSurvivesAPowerCut(t *testing.T) {
	for keep, wantJoins := range map[bool]int64{false: 3, true: 2} {
		c := defaultConfig()
		c.KeepMembership = keep
		r := formed(t, c, chain(2))
		meter := r.Slaves[1]
		for range 20 {
			reaches(r, meter, r.Masters[0])
		}
		meter.Tree.PowerOff()
		r.Advance(time.Second)
		meter.Tree.PowerOn()
		r.Advance(3 * time.Minute)
		if !reaches(r, meter, r.Masters[0]) || r.Observer.Counts["joins"] != wantJoins || gaugeOf(r, meter, "short_address") != 2 {
			t.Errorf("keep_membership %v: %v", keep, r.Observer.Counts)
		}
	}
}

func TestRestartedCoordinatorReadmitsOrKicks(t *testing.T) {
	for kick, want := range map[bool]int64{false: 0, true: 3} {
		c := defaultConfig()
		c.KickStrangers = kick
		r := formed(t, c, linkrig.Setup{Slaves: 3})
		r.Masters[0].Tree.Crash(r.Masters[0].Cell)
		r.Advance(time.Second)
		r.Await("every login again", 4*time.Minute, r.Formed)
		if counts := r.Observer.Counts; counts["kicks"] != want || counts["joins"] != 3+want {
			t.Errorf("kick_strangers %v: %v", kick, counts)
		}
	}
}

func TestKeepAliveSetsTheLogout(t *testing.T) {
	c := defaultConfig()
	c.KeepAlive = time.Minute
	r := formed(t, c, chain(1))
	r.Slaves[0].Tree.PowerOff()
	gone := func() bool { return len(r.Masters[0].Peers) == 0 }
	if r.Within(3*time.Minute, gone) || !r.Within(61*time.Second, gone) {
		t.Errorf("the logout is due after four minutes of silence, and it is %v", r.Now())
	}
}

func TestIdleDayIsCheap(t *testing.T) {
	r := formed(t, defaultConfig(), linkrig.Setup{Slaves: 10})
	messages, busy := r.Messages(), r.Segment.Use.Busy
	r.Advance(24 * time.Hour)
	if each, share := (r.Messages()-messages)/10/24, (r.Segment.Use.Busy-busy).Hours()/24; each > 250 || share > 0.01 || !r.Formed() {
		t.Errorf("an idle meter costs %d messages an hour, and all take %.3f of the line", each, share)
	}
}

func TestCaptureHoldsFramesWithoutSecurity(t *testing.T) {
	r := linkrig.New(t, defaultConfig(), chain(2))
	types := map[mac.Type]int{}
	r.Segment.Capture = func(_ time.Duration, _, _ int, frame []byte) {
		var h mac.Header
		if h.Read(frame) == 0 || h.Secured {
			t.Errorf("the capture holds %x", frame)
		}
		types[h.Type]++
	}
	r.Await("every login", time.Hour, r.Formed)
	if len(types) != 3 {
		t.Errorf("the capture has frames of the types %v", types)
	}
}

func TestSievePassesEachNumberOnce(t *testing.T) {
	s := sieve{5, 1<<64 - 1}
	var passed []uint32
	for _, number := range []uint32{5, 4, 7, 6, 7, 6, 100, 36, 37, 37} {
		if s.admit(number) {
			passed = append(passed, number)
		}
	}
	if !slices.Equal(passed, []uint32{7, 6, 100, 37}) {
		t.Errorf("it passed %v", passed)
	}
}
