package transport_test

import (
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

func TestAFileDoesNotHoldUpACommand(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 1)
	for range 100 {
		n.ap.request(n.nodes[0], link.Background, noise(1, 50_000))
	}
	n.run(time.Minute)
	began, command := n.shard.Now(), n.ap.request(n.nodes[0], link.Critical, noise(1, 12))
	n.run(time.Minute)
	// One frame each way on each wire, each behind at most one frame and one acknowledgement.
	if n.ap.expect(command, 0); n.ap.endedAt[command]-began > 2*3*(fast.perFrame+slow.perFrame) {
		t.Errorf("the command took %v", n.ap.endedAt[command]-began)
	}
}

func TestQueuesOfOnePriorityShareTheLink(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 2)
	began := n.shard.Now()
	var ids []uint64
	for _, target := range []int{0, 0, 1, 1} {
		n.nodes[target].respond = func([]byte) []byte { return nil }
		ids = append(ids, n.ap.request(n.nodes[target], link.Normal, noise(1, 46_000)))
	}
	n.run(time.Hour)
	all := 4 * 1000 * slow.perFrame
	for _, id := range ids {
		if took := n.ap.endedAt[id] - began; n.ap.outcome(id).Failure != 0 || took < all*95/100 || took > all*105/100 {
			t.Errorf("transfer %d took %v, want about %v", id, took, all)
		}
	}
}

func TestABridgeForwardsAsItReceivesAndPushesBack(t *testing.T) {
	for _, service := range []transport.Service{transport.Send, transport.Multicast} {
		n := newTwoLevels(t, 1, fast, slow, 1)
		id := n.ap.issue(transport.Command{Service: service, To: []uint32{n.nodes[0].address}, Data: noise(1, 200_000)})
		for range 30 {
			n.run(10 * time.Second)
			inFrames, in := bytesSent(n.mv, n.ap.serial)
			outFrames, out := bytesSent(n.lv, n.bridge.serial)
			if held := in - 2*inFrames - (out - 2*outFrames); out == 0 || held > 4096+32*fast.payload+4*slow.payload {
				t.Fatalf("service %d: the bridge has sent %d bytes and holds %d", service, out, held)
			}
		}
		if len(n.nodes[0].got(id)) != 1 {
			t.Errorf("service %d: the data did not arrive at the slow side's pace", service)
		}
	}
}

func TestABurstOfRequestsWaitsAtTheAccessPoint(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 4)
	var ids []uint64
	for i := range 2000 {
		ids = append(ids, n.ap.request(n.nodes[i%4], link.Normal, noise(1, 60)))
	}
	for range 120 {
		if n.run(5 * time.Second); n.bridge.Transport.Queued() > 200 {
			t.Fatalf("the bridge holds %d queues", n.bridge.Transport.Queued())
		}
	}
	for _, id := range ids {
		n.ap.expect(id, 0)
	}
}

// carriers lists which of the bridges sent or were sent a frame on the wire.
func carriers(w *wire, bridges ...*device) (serials []uint32) {
	for _, b := range bridges {
		if slices.ContainsFunc(w.frames, func(f sentFrame) bool { return f.from == b.serial || f.to == b.serial }) {
			serials = append(serials, b.serial)
		}
	}
	w.frames = nil
	return serials
}

func TestTheRouteIsTheCheapestOfLinksAndQueue(t *testing.T) {
	const near, far = 2, 3
	for name, test := range map[string]struct {
		mvTransit map[uint32]time.Duration
		busy      bool
		want      uint32
	}{
		"a tie goes to the first": {want: near},
		"the access point's link": {mvTransit: map[uint32]time.Duration{near: 40 * time.Millisecond}, want: far},
		"the bridge's queue":      {busy: true, want: far},
	} {
		n := newNetwork(t, 1)
		mv, lv := n.wire(fast), n.wire(slow)
		mv.transit = test.mvTransit
		ap, a, b, node, other := n.add(nil, mv), n.add(mv, lv), n.add(mv, lv), n.add(lv, nil), n.add(lv, nil)
		n.run(time.Minute)
		if test.busy {
			ap.request(other, link.Background, noise(1, 500_000))
			n.run(5 * time.Second)
		}
		lv.frames = nil
		id := ap.request(node, link.Normal, noise(1, 3000))
		n.run(time.Minute)
		ap.expect(id, 0)
		lv.frames = slices.DeleteFunc(lv.frames, func(f sentFrame) bool { return f.from != node.serial && f.to != node.serial })
		if got := carriers(lv, a, b); !slices.Equal(got, []uint32{test.want}) {
			t.Errorf("%s: request and response went through %v", name, got)
		}
	}
}

func TestTheBridgesOwnLinkCountsInTheRoute(t *testing.T) {
	n := newNetwork(t, 1)
	mv, lv := n.wire(fast), n.wire(slow)
	ap, a, b, node := n.add(nil, mv), n.add(mv, lv), n.add(mv, lv), n.add(lv, nil)
	n.run(time.Minute)
	lv.stations[0].port.Update(link.Peer{Serial: node.serial, Hops: 4, Transit: time.Second})
	n.run(10 * time.Minute)
	id := ap.request(node, link.Normal, nil)
	n.run(time.Minute)
	if ap.expect(id, 0); !slices.Equal(carriers(lv, a, b), []uint32{b.serial}) {
		t.Error("the request took the bridge with the worse link")
	}
}

func TestABridgeThatMissedPartOfAMulticastDoesNotHoldItUp(t *testing.T) {
	for _, outage := range []time.Duration{15 * time.Millisecond, 2 * time.Second} {
		n := newTwoLevels(t, 1, fast, slow, 1)
		id := n.ap.issue(transport.Command{Service: transport.Multicast, To: []uint32{n.nodes[0].address}, Data: noise(1, 20_000)})
		n.run(25 * time.Millisecond)
		n.mv.loss = 1
		n.run(outage)
		n.mv.loss = 0
		n.run(5 * time.Minute)
		if n.ap.expect(id, 0); n.bridge.Transport.Queued() != 0 {
			t.Errorf("after an outage of %v the bridge still holds the multicast", outage)
		}
	}
}

func TestABurstOfReadsCostsTwoFramesEach(t *testing.T) {
	n := newNetwork(t, 1)
	lv := n.wire(slow)
	ap := n.add(nil, lv)
	var nodes []*device
	for range 300 {
		nodes = append(nodes, n.add(lv, nil))
	}
	n.run(time.Second)
	for _, node := range nodes {
		ap.request(node, link.Normal, nil)
	}
	n.run(time.Hour)
	if len(lv.frames) != 2*len(nodes) {
		t.Errorf("%d frames, want a request and a response for each node", len(lv.frames))
	}
}

func TestALongListOfTargetsNeitherStallsAMulticastNorEndsThePushBack(t *testing.T) {
	if testing.Short() {
		t.Skip("overloads a link")
	}
	tiny := wire{payload: link.MinPayloadBytes, perFrame: time.Millisecond}
	n := newTwoLevels(t, 1, tiny, slow, 800)
	var to []uint32
	for i := 0; i < len(n.nodes); i += 2 { // no two make a run, so the header outgrows a window
		to = append(to, n.nodes[i].address)
	}
	n.ap.issue(transport.Command{Service: transport.Multicast, To: to, Data: noise(1, 200_000)})
	if n.run(time.Second); len(n.lv.frames) == 0 {
		t.Error("the bridge has not begun to forward")
	}
	if n.run(30 * time.Second); len(n.mv.frames)*tiny.payload > len(n.lv.frames)*slow.payload*3/2+8192 {
		t.Errorf("%d frames came for %d that went on", len(n.mv.frames), len(n.lv.frames))
	}
}
