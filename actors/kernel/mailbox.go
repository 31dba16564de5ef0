package kernel

import "github.com/asynkron/protoactor-go/actor"

// mailbox is a cell as Proto.Actor sees it. Posts go to the shard's queue.
type mailbox Cell

// invoker is Proto.Actor's context of one actor.
type invoker interface {
	actor.MessageInvoker
	actor.ReceiverContext
}

func (m *mailbox) PostUserMessage(message any) {
	if lent := &m.shard.envelope; message == any(lent) {
		message = lent.Message // it was forwarded, and the envelope is about to be used again
	}
	(*Cell)(m).Send(message)
}

func (m *mailbox) PostSystemMessage(message any) {
	switch message.(type) {
	case *actor.SuspendMailbox:
		(*Cell)(m).Halt()
	case *actor.ResumeMailbox:
		(*Cell)(m).setState(false, m.stall)
		m.incarnation++
	default:
		if _, stops := message.(*actor.Stop); stops {
			m.stopping = true
		}
		m.shard.ready = append(m.shard.ready, delivery{cell: (*Cell)(m), message: message, system: true})
	}
}

func (m *mailbox) RegisterHandlers(context actor.MessageInvoker, _ actor.Dispatcher) {
	m.invoker, _ = context.(invoker)
}

func (m *mailbox) Start() {}

func (m *mailbox) UserMessageCount() int {
	if m.stall == nil {
		return 0
	}
	return len(m.stall.held)
}

func (c *Cell) invoke(d *delivery) {
	s := c.shard
	switch {
	case d.system:
		s.running = c
		c.invoker.InvokeSystemMessage(d.message)
	case c.down || d.incarnation != c.incarnation:
	case c.stall != nil && c.stall.holds(d.message):
	default:
		s.running = c
		s.messages++
		if _, wrapped := d.message.(*actor.MessageEnvelope); wrapped || c.stopping {
			c.invoker.InvokeUserMessage(d.message)
			return
		}
		// For a live actor InvokeUserMessage adds only what needs the wall clock: receive timeouts and metrics.
		s.envelope.Message = d.message
		c.invoker.Receive(&s.envelope)
	}
}

// fail hands a panic to the actor's supervisor. An actor at the root has
// none, and Proto.Actor's fallback would consult the wall clock.
func (c *Cell) fail(reason any) {
	if c.invoker.Parent() != nil {
		c.invoker.EscalateFailure(reason, nil)
	}
}

// Halt stops the actor until its supervisor restarts it.
func (c *Cell) Halt() { c.setState(true, nil) }

// OnWorking has changed called whenever the actor stops taking messages, being
// down or hung, and whenever it takes them again. It is for a medium or a modem that
// stands in for part of the actor's work.
func (c *Cell) OnWorking(changed func(working bool)) { c.onWorking = changed }

func (c *Cell) setState(down bool, stall *stall) {
	was, working := !c.down && c.stall == nil, !down && stall == nil
	c.down, c.stall = down, stall
	if c.onWorking != nil && working != was {
		// As an event, since only those may post to another shard.
		c.shard.At(c.shard.now, func() { c.onWorking(working) })
	}
}

// Down reports whether the actor is waiting for a restart.
func (c *Cell) Down() bool { return c.down }

// Perishable marks a message that is valid only in the instant it is sent,
// because it borrows its sender's memory. A hung actor misses it.
type Perishable interface{ Perishable() }

// stall is the mailbox of a hung actor. It needs no limit of its own, since the
// watchdog ends it.
type stall struct{ held []any }

func (s *stall) holds(message any) bool {
	switch message.(type) {
	case *Crash:
		return false
	case Perishable:
	default:
		s.held = append(s.held, message)
	}
	return true
}

// Hang makes a running actor stop taking messages from its mailbox.
func (c *Cell) Hang() {
	if c.stall == nil && !c.down {
		c.setState(false, &stall{})
	}
}

// Hung reports whether the actor has stopped taking messages.
func (c *Cell) Hung() bool { return c.stall != nil }

// Release ends a hang. The actor handles, late, what was waiting.
func (c *Cell) Release() {
	if stall := c.stall; stall != nil {
		c.setState(c.down, nil)
		for _, message := range stall.held {
			c.shard.ready = append(c.shard.ready, delivery{cell: c, message: message, incarnation: c.incarnation})
		}
	}
}
