package linkrig

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/basic"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// broken is a sound layer with a saboteur on either side of each link actor.
type broken struct {
	link.Layer
	link.Wiring
	down func(socket *link.Socket, message any) (pass bool)
	up   func(message any) []any
}

func (b broken) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	b.Wiring = b.Layer.Wire(segment, slots, observer)
	return b
}

func (b broken) Station(index int, socket *link.Socket) func() actor.Actor {
	inner := *socket
	if b.up != nil {
		inner.Upper = socket.Cell.Shard().NewCell(socket.Cell.Owner(), "saboteur")
		inner.Upper.Spawn(nil, func() actor.Actor {
			return actor.ReceiveFunc(func(ctx actor.Context) {
				for _, message := range b.up(ctx.Message()) {
					if _, own := message.(*actor.Started); !own {
						socket.Upper.Send(message)
					}
				}
			})
		})
	}
	produce := b.Wiring.Station(index, &inner)
	return func() actor.Actor {
		sound := produce()
		return actor.ReceiveFunc(func(ctx actor.Context) {
			if b.down == nil || b.down(socket, ctx.Message()) {
				sound.Receive(ctx)
			}
		})
	}
}

// upward rewrites the messages of one type on their way to the transport layer.
func upward[M any](rewrite func(M) []any) broken {
	return broken{up: func(message any) []any {
		if m, ok := message.(M); ok {
			return rewrite(m)
		}
		return []any{message}
	}}
}

// downward may change or drop the messages of one type on their way to the link actor.
func downward[M any](pass func(*link.Socket, M) bool) broken {
	return broken{down: func(socket *link.Socket, message any) bool {
		m, ok := message.(M)
		return !ok || pass(socket, m)
	}}
}

type verdict string

type judge struct{}

func (judge) Helper()                           {}
func (judge) Fatalf(format string, args ...any) { panic(verdict(fmt.Sprintf(format, args...))) }

func verdictOf(name string, layer link.Layer) (failure verdict) {
	defer func() {
		if reason := recover(); reason != nil {
			failure = reason.(verdict)
		}
	}()
	options := Options{Setup: Setup{Channels: 4}, InFlight: 4, Login: 30 * time.Second, Frame: 15 * time.Second, Silence: time.Minute}
	checks[slices.IndexFunc(checks, func(c check) bool { return c.name == name })].run(newTrial(judge{}, layer, options))
	return ""
}

func TestSuiteCatchesBrokenLayers(t *testing.T) {
	var outsideState byte
	for _, c := range []struct {
		defect, check, want string
		layer               broken
	}{
		{"no Sent", "room", "Sent", upward(func(*link.Sent) []any { return nil })},
		{"two Sent", "both_directions", "a second Sent", upward(func(m *link.Sent) []any { return []any{m, m} })},
		{"no Logout", "dead_peer", "the logout", upward(func(*link.Logout) []any { return nil })},
		{"no Update", "status", "new status", upward(func(*link.Update) []any { return nil })},
		{"no status in Login", "status", "Login with status", upward(func(m *link.Login) []any {
			m.Peer.Status = 0
			return []any{m}
		})},
		{"wrong bytes", "corruption", "nobody sent", upward(func(m *link.Received) []any {
			m.Data[len(m.Data)-1]++
			return []any{m}
		})},
		{"repeated broadcast", "broadcast", "arrived twice", upward(func(m *link.Received) []any {
			again := *m
			again.Data = slices.Clone(m.Data)
			return []any{m, &again}
		})},
		{"boasts of room", "room", "refused", upward(func(m *link.Up) []any {
			m.Capacity.Room++
			return []any{m}
		})},
		{"takes more than it says", "refusals", "oversized", upward(func(m *link.Up) []any {
			m.Capacity.PayloadBytes--
			return []any{m}
		})},
		{"no uplink", "unsolicited_uplink", "never fetches", upward(func(m *link.Received) []any {
			if m.Side == link.MasterSide {
				return nil
			}
			return []any{m}
		})},
		{"deaf to Attach", "attach", "answered Attach", downward(func(*link.Socket, *link.Attach) bool { return false })},
		{"priorities reversed", "priority", "passed a queue", downward(func(_ *link.Socket, m *link.Send) bool {
			m.Priority = link.Background - m.Priority
			return true
		})},
		{"mute after a restart", "slave_crash", "in vain", broken{down: func(s *link.Socket, _ any) bool {
			return s.Cell.Incarnation() == 1
		}}},
		{"panics", "both_directions", "panic", downward(func(*link.Socket, *link.Expect) bool { panic("a bug") })},
		{"state outside the run", "repeatable", "fingerprints", downward(func(s *link.Socket, _ *link.Attach) bool {
			outsideState++
			s.Cell.Shard().Digest(0, []byte{outsideState})
			return true
		})},
	} {
		t.Run(c.defect, func(t *testing.T) {
			config := basic.DefaultConfig()
			if failure := verdictOf(c.check, broken{Layer: &config}); failure != "" {
				t.Fatalf("the sound layer fails: %s", failure)
			}
			c.layer.Layer = &config
			if failure := verdictOf(c.check, c.layer); !strings.Contains(string(failure), c.want) {
				t.Errorf("check %s gave %q, want a failure that mentions %q", c.check, failure, c.want)
			}
		})
	}
}
