package kernel

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/hashicorp/go-hclog"
)

// listener spawns an actor that passes each string it gets to hear.
func listener(s *Shard, name string, hear func(cell *Cell, text string)) *Cell {
	cell := s.NewCell("test", name)
	cell.Spawn(nil, func() actor.Actor {
		return receiver(func(message any) {
			if text, ok := message.(string); ok {
				hear(cell, text)
			} else {
				cell.Unhandled(message)
			}
		})
	})
	return cell
}

type receiver func(message any)

func (r receiver) Receive(ctx actor.Context) { r(ctx.Message()) }

func recording() (*Group, *Cell, *[]string) {
	s := NewSystem(1, nil).NewShard(0)
	var heard []string
	cell := listener(s, "ear", func(cell *Cell, text string) {
		heard = append(heard, fmt.Sprintf("%s@%v", text, cell.Now()))
		if text == "first" {
			cell.Send("reply")
		}
	})
	return NewGroup(Never, s), cell, &heard
}

func expect(t *testing.T, heard *[]string, want ...string) {
	t.Helper()
	if !slices.Equal(*heard, want) {
		t.Errorf("heard %v, want %v", *heard, want)
	}
}

func TestEventsRunByTimeThenByPostingWithRepliesFirst(t *testing.T) {
	group, cell, heard := recording()
	cell.At(1000*time.Hour, "last")
	cell.At(time.Second, "first")
	cell.At(time.Second, "second")
	cell.Shard().system.actors.Root.Send(cell.PID(), "by PID")
	group.Advance(1000 * time.Hour)
	expect(t, heard, "by PID@0s", "first@1s", "reply@1s", "second@1s")
	group.Advance(2000 * time.Hour)
	if messages := cell.Shard().Messages(); len(*heard) != 5 || messages != 5 {
		t.Errorf("idle time should cost nothing: %d messages, heard %v", messages, *heard)
	}
}

func TestATimerExpiresOnceAtItsLastSetting(t *testing.T) {
	group, cell, heard := recording()
	var later, sooner, stopped, revived Timer
	later.Set(cell, 1, "too soon")
	later.Set(cell, 7, "later")
	sooner.Set(cell, 9, "too late")
	sooner.Set(cell, 2, "sooner")
	stopped.Set(cell, 3, "stopped")
	stopped.Stop()
	revived.Set(cell, 4, "stopped")
	revived.Stop()
	revived.Set(cell, 5, "revived")
	group.Advance(100)
	expect(t, heard, "sooner@2ns", "revived@5ns", "later@7ns")
	if later.Running() {
		t.Error("an expired timer is running")
	}
}

type borrowed struct{}

func (borrowed) Perishable() {}

func TestAHungActorGetsItsMessagesLateButNotBorrowedOnes(t *testing.T) {
	group, cell, heard := recording()
	cell.Hang()
	cell.At(1, "held")
	cell.Send(borrowed{}) // Unhandled would panic on it
	cell.Shard().At(5, cell.Release)
	group.Advance(100)
	expect(t, heard, "held@5ns")
	if v := cell.Shard().Violations(); len(v) > 0 {
		t.Error(v)
	}
}

func TestAnUnplannedPanicIsAViolationWithItsStack(t *testing.T) {
	group, cell, heard := recording()
	cell.Send(42)
	cell.Send("after")
	group.Advance(1)
	v := cell.Shard().Violations()
	if len(v) != 1 || v[0].Where != "test/ear" || v[0].Text != "unexpected message int" ||
		!strings.Contains(v[0].Stack, "kernel_test.go") || strings.Contains(v[0].Stack, "0x") {
		t.Errorf("got %+v", v)
	}
	expect(t, heard, "after@0s")
}

func TestALivelockEndsInAViolation(t *testing.T) {
	s := NewSystem(1, nil).NewShard(0)
	listener(s, "echo", func(cell *Cell, text string) { cell.Send(text) }).Send("again")
	NewGroup(Never, s).Advance(1)
	if v := s.Violations(); len(v) != 1 || v[0].Kind != "livelock" {
		t.Errorf("got %+v", v)
	}
}

func TestStreamsDependOnSeedAndNameAlone(t *testing.T) {
	draw := func(seed uint64, shard ShardID, name string) uint64 {
		s := NewSystem(seed, nil).NewShard(shard)
		s.Rand(fmt.Sprint("other", shard)).Uint64()
		return s.Rand(name).Uint64()
	}
	if a := draw(1, 0, "a"); a != draw(1, 5, "a") || a == draw(2, 0, "a") || a == draw(1, 0, "b") {
		t.Error("streams are not what their seed and name make them")
	}
}

func TestLogLinesCarrySimulatedTimeAndPath(t *testing.T) {
	var out bytes.Buffer
	s := NewSystem(1, hclog.New(&hclog.LoggerOptions{Output: &out, Level: hclog.Info, DisableTime: true})).NewShard(0)
	listener(s, "qm", func(cell *Cell, text string) {
		cell.Log(hclog.Info, text, "n", 1)
		cell.Log(hclog.Debug, "hidden")
	}).At(90*time.Second, "hello")
	NewGroup(Never, s).Advance(time.Hour)
	if want := "[INFO]  hello: t=1m30s actor=test/qm n=1\n"; out.String() != want {
		t.Errorf("logged %q", out.String())
	}
}

const gossipLookahead = 10

// gossip makes shards that pass bytes to each other at random, with many ties in time.
func gossip(count int) []*Shard {
	system := NewSystem(7, nil)
	shards := make([]*Shard, count)
	for i := range shards {
		s := system.NewShard(ShardID(i))
		random := s.Rand(fmt.Sprint(i))
		pass := func(data []byte) {
			s.Digest(0, data)
			s.Post(ShardID(random.IntN(count)), 1, s.Now()+gossipLookahead+Time(random.IntN(3)), []byte{data[0] + byte(i)})
		}
		s.Listen(1, pass)
		for token := range byte(5) {
			s.At(0, func() { pass([]byte{token}) })
		}
		shards[i] = s
	}
	return shards
}

func fingerprints(shards []*Shard) (all []uint64) {
	for _, s := range shards {
		all = append(all, s.Fingerprint())
	}
	return all
}

func TestHowAnIslandIsCutUpChangesNothing(t *testing.T) {
	const end = 2000
	whole := gossip(6)
	NewGroup(gossipLookahead, whole...).Advance(end)

	stepped := gossip(6)
	for group, now := NewGroup(gossipLookahead, stepped...), Time(0); now < end; {
		now = min(now+7, end)
		group.Advance(now)
	}

	split := gossip(6)
	a, b := NewGroup(gossipLookahead, split[4], split[1]), NewGroup(gossipLookahead, split[0], split[5], split[2], split[3])
	for now := Time(0); now < end; {
		now = min(min(a.Next(), b.Next())+gossipLookahead, end)
		a.Advance(now)
		b.Advance(now)
		fromA := a.Export()
		slices.Reverse(fromA)
		a.Import(b.Export())
		b.Import(fromA)
	}

	// Each part runs as far as the other's next event and its own exports allow.
	ahead := gossip(6)
	a, b = NewGroup(gossipLookahead, ahead[:5]...), NewGroup(gossipLookahead, ahead[5])
	a.Employ(func(n int, job func(int)) {
		for i := range n {
			job(n - 1 - i)
		}
	})
	for min(a.Next(), b.Next()) < end {
		nextA, nextB := min(a.Next(), end), min(b.Next(), end)
		a.Advance(min(nextB+gossipLookahead, end))
		b.Advance(min(nextA+gossipLookahead, end))
		a.Import(b.Export())
		b.Import(a.Export())
	}

	want := fingerprints(whole)
	if !slices.Equal(fingerprints(ahead), want) {
		t.Errorf("whole %x\nrunning ahead %x", want, fingerprints(ahead))
	}
	if !slices.Equal(fingerprints(stepped), want) || !slices.Equal(fingerprints(split), want) || want[0] == gossip(6)[0].Fingerprint() {
		t.Errorf("whole %x\nstepped %x\nsplit %x", want, fingerprints(stepped), fingerprints(split))
	}
}

func TestAParcelInsideTheLookaheadIsAViolation(t *testing.T) {
	shards := gossip(2)
	shards[0].At(1, func() { shards[0].Post(1, 1, gossipLookahead, []byte{0}) })
	NewGroup(gossipLookahead, shards...).Advance(5)
	if v := shards[0].Violations(); len(v) != 1 || !strings.Contains(v[0].Text, "lookahead") {
		t.Errorf("got %+v", v)
	}
}

func BenchmarkMessage(b *testing.B) {
	s := NewSystem(1, nil).NewShard(0)
	group := NewGroup(Never, s)
	cells := make([]*Cell, 200)
	for i := range cells {
		cells[i] = listener(s, fmt.Sprint(i), func(*Cell, string) {})
	}
	for i := 0; b.Loop(); i++ {
		if cells[i%len(cells)].Send("frame"); i%len(cells) == 0 {
			group.Advance(s.Now() + 1)
		}
	}
}

func TestProtoActorsOwnWaysOfSendingHold(t *testing.T) {
	group, ear, heard := recording()
	relay := ear.Shard().NewCell("test", "relay")
	relay.Spawn(nil, func() actor.Actor {
		return actor.ReceiveFunc(func(ctx actor.Context) {
			switch ctx.Message() {
			case "forwarded":
				ctx.Forward(ear.PID())
			case "asked":
				ctx.Request(ear.PID(), "with a sender")
			case "stop":
				ctx.Stop(ctx.Self())
			}
		})
	})
	relay.Send("forwarded")
	relay.Send("asked")
	relay.At(time.Second, "stop")
	relay.At(2*time.Second, "forwarded")
	group.Advance(time.Minute)
	expect(t, heard, "forwarded@0s", "with a sender@0s")
}
