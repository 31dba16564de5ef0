package supervision

import (
	"slices"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/actors/kernel"
)

type (
	powerCut      struct{}
	powerBack     struct{}
	watchdogRound struct{}
	pingDeadline  struct {
		ping        *kernel.Ping
		incarnation uint32
	}
	// restartDue restarts child, or with nil all children, unless the device
	// has been halted since.
	restartDue struct {
		child *kernel.Cell
		halts int
	}
)

// supervisor is the parent actor of a tree and its actor.SupervisorStrategy.
type supervisor struct {
	*Tree
	failures   []kernel.Time
	outages    int
	halts      int
	halted     bool
	unanswered []*kernel.Ping
}

func (s *supervisor) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *actor.Started:
		for _, child := range s.children {
			child.Cell.Spawn(ctx, child.New)
		}
	case *restartDue:
		if m.halts == s.halts {
			s.restart(ctx, m.child)
		}
	case *powerCut:
		if s.outages++; s.outages == 1 {
			s.halt(PoweredOff)
		}
	case *powerBack:
		if s.outages--; s.outages == 0 {
			s.report(PoweredOn, nil)
			s.restart(ctx, nil)
		}
	case *watchdogRound:
		s.pingAll()
	case *kernel.Ping:
		s.settle(m)
	case *pingDeadline:
		if child := m.ping.Asked; s.settle(m.ping) && !child.Down() && child.Incarnation() == m.incarnation {
			s.report(Hung, child)
			s.Crash(child)
		}
	default:
		s.cell.Unhandled(m)
	}
}

// HandleFailure implements actor.SupervisorStrategy on simulated time.
func (s *supervisor) HandleFailure(_ *actor.ActorSystem, _ actor.Supervisor, pid *actor.PID, _ *actor.RestartStatistics, _, _ any) {
	child := s.children[slices.IndexFunc(s.children, func(c Child) bool { return c.Cell.PID().Equal(pid) })].Cell
	s.report(Crashed, child)
	if s.halted {
		return
	}
	now := s.cell.Now()
	s.failures = slices.DeleteFunc(s.failures, func(at kernel.Time) bool { return now-at >= s.policy.Window })
	if len(s.failures) >= s.policy.MaxRestarts {
		s.halt(Rebooting)
		s.cell.After(max(s.policy.Reboot, s.policy.backoff(0)), &restartDue{nil, s.halts})
		return
	}
	s.cell.After(s.policy.backoff(len(s.failures)), &restartDue{child, s.halts})
	s.failures = append(s.failures, now)
}

func (s *supervisor) halt(why Event) {
	s.halts++
	s.halted, s.failures = true, nil
	s.report(why, nil)
	for _, child := range s.children {
		child.Cell.Halt()
		s.observe(Halted, child.Cell)
	}
}

func (s *supervisor) restart(ctx actor.Context, only *kernel.Cell) {
	// The context of a Proto.Actor actor is the supervisor of its children.
	parent, _ := ctx.(actor.Supervisor)
	if only != nil {
		s.report(Restarted, only)
		parent.RestartChildren(only.PID())
		return
	}
	s.halted = false
	for _, child := range s.children {
		s.observe(Booted, child.Cell)
		parent.RestartChildren(child.Cell.PID())
	}
}

func (s *supervisor) pingAll() {
	for _, child := range s.children {
		if !child.Cell.Down() {
			ping := &kernel.Ping{Asked: child.Cell, ReplyTo: s.cell}
			s.unanswered = append(s.unanswered, ping)
			child.Cell.Send(ping)
			s.cell.After(s.policy.Watchdog, &pingDeadline{ping, child.Cell.Incarnation()})
		}
	}
}

// settle forgets a ping and reports whether it was still unanswered.
func (s *supervisor) settle(ping *kernel.Ping) bool {
	i := slices.Index(s.unanswered, ping)
	if i >= 0 {
		s.unanswered = slices.Delete(s.unanswered, i, i+1)
	}
	return i >= 0
}

func (s *supervisor) report(event Event, child *kernel.Cell) {
	subject := child
	if subject == nil {
		subject = s.cell
	}
	subject.Log(hclog.Info, string(event))
	s.observe(event, child)
}
