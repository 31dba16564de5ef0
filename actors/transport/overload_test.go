package transport_test

import (
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

func TestAnOverloadedLinkStillDeliversWhatItCan(t *testing.T) {
	if testing.Short() {
		t.Skip("overloads a link")
	}
	const span, timeout = 5 * time.Minute, 30 * time.Second
	for name, test := range map[string]struct {
		service     transport.Service
		nodes, size int
		frames      int // that the bridge must send down for each
	}{
		"short requests":        {transport.Request, 4, 10, 2},
		"long requests":         {transport.Request, 4, 200, 6},
		"sends to many":         {transport.Send, 100, 200, 5},
		"alarms from a few":     {transport.Alarm, 4, 10, 2},
		"multicasts of a burst": {transport.Multicast, 4, 200, 5},
	} {
		n := newTwoLevels(t, 1, fast, slow, test.nodes)
		capacity := int(span/slow.perFrame) / test.frames
		for i := range 3 * capacity {
			node := n.nodes[i%test.nodes]
			node.respond = func([]byte) []byte { return nil }
			command := transport.Command{Service: test.service, Priority: link.Normal, Data: make([]byte, test.size), Timeout: timeout}
			if test.service == transport.Alarm {
				node.issue(command)
			} else {
				command.To = []uint32{node.address}
				n.ap.issue(command)
			}
			n.run(span / time.Duration(3*capacity))
		}
		delivered := 0
		for _, d := range n.all() {
			if test.service == transport.Send || test.service == transport.Multicast {
				delivered += len(d.indications)
				continue
			}
			for _, outcomes := range d.outcomes {
				if outcomes[0].Failure == 0 {
					delivered++
				}
			}
		}
		if delivered < capacity*9/10 {
			t.Errorf("%s: %d were delivered where the link has room for %d", name, delivered, capacity)
		}
		n.run(time.Hour)
		n.checkDrained(t)
	}
}

// twoBridges is an access point with two ways to one node.
func twoBridges(t *testing.T) (n *network, mv, lv *wire, ap, a, b, node *device) {
	n = newNetwork(t, 1)
	mv, lv = n.wire(fast), n.wire(slow)
	ap, a, b, node = n.add(nil, mv), n.add(mv, lv), n.add(mv, lv), n.add(lv, nil)
	n.run(time.Minute)
	return n, mv, lv, ap, a, b, node
}

func burst(n *network, from, to *device, count int) (ids []uint64) {
	for range count {
		ids = append(ids, from.request(to, link.Normal, nil))
		n.run(time.Microsecond)
	}
	return ids
}

func TestABurstSpreadsOverRedundantBridges(t *testing.T) {
	n, _, lv, ap, a, b, node := twoBridges(t)
	lv.frames = nil
	burst(n, ap, node, 1000)
	n.run(time.Hour)
	for _, bridge := range []*device{a, b} {
		others := slices.DeleteFunc(slices.Clone(lv.frames), func(f sentFrame) bool { return f.to == bridge.serial || f.from == bridge.serial })
		if len(others) < len(lv.frames)*2/5 {
			t.Errorf("bridge %d left only %d of %d frames to the other", bridge.serial, len(others), len(lv.frames))
		}
	}
}

func TestWhatHasNotLeftYetTakesAnotherRoute(t *testing.T) {
	n, mv, _, ap, a, _, node := twoBridges(t)
	ids := burst(n, ap, node, 1000)
	mv.stations[0].port.Logout(a.serial, "silent")
	n.run(time.Hour)
	lost := slices.DeleteFunc(ids, func(id uint64) bool { return ap.outcome(id).Failure == 0 })
	if len(lost) == 0 || len(lost) > 8 {
		t.Errorf("%d requests were lost, want only the few that the link had taken", len(lost))
	}
}

func TestTheTimeSpentWaitingIsNotGivenAgainAtTheNextHop(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 1)
	for range 2000 {
		n.ap.issue(transport.Command{Service: transport.Send, To: []uint32{n.nodes[0].address}, Data: make([]byte, 200), Timeout: time.Minute})
	}
	n.run(time.Minute + 3*time.Second) // timeouts travel in whole seconds
	if queued := n.bridge.Transport.Queued(); queued > 0 {
		t.Errorf("the bridge still holds %d queues", queued)
	}
}

func TestABridgeHoldsOnlySoManyMulticasts(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 1)
	for range 3000 {
		n.ap.issue(transport.Command{Service: transport.Multicast, To: []uint32{n.nodes[0].address}, Data: make([]byte, 80)})
	}
	n.run(30 * time.Second)
	if queued := n.bridge.Transport.Queued(); queued < 1000 || queued > 1100 {
		t.Errorf("the bridge holds %d queues", queued)
	}
}

func BenchmarkABurstThatTimesOut(b *testing.B) {
	for b.Loop() {
		n := newTwoLevels(b, 1, fast, slow, 1)
		for i := range 100_000 {
			n.ap.issue(transport.Command{To: []uint32{n.nodes[0].address}, Priority: link.Priority(i % link.Priorities), Timeout: time.Minute})
		}
		n.run(time.Hour)
	}
}
