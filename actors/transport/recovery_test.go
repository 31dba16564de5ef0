package transport_test

import (
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

func TestLostDonesDoNotUseUpTheSlots(t *testing.T) {
	n := newNetwork(t, 1)
	lv := n.wire(wire{payload: 112, perFrame: 10 * time.Millisecond, loss: 0.2})
	ap, node := n.add(nil, lv), n.add(lv, nil)
	n.run(time.Second)
	for range 600 {
		id := ap.issue(transport.Command{To: []uint32{node.address}, Priority: link.Normal, Timeout: 100 * time.Hour})
		n.run(2 * time.Minute)
		ap.expect(id, 0)
	}
}

func TestADeadTargetDoesNotHoldUpTheRepairOfOthers(t *testing.T) {
	lossy := slow
	lossy.loss = 0.1
	n := newTwoLevels(t, 1, fast, lossy, 8)
	var to []uint32
	for _, node := range n.nodes {
		to = append(to, node.address)
	}
	n.lv.stations = append(n.lv.stations[:1], n.lv.stations[6:]...) // five stay logged in and hear nothing
	var ids []uint64
	for range 5 {
		ids = append(ids, n.ap.issue(transport.Command{Service: transport.Multicast, To: to, Data: noise(1, 1000), Repair: true}))
	}
	n.run(2 * time.Minute)
	for _, id := range ids {
		for _, node := range n.nodes[5:] {
			if arrivals := len(node.got(id)); arrivals != 1 {
				t.Errorf("multicast %d reached node %d %d times", id, node.serial, arrivals)
			}
		}
	}
	n.run(3 * time.Hour)
	n.checkDrained(t)
}
