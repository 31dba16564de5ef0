package transport_test

import (
	"bytes"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

func drawWire(t *rapid.T, name string) wire {
	return wire{
		payload:  rapid.IntRange(link.MinPayloadBytes, 300).Draw(t, name+" payload"),
		perFrame: time.Duration(rapid.IntRange(1, 50).Draw(t, name+" ms per frame")) * time.Millisecond,
		jitter:   time.Duration(rapid.IntRange(0, 50).Draw(t, name+" jitter ms")) * time.Millisecond,
		loss:     float64(rapid.IntRange(0, 30).Draw(t, name+" loss %")) / 100,
		repeats:  float64(rapid.IntRange(0, 30).Draw(t, name+" repeats %")) / 100,
	}
}

type issued struct {
	command          transport.Command
	source, receiver *device
}

var pduSizes = rapid.OneOf(rapid.IntRange(0, 130), rapid.IntRange(505, 520), rapid.IntRange(0, 20_000))

func (n *twoLevels) issueRandom(t *rapid.T, timeout time.Duration) issued {
	far := n.all()[rapid.IntRange(1, len(n.nodes)+1).Draw(t, "device")]
	op := issued{source: n.ap, receiver: far, command: transport.Command{
		Service:  rapid.SampledFrom([]transport.Service{transport.Request, transport.Send, transport.Alarm, transport.Multicast}).Draw(t, "service"),
		To:       []uint32{far.address},
		Priority: link.Priority(rapid.IntRange(0, link.Priorities-1).Draw(t, "priority")),
		Data:     noise(n.commands, pduSizes.Draw(t, "size")),
		Timeout:  timeout,
		Repair:   rapid.Bool().Draw(t, "repair"),
	}}
	if op.command.Service == transport.Alarm {
		op.source, op.receiver, op.command.To = far, n.ap, nil
	}
	op.command.ID = op.source.issue(op.command)
	return op
}

// check verifies what must hold whatever went wrong, and returns how often the data arrived.
func (op issued) check(t *rapid.T) int {
	arrivals := 0
	for _, in := range op.receiver.got(op.command.ID) {
		if !bytes.Equal(in.Data, op.command.Data) || in.Service != op.command.Service {
			t.Fatalf("command %d arrived changed", op.command.ID)
		}
		if arrivals > 0 && !in.MaybeRepeat {
			t.Fatalf("command %d arrived twice", op.command.ID)
		}
		arrivals++
	}
	for i, outcome := range op.source.outcomes[op.command.ID] {
		confirmed := op.command.Service == transport.Request || op.command.Service == transport.Alarm
		switch {
		case i > 0:
			t.Fatalf("command %d ended twice", op.command.ID)
		case outcome.Failure.Undelivered() && arrivals > 0 && op.command.Service != transport.Alarm:
			t.Fatalf("command %d arrived, but ended with %v", op.command.ID, outcome.Failure)
		case outcome.Failure == 0 && confirmed && arrivals == 0:
			t.Fatalf("command %d was confirmed without arriving", op.command.ID)
		case outcome.Failure == 0 && op.command.Service == transport.Request && !bytes.Equal(outcome.Data, reversed(op.command.Data)):
			t.Fatalf("command %d got a wrong response", op.command.ID)
		}
	}
	return arrivals
}

func (n *twoLevels) checkDrained(t interface{ Fatalf(string, ...any) }) {
	for _, d := range n.all() {
		if queued := d.Transport.Queued(); queued != 0 {
			t.Fatalf("device %d still holds %d queues", d.serial, queued)
		}
		if owed := d.Transport.Owed(); owed != 0 {
			t.Fatalf("device %d still owes %d places", d.serial, owed)
		}
	}
}

func TestEveryPDUSurvivesLossRepeatsAndReordering(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := newTwoLevels(t, rapid.Uint64().Draw(t, "seed"), drawWire(t, "mv"), drawWire(t, "lv"), 2)
		var ops []issued
		for range rapid.IntRange(1, 25).Draw(t, "operations") {
			ops = append(ops, n.issueRandom(t, 6*time.Hour))
			n.run(time.Duration(rapid.IntRange(0, 500).Draw(t, "pause ms")) * time.Millisecond)
		}
		n.run(7 * time.Hour)
		for _, op := range ops {
			op.source.expect(op.command.ID, 0)
			mayBeLost := op.command.Service == transport.Multicast && !op.command.Repair && n.mv.loss+n.lv.loss > 0
			if arrivals := op.check(t); arrivals != 1 && !mayBeLost {
				t.Fatalf("command %d arrived %d times", op.command.ID, arrivals)
			}
		}
		n.checkDrained(t)
	})
}

func TestRestartsNeverRepeatOrCorruptAPDU(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := newTwoLevels(t, rapid.Uint64().Draw(t, "seed"), drawWire(t, "mv"), drawWire(t, "lv"), 2)
		var ops []issued
		mayForget := map[*device]bool{} // a driver gets Reset, not outcomes, from a new RCIM
		for range rapid.IntRange(1, 40).Draw(t, "steps") {
			if rapid.Bool().Draw(t, "crash") {
				victim := rapid.SampledFrom(n.all()).Draw(t, "victim")
				cell := victim.Cells()[rapid.IntRange(0, len(victim.Cells())-1).Draw(t, "actor")]
				if rapid.Bool().Draw(t, "hang") {
					victim.Hang(cell) // its siblings may restart before the watchdog finds it
				} else {
					victim.Crash(cell)
				}
				mayForget[victim] = true
			} else {
				timeout := rapid.SampledFrom([]time.Duration{time.Second, 20 * time.Second, 6 * time.Hour}).Draw(t, "timeout")
				for range rapid.IntRange(1, 4).Draw(t, "burst") {
					ops = append(ops, n.issueRandom(t, timeout))
				}
			}
			n.run(time.Duration(rapid.IntRange(0, 1500).Draw(t, "pause ms")) * time.Millisecond)
		}
		n.run(7 * time.Hour)
		for _, op := range ops {
			if op.check(t); !mayForget[op.source] {
				op.source.outcome(op.command.ID)
			}
		}
		n.checkDrained(t)

		for _, d := range n.all()[1:] {
			read, alarm := n.ap.request(d, link.Normal, noise(1, 200)), d.issue(transport.Command{Service: transport.Alarm})
			n.run(2 * time.Hour)
			n.ap.expect(read, 0)
			d.expect(alarm, 0)
		}
	})
}
