package kernel

import (
	"fmt"
	"math/rand/v2"

	"github.com/asynkron/protoactor-go/actor"
)

// Cell is the place of one actor in a shard. It outlasts restarts, and a
// message or timer reaches only the incarnation that it was meant for.
type Cell struct {
	shard       *Shard
	invoker     invoker
	incarnation uint32
	down        bool
	stopping    bool // by Proto.Actor's Stop, for good
	stall       *stall

	onWorking   func(working bool)
	owner, name string
	produce     func() actor.Actor
	pid         *actor.PID
	rand        *rand.Rand
}

// Crash makes the actor that receives it panic. It is the only panic that is
// not a violation.
type Crash struct{}

// NewCell reserves the place of the actor "owner/name", so that actors can be
// given each other's cells before any of them runs.
func (s *Shard) NewCell(owner, name string) *Cell {
	return &Cell{shard: s, owner: owner, name: name, incarnation: 1}
}

// Spawn starts the actor under parent, or at the root if parent is nil.
// produce runs again at each restart. It only builds the actor: sending and
// setting timers belong in the answer to *actor.Started.
func (c *Cell) Spawn(parent actor.SpawnerContext, produce func() actor.Actor) {
	s, name := c.shard, c.name
	if parent == nil {
		parent, name = s.system.actors.Root, c.owner+":"+c.name
	}
	c.produce, s.spawning = produce, c
	pid, err := parent.SpawnNamed(s.props, name)
	s.spawning = nil
	if err != nil {
		panic(fmt.Errorf("spawning %s: %w", c.Path(), err))
	}
	c.pid = pid
}

// Shard is where the actor runs.
func (c *Cell) Shard() *Shard { return c.shard }

// PID is the actor's Proto.Actor address.
func (c *Cell) PID() *actor.PID { return c.pid }

// Owner is the name of the device or segment that the actor belongs to.
func (c *Cell) Owner() string { return c.owner }

// Name is the last part of the path, such as "qm".
func (c *Cell) Name() string { return c.name }

// Path is "owner/name".
func (c *Cell) Path() string { return c.owner + "/" + c.name }

// Now is the simulated time.
func (c *Cell) Now() Time { return c.shard.now }

// Incarnation counts the actor's starts, from 1. It stands for a boot counter
// in flash memory: the one thing that an actor knows of its earlier lives.
func (c *Cell) Incarnation() uint32 { return c.incarnation }

// Send gives the actor a message without delay, from within its shard.
// The message is lost if the actor is down or restarts first.
func (c *Cell) Send(message any) {
	s := c.shard
	s.Note(s.running, c, message)
	s.ready = append(s.ready, delivery{})
	d := &s.ready[len(s.ready)-1]
	d.cell, d.message, d.incarnation = c, message, c.incarnation
}

// At gives the actor a message at a time not before now, after the messages
// that are sent without delay. See [Timer] for one that can be moved or stopped.
func (c *Cell) At(at Time, message any) {
	c.shard.schedule(at, c, c.incarnation, message)
}

// After is At, counted from now.
func (c *Cell) After(delay Time, message any) { c.At(c.shard.now+delay, message) }

// Ping asks an actor to show that it is alive by sending the ping to ReplyTo.
type Ping struct{ Asked, ReplyTo *Cell }

// Unhandled is the default case of every Receive. It answers the watchdog,
// ignores Proto.Actor's life-cycle notices and panics on anything else.
func (c *Cell) Unhandled(message any) {
	switch m := message.(type) {
	case *actor.Started, *actor.Restarting, *actor.Stopping, *actor.Stopped:
	case *Ping:
		m.ReplyTo.Send(m)
	case *Crash:
		panic(m)
	default:
		panic(fmt.Sprintf("unexpected message %T", message))
	}
}
