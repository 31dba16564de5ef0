package transport_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

func TestFailuresThatNeedNoFrameComeAtOnce(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 1)
	n.directory.Add(77, 77)
	node := []uint32{n.nodes[0].address}
	for name, test := range map[string]struct {
		from    *device
		command transport.Command
		want    transport.Failure
	}{
		"not logged in":      {n.ap, transport.Command{To: []uint32{77}}, transport.NoRoute},
		"unknown address":    {n.ap, transport.Command{To: []uint32{78}}, transport.NoRoute},
		"status of stranger": {n.ap, transport.Command{Service: transport.Status, To: []uint32{77}}, transport.NoRoute},
		"a byte too many":    {n.ap, transport.Command{To: node, Data: make([]byte, transport.MaxPDUBytes+1)}, transport.TooLarge},
		"no target":          {n.ap, transport.Command{}, transport.Refused},
		"alarm from above":   {n.ap, transport.Command{Service: transport.Alarm}, transport.Refused},
		"request from below": {n.nodes[0], transport.Command{To: node}, transport.Refused},
	} {
		id := test.from.issue(test.command)
		n.run(time.Nanosecond)
		if got := test.from.outcome(id).Failure; got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

func TestARequestGetsOneResponseOrTimesOut(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 1)
	node := n.nodes[0]
	node.mute = true
	answered := n.ap.request(node, link.Normal, nil)
	ignored := n.ap.issue(transport.Command{To: []uint32{node.address}, Timeout: time.Minute})
	unserved := n.ap.issue(transport.Command{To: []uint32{node.address}, Label: link.Label{Application: 9}})
	began := n.shard.Now()
	n.run(10 * time.Second)
	for _, text := range []string{"first", "second"} {
		node.rcim.Send(&transport.Respond{Transaction: node.got(answered)[0].Transaction, Data: []byte(text)})
	}
	n.run(time.Hour)
	if got := n.ap.expect(answered, 0).Data; string(got) != "first" {
		t.Errorf("the response is %q", got)
	}
	n.ap.expect(unserved, transport.Refused)
	if n.ap.expect(ignored, transport.Timeout); n.ap.endedAt[ignored]-began != time.Minute {
		t.Errorf("the timeout came after %v", n.ap.endedAt[ignored]-began)
	}
}

func TestEachDriverGetsItsOwnAnswers(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 1)
	node := n.nodes[0]
	node.second.respond = func([]byte) []byte { return []byte("from the second") }
	to := []uint32{node.address}
	n.ap.issue(transport.Command{ID: 5, To: to, Data: []byte("ab")})
	n.ap.second.issue(transport.Command{ID: 5, To: to, Label: link.Label{Application: secondApplication}})
	n.run(time.Minute)
	if first, second := n.ap.expect(5, 0).Data, n.ap.second.expect(5, 0).Data; string(first) != "ba" || string(second) != "from the second" {
		t.Errorf("the drivers got %q and %q", first, second)
	}
}

func TestStatusAndLoginsComeFromWhatWasCollected(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 2)
	n.nodes[1].rcim.Send(&transport.SetStatus{Bits: 0x5a})
	n.run(5 * time.Second)
	n.mv.frames = nil
	status := n.ap.issue(transport.Command{Service: transport.Status, To: []uint32{n.nodes[1].address}})
	logins := n.ap.issue(transport.Command{Service: transport.Logins})
	n.run(time.Second)
	if got := n.ap.expect(status, 0).Status; got != 0x5a || len(n.mv.frames) > 0 {
		t.Errorf("status %#x after %d frames", got, len(n.mv.frames))
	}
	want := []transport.Route{
		{Serial: 2, Address: 1002, Via: 2, Hops: 1, Cost: 10 * time.Millisecond},
		{Serial: 3, Address: 1003, Via: 2, Hops: 2, Cost: 60 * time.Millisecond},
		{Serial: 4, Address: 1004, Via: 2, Hops: 2, Cost: 60 * time.Millisecond, Status: 0x5a},
	}
	if got := n.ap.expect(logins, 0).Routes; !slices.Equal(got, want) {
		t.Errorf("logins are %+v", got)
	}
}

func bytesSent(w *wire, from uint32) (frames, total int) {
	seen := map[string]bool{} // a probe repeats a fragment, but for a bit of its first byte
	for _, f := range w.frames {
		if f.from == from && !seen[string(f.data[1:])] {
			seen[string(f.data[1:])] = true
			frames, total = frames+1, total+len(f.data)
		}
	}
	return frames, total
}

func TestAFragmentCostsTwoBytesAndALongLengthTwoMore(t *testing.T) {
	onTheWire := func(size int) (frames, total int) {
		n := newTwoLevels(t, 1, fast, slow, 1)
		n.ap.issue(transport.Command{Service: transport.Send, To: []uint32{n.bridge.address}, Data: noise(1, size)})
		n.run(time.Minute)
		return bytesSent(n.mv, n.ap.serial)
	}
	_, at510 := onTheWire(510)
	_, at511 := onTheWire(511)
	frames, at512 := onTheWire(512)
	moreFrames, at1512 := onTheWire(1512)
	if at511-at510 != 1 || at512-at511 != 3 || at1512-at512 != 1000+2*(moreFrames-frames) {
		t.Errorf("510, 511, 512 and 1512 bytes take %d, %d, %d and %d", at510, at511, at512, at1512)
	}
}

func TestAMulticastIsOneFloodPerSegment(t *testing.T) {
	n := newTwoLevels(t, 1, fast, slow, 6)
	spare := n.add(n.mv, n.lv)
	n.run(time.Minute)
	n.mv.frames, n.lv.frames = nil, nil
	n.directory.Add(77, 77)
	targets, data := append([]*device{spare}, n.nodes[1:]...), noise(1, 300)
	to := []uint32{77, 78}
	for _, d := range targets {
		to = append(to, d.address)
	}
	id := n.ap.issue(transport.Command{Service: transport.Multicast, To: to, Data: data})
	n.run(time.Minute)
	if unreached := n.ap.expect(id, 0).Unreached; !slices.Equal(unreached, []uint32{78, 77}) {
		t.Errorf("unreached: %v", unreached)
	}
	for _, d := range append(n.all(), spare) {
		got := d.got(id)
		if wanted := slices.Contains(targets, d); wanted != (len(got) == 1 && bytes.Equal(got[0].Data, data)) || len(got) > 1 {
			t.Errorf("device %d got %d copies", d.serial, len(got))
		}
	}
	if len(n.mv.frames) != 3 || len(n.lv.frames) != 7 {
		t.Errorf("%d and %d frames, want 3 of 112 bytes and 7 of 48", len(n.mv.frames), len(n.lv.frames))
	}
}

func TestAnAlarmFindsTheAccessPointThatWorks(t *testing.T) {
	n := newNetwork(t, 1)
	mv := n.wire(fast)
	deaf, alert, node := n.add(nil, mv), n.add(nil, mv), n.add(mv, nil)
	n.run(time.Second)
	deaf.mute = true
	id := node.issue(transport.Command{Service: transport.Alarm, Data: []byte("lid open")})
	n.run(time.Hour + time.Second)
	node.expect(id, 0)
	if got := alert.got(id); len(deaf.got(id)) == 0 || len(got) != 1 || got[0].From != node.address || got[0].MaybeRepeat {
		t.Errorf("the access points got %+v and %+v", deaf.got(id), got)
	}
}

func TestBridgesCanBeChained(t *testing.T) {
	n := newNetwork(t, 1)
	wires := []*wire{n.wire(fast), n.wire(slow), n.wire(wire{payload: 24, perFrame: time.Millisecond})}
	ap := n.add(nil, wires[0])
	n.add(wires[0], wires[1])
	n.add(wires[1], wires[2])
	node := n.add(wires[2], nil)
	n.run(time.Minute)
	data := noise(1, 9000)
	read, alarm := ap.request(node, link.Normal, data), node.issue(transport.Command{Service: transport.Alarm})
	flood := ap.issue(transport.Command{Service: transport.Multicast, To: []uint32{node.address}, Data: data})
	n.run(time.Hour)
	if node.expect(alarm, 0); !bytes.Equal(ap.expect(read, 0).Data, reversed(data)) || len(node.got(flood)) != 1 {
		t.Error("the read or the multicast did not get through")
	}
}

func TestTheFirstRequestAfterARestartSucceeds(t *testing.T) {
	for _, actor := range []string{"nli", "trm", "qm", "rcim"} {
		for victim := range 3 {
			n := newTwoLevels(t, 1, fast, slow, 1)
			before := n.ap.request(n.nodes[0], link.Normal, noise(1, 300))
			n.run(time.Minute)
			d := n.all()[victim]
			d.Crash(d.Cell(actor))
			n.run(time.Minute)
			after := n.ap.request(n.nodes[0], link.Normal, noise(2, 300))
			n.run(time.Minute)
			n.ap.expect(before, 0)
			n.ap.expect(after, 0)
		}
	}
}

func TestALogoutTravelsUpAChainOfBridges(t *testing.T) {
	n := newNetwork(t, 1)
	wires := []*wire{n.wire(fast), n.wire(slow), n.wire(slow)}
	ap := n.add(nil, wires[0])
	n.add(wires[0], wires[1])
	n.add(wires[1], wires[2])
	node := n.add(wires[2], nil)
	n.run(time.Minute)
	before := len(ap.Transport.Routes())
	wires[2].stations[0].port.Logout(node.serial, "silent")
	n.run(5 * time.Second)
	if after := ap.Transport.Routes(); before != 3 || len(after) != 2 {
		t.Errorf("%d routes before, and after: %+v", before, after)
	}
}
