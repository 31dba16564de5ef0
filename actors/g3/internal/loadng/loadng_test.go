package loadng

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
)

func TestLinkCost(t *testing.T) {
	heard := func(lqi phy.LQI) mac.ToneMap { return mac.ToneMap{Scheme: phy.CenelecA.Sturdiest(), LQI: lqi} }
	defaults := Weights{Quality: 10, Hop: 4}
	for lqi, want := range map[phy.LQI]uint16{0: 14, 40: 12, 52: 12, 80: 11, 120: 9, 200: 6, 255: 4} {
		if got := defaults.LinkCost(phy.CenelecA, heard(lqi), nil); got != want {
			t.Errorf("LQI %d costs %d, not %d", lqi, got, want)
		}
	}
	if got := defaults.LinkCost(phy.CenelecA, heard(255), new(heard(0))); got != 14 {
		t.Errorf("a link whose way back is bad costs %d", got)
	}
	half := mac.ToneMap{Scheme: phy.Scheme{Mode: phy.DQPSK, Tones: 7}}
	if got := (Weights{ROBO: 9, Mode: 1, Tones: 5}).LinkCost(phy.CenelecA, half, nil); got != 4 {
		t.Errorf("2 for the mode and 2.5 for the tones make %d, though halves go down", got)
	}
}

// mesh is routers on links that lose nothing. A hop takes a millisecond for each unit of its cost.
type mesh struct {
	now        time.Duration
	due        []event
	links      map[[2]mac.Short]Hop
	routers    []*Router
	broadcasts int
	outcomes   []bool
}

type event struct {
	at time.Duration
	do func()
}

type node struct {
	*mesh
	self mac.Short
}

func (m *mesh) Now() time.Duration                   { return m.now }
func (m *mesh) After(delay time.Duration, do func()) { m.due = append(m.due, event{m.now + delay, do}) }
func (m *mesh) Discovered(_ mac.Short, found bool)   { m.outcomes = append(m.outcomes, found) }
func (m *mesh) Routed(mac.Short)                     {}
func (m *mesh) Count(string, int64)                  {}

func (n node) Transmit(m *Message, next mac.Short, done func(mac.Status)) {
	read, _ := Read(m.Append(nil))
	status := mac.NoAck
	for _, to := range n.routers {
		if hop, heard := n.links[[2]mac.Short{n.self, to.Self}]; heard && (next == to.Self || next == mac.Everyone) {
			hop.From, hop.Broadcast, status = n.self, next == mac.Everyone, mac.Success
			n.After(time.Duration(hop.Cost)*time.Millisecond, func() { to.Receive(read, hop) })
		}
	}
	if next == mac.Everyone {
		n.broadcasts++
	} else {
		n.After(0, func() { done(status) })
	}
}

func newMesh(routers int, links ...[3]int) *mesh {
	m := &mesh{links: map[[2]mac.Short]Hop{}}
	settings := &Settings{MaxHops: 8, RequestWait: 30 * time.Second, RouteTTL: time.Hour, Unicast: true}
	for self := range mac.Short(routers) {
		m.routers = append(m.routers, &Router{Settings: settings, Host: node{m, self}, Self: self, Sequence: new(uint16(0xFFFF)), Random: rand.New(rand.NewPCG(1, uint64(self)))})
	}
	for _, l := range links {
		hop := Hop{Cost: uint16(l[2]), Weak: l[2] == weak}
		m.links[[2]mac.Short{mac.Short(l[0]), mac.Short(l[1])}], m.links[[2]mac.Short{mac.Short(l[1]), mac.Short(l[0])}] = hop, hop
	}
	return m
}

const weak = 13 // the cost that marks a weak link

func (m *mesh) run(span time.Duration) {
	for end := m.now + span; ; {
		slices.SortStableFunc(m.due, func(a, b event) int { return cmp.Compare(a.at, b.at) })
		if len(m.due) == 0 || m.due[0].at > end {
			m.now = end
			return
		}
		e := m.due[0]
		m.now, m.due = e.at, m.due[1:]
		e.do()
	}
}

// seek discovers a route to the coordinator.
func (m *mesh) seek(from mac.Short, repair bool) {
	m.routers[from].Discover(0, repair, 8)
	m.run(time.Minute)
}

// way follows the routes for data, as far as they go.
func (m *mesh) way(from, to mac.Short) (way []mac.Short) {
	for path, known := m.routers[from].Path(to); known && len(way) < 9; path, known = m.routers[path.Next].Path(to) {
		way = append(way, path.Next)
	}
	return way
}

func (m *mesh) expect(t *testing.T, from, to mac.Short, want ...mac.Short) {
	t.Helper()
	if got := m.way(from, to); !slices.Equal(got, want) {
		t.Errorf("from %d to %d the way is %v, not %v", from, to, got, want)
	}
}

func TestFewerWeakLinksGoBeforeLowerCost(t *testing.T) {
	m := newMesh(4, [3]int{3, 0, weak}, [3]int{3, 1, 12}, [3]int{1, 0, 12}, [3]int{3, 2, 9}, [3]int{2, 0, 9})
	m.routers[3].Discover(0, false, 8)
	m.run(3900 * time.Millisecond)
	m.expect(t, 3, 0)
	m.expect(t, 0, 3) // a request alone proves one direction
	m.run(time.Second)
	m.expect(t, 3, 0, 2, 0)
	m.expect(t, 0, 3, 2, 3)
	m.run(time.Hour)
	m.expect(t, 3, 0)
}

func TestRequestFollowsAKnownRouteUntilThatFails(t *testing.T) {
	m := newMesh(4, [3]int{3, 1, 5}, [3]int{1, 0, 5}, [3]int{3, 2, 9}, [3]int{2, 0, 9})
	m.seek(3, false)
	m.broadcasts = 0
	if m.seek(3, false); m.broadcasts != 0 {
		t.Errorf("%d broadcasts, though the route works", m.broadcasts)
	}
	delete(m.links, [2]mac.Short{3, 1})
	m.seek(3, true)
	m.expect(t, 3, 0, 2, 0)
}

func TestOneWayLinkIsBlacklisted(t *testing.T) {
	m := newMesh(3, [3]int{2, 0, 4}, [3]int{2, 1, 9}, [3]int{1, 0, 9})
	delete(m.links, [2]mac.Short{0, 2})
	m.seek(2, false)
	m.seek(2, false)
	if m.expect(t, 2, 0, 1, 0); !slices.Equal(m.outcomes, []bool{false, true}) {
		t.Errorf("the discoveries ended as %v", m.outcomes)
	}
}

func TestErrorDeletesTheRouteBackToTheOriginator(t *testing.T) {
	m := newMesh(4, [3]int{0, 1, 5}, [3]int{1, 2, 5}, [3]int{2, 3, 5})
	m.seek(3, false)
	m.routers[0].Receive(Message{Type: RERR, Originator: 2, Unreachable: 3, HopLimit: 1}, Hop{From: 2})
	m.expect(t, 0, 3, 1, 2, 3) // it did not come from the next hop
	m.routers[2].Unreachable(3, 0)
	m.run(time.Second)
	m.expect(t, 0, 3)
	m.expect(t, 1, 3)
}

func TestHopLimit(t *testing.T) {
	for hops, found := range map[int]bool{2: false, 3: true} {
		m := newMesh(4, [3]int{0, 1, 5}, [3]int{1, 2, 5}, [3]int{2, 3, 5})
		m.routers[3].Discover(0, false, hops)
		if m.run(time.Minute); m.outcomes[0] != found {
			t.Errorf("within %d hops: %v", hops, m.outcomes)
		}
	}
}

func TestRequestsAreRationed(t *testing.T) {
	m := newMesh(1)
	r := m.routers[0]
	if !r.Discover(1, false, 8) || !r.Discover(2, false, 8) || r.Discover(3, false, 8) {
		t.Error("one discovery may run and one may wait")
	}
	if m.run(29 * time.Second); m.broadcasts != 1 {
		t.Errorf("%d requests within adpRREQWait", m.broadcasts)
	}
	for range 3600 {
		r.Discover(1, false, 8)
		m.run(time.Second)
	}
	if m.broadcasts < 6 || m.broadcasts > 12 {
		t.Errorf("%d requests in an hour for a station that is gone", m.broadcasts)
	}
}

func TestSuppressionThinsAFlood(t *testing.T) {
	var links [][3]int
	for a := range 20 {
		for b := range a {
			links = append(links, [3]int{a, b, 5})
		}
	}
	for suppression, want := range map[int]int{0: 19, 3: 4} {
		m := newMesh(20, links...)
		m.routers[0].Jitter, m.routers[0].Suppression = 10*time.Second, suppression
		if m.seek(19, false); m.broadcasts != want || !m.outcomes[0] {
			t.Errorf("suppression %d: %d broadcasts, and %v", suppression, m.broadcasts, m.outcomes)
		}
	}
}

func TestMessageSizes(t *testing.T) {
	const dispatchBytes = 2
	for kind, want := range map[Type]int{RREQ: 14, RREP: 14, RERR: 11} {
		if got := dispatchBytes + len((&Message{Type: kind}).Append(nil)); got != want {
			t.Errorf("type %d has %d bytes", kind, got)
		}
	}
}

func FuzzMessage(f *testing.F) {
	f.Add((&Message{Destination: 1, Originator: 2, Sequence: 3, Repair: true, HopLimit: 4, Metric: Metric{5, 6, 7}}).Append(nil))
	f.Add((&Message{Type: RERR, Unreachable: 9, HopLimit: 4}).Append(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, ok := Read(data); ok {
			b := m.Append(nil)
			if again, _ := Read(b); again != m || !bytes.Equal(b[:5], data[:5]) {
				t.Fatalf("%+v reads back as %+v", m, again)
			}
			newMesh(1).routers[0].Receive(m, Hop{From: 1})
		}
	})
}

func TestOnlyBroadcastRequestsMakeAFlood(t *testing.T) {
	m := newMesh(3, [3]int{0, 1, 5}, [3]int{1, 2, 5})
	relay := m.routers[1]
	for _, want := range []bool{true, false} { // the second request follows the route
		m.routers[2].Discover(0, false, 8)
		if m.run(floodPause - time.Second); relay.Flooded() != want {
			t.Errorf("flooded is not %v after %d broadcasts", want, m.broadcasts)
		}
		if m.run(2 * time.Second); relay.Flooded() {
			t.Error("the flood does not end")
		}
	}
}
