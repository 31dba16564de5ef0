package supervision

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
)

// counter is a child that remembers how many messages it has had.
type counter struct {
	rig  *rig
	cell *kernel.Cell
	seen int
}

func (c *counter) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case string:
		c.seen++
		c.rig.note("%s got %s as message %d", c.cell.Name(), m, c.seen)
	case *actor.Started:
		if c.rig.failingStarts > 0 && c.cell.Incarnation() > 1 {
			c.rig.failingStarts--
			panic("a bug")
		}
	default:
		c.cell.Unhandled(m)
	}
}

type rig struct {
	*Tree
	shard         *kernel.Shard
	a, b          *kernel.Cell
	story         []string
	failingStarts int
}

func newRig() *rig {
	r := &rig{shard: kernel.NewSystem(1, nil).NewShard(0)}
	r.a, r.b = r.shard.NewCell("box", "a"), r.shard.NewCell("box", "b")
	var children []Child
	for _, cell := range []*kernel.Cell{r.a, r.b} {
		children = append(children, Child{cell, func() actor.Actor { return &counter{rig: r, cell: cell} }})
	}
	policy := &Policy{MaxRestarts: 3, Window: time.Minute, Backoff: time.Second, MaxBackoff: 3 * time.Second, Reboot: 10 * time.Second, Watchdog: 5 * time.Second}
	r.Tree = Start(r.shard.NewCell("box", "supervisor"), policy, children, func(event Event, child *kernel.Cell) {
		if child == nil {
			r.note("%s", event)
		} else if event != Halted {
			r.note("%s %s", event, child.Name())
		}
	})
	return r
}

func (r *rig) note(format string, args ...any) {
	r.story = append(r.story, fmt.Sprint(r.shard.Now(), " ")+fmt.Sprintf(format, args...))
}

func (r *rig) at(seconds float64, do func()) {
	r.shard.At(time.Duration(seconds*float64(time.Second)), do)
}

func (r *rig) expect(t *testing.T, violations int, story string) {
	t.Helper()
	kernel.NewGroup(kernel.Never, r.shard).Advance(time.Hour)
	if got := strings.Join(r.story, "; "); got != strings.Join(strings.Fields(story), " ") {
		t.Errorf("the story is:\n%s", got)
	}
	if got := r.shard.Violations(); len(got) != violations || !r.Healthy() {
		t.Errorf("violations: %+v; healthy: %v", got, r.Healthy())
	}
}

func TestARestartLosesStateTimersAndMailButSparesSiblings(t *testing.T) {
	r := newRig()
	both := func(text string) func() { return func() { r.a.Send(text); r.b.Send(text) } }
	r.at(1, both("one"))
	r.at(1, func() { r.a.After(time.Minute, "an old timer") })
	r.at(2, func() { r.Crash(r.a) })
	r.at(2.5, both("two"))
	r.at(4, both("three"))
	r.expect(t, 0, `1s a got one as message 1; 1s b got one as message 1; 2s crash a; 2.5s b got two as message 2;
		3s restart a; 4s a got three as message 1; 4s b got three as message 3`)
}

func TestBackOffDoublesUntilTheDeviceReboots(t *testing.T) {
	r := newRig()
	for _, at := range []float64{1, 10, 20, 30, 50, 200} {
		r.at(at, func() { r.Crash(r.a) })
	}
	r.expect(t, 0, `1s crash a; 2s restart a; 10s crash a; 12s restart a; 20s crash a; 23s restart a;
		30s crash a; 30s reboot; 40s boot a; 40s boot b; 50s crash a; 51s restart a; 3m20s crash a; 3m21s restart a`)
}

func TestAPanicWhileRestartingIsRestartedAndReported(t *testing.T) {
	r := newRig()
	r.failingStarts = 1
	r.at(1, func() { r.Crash(r.a) })
	r.expect(t, 1, `1s crash a; 2s restart a; 2s crash a; 4s restart a`)
}

func TestPowerComesBackAfterTheLastOutageAndNoSooner(t *testing.T) {
	r := newRig()
	r.at(1, func() { r.Crash(r.a) })
	r.at(1.5, r.PowerOff)
	r.at(3, r.PowerOff)
	r.at(4, r.PowerOn)
	r.at(5, func() { r.a.Send("nothing"); r.Crash(r.b) })
	r.at(6, r.PowerOn)
	r.expect(t, 0, `1s crash a; 1.5s power_off; 6s power_on; 6s boot a; 6s boot b`)
}

func TestTheWatchdogKillsAHungChildButNotOneThatWakes(t *testing.T) {
	r := newRig()
	r.at(1, func() { r.Hang(r.a); r.Hang(r.b); r.a.Send("lost"); r.b.Send("late") })
	r.at(8, r.b.Release)
	r.expect(t, 0, `8s b got late as message 1; 10s hang_detected a; 10s crash a; 11s restart a`)
}
