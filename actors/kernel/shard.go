package kernel

import (
	"fmt"
	"runtime/debug"
	"time"

	"github.com/asynkron/protoactor-go/actor"
)

// ShardID numbers the shards of a run from 0.
type ShardID int32

// Tracer sees each message as it is sent. It must not keep or change it.
// from is nil when the sender is no actor.
type Tracer func(from, to *Cell, message any)

// Violation is a broken invariant or a panic that no fault caused.
type Violation struct {
	At    Time
	Kind  string
	Where string
	Text  string
	Stack string
}

const (
	// maxViolations keeps a crash loop from filling memory with stacks.
	maxViolations = 20
	// maxRounds of answers to answers within one instant mean a livelock.
	maxRounds = 1 << 20
	// longestLag behind the other shards keeps catching up short enough to be interrupted.
	longestLag = time.Minute
)

// Shard is a clock and the actors that run on it. One goroutine at a time may use it.
type Shard struct {
	now      Time
	ready    []delivery // sent without delay
	round    []delivery // being handled
	handled  int        // of round
	sequence uint64
	running  *Cell
	tracer   Tracer
	messages uint64
	envelope actor.MessageEnvelope // of the message being handled
	timed    eventQueue

	id          ShardID
	system      *System
	props       *actor.Props
	spawning    *Cell
	group       *Group
	listeners   map[Port]func([]byte)
	outbox      []Parcel
	fingerprint uint64
	violations  []Violation

	spareArrivals []*arrival
}

// NewShard adds an empty shard to the system.
func (sys *System) NewShard(id ShardID) *Shard {
	s := &Shard{id: id, system: sys, listeners: map[Port]func([]byte){}}
	// One Props serves the whole shard, because one for each actor would
	// weigh more than the actor.
	s.props = actor.PropsFromProducer(
		func() actor.Actor { return s.incarnating().produce() },
		actor.WithMailbox(func() actor.Mailbox { return (*mailbox)(s.spawning) }),
	)
	return s
}

func (s *Shard) incarnating() *Cell {
	if s.spawning != nil {
		return s.spawning
	}
	return s.running
}

// ID is the shard's number.
func (s *Shard) ID() ShardID { return s.id }

// Now is the shard's simulated time.
func (s *Shard) Now() Time { return s.now }

// Messages counts what actors have handled.
func (s *Shard) Messages() uint64 { return s.messages }

// Traced reports whether a tracer is installed.
func (s *Shard) Traced() bool { return s.tracer != nil }

// Note shows a tracer a message without sending it, as when an actor's hardware has dealt with it.
func (s *Shard) Note(from, to *Cell, message any) {
	if s.tracer != nil {
		s.tracer(from, to, message)
	}
}

// Trace installs a tracer, or with nil removes it.
func (s *Shard) Trace(tracer Tracer) { s.tracer = tracer }

// At runs do at a time not before now. It is for what stands outside the
// devices, such as traffic, faults and observers.
func (s *Shard) At(at Time, do func()) { s.schedule(at, nil, 0, do) }

// Violate records a broken invariant, which fails the run.
func (s *Shard) Violate(kind, where, text string) { s.violate(kind, where, text, "") }

// Violations lists the first violations.
func (s *Shard) Violations() []Violation { return s.violations }

func (s *Shard) violate(kind, where, text, stack string) {
	if len(s.violations) < maxViolations {
		s.violations = append(s.violations, Violation{s.now, kind, where, text, stack})
	}
}

func (s *Shard) nextOrder() uint64 {
	s.sequence++
	return uint64(s.id)<<sequenceBits | s.sequence
}

// schedule queues a message for one incarnation of an actor or, without a cell, for the shard itself.
func (s *Shard) schedule(at Time, cell *Cell, incarnation uint32, message any) uint64 {
	order := s.nextOrder()
	d := s.timed.add(max(at, s.now), order)
	d.cell, d.incarnation, d.message = cell, incarnation, message
	return order
}

// next is the time of the earliest event that other shards may have to wait for.
func (s *Shard) next() Time {
	if len(s.ready) > 0 {
		return s.now
	}
	e, then := s.timed.first()
	if e == nil {
		return Never
	}
	// A trace reads better with the shards in step.
	if timer, is := e.message.(*Timer); is && s.tracer == nil && s.group.lookahead != Never {
		if routine, is := timer.message.(Routine); is {
			return max(e.at, min(then, routine.RoutineUntil(), e.at+longestLag))
		}
	}
	return e.at
}

// run handles every event before end.
func (s *Shard) run(end Time) {
	for !s.runUntilPanic(end) {
		continue
	}
}

func (s *Shard) runUntilPanic(end Time) (finished bool) {
	defer func() {
		if reason := recover(); reason != nil {
			s.recovered(reason)
		}
	}()
	if len(s.ready)+len(s.round) > 0 {
		if s.drain(); s.now == 0 {
			s.ready, s.round = nil, nil // starting every actor at once has made them far larger than a run needs
		}
	}
	var e event
	for s.timed.next() < end {
		s.timed.pop(&e)
		s.now = e.at
		if s.fire(&e); len(s.ready) > 0 {
			s.drain()
		}
	}
	s.running = nil
	return true
}

func (s *Shard) drain() {
	for rounds := 0; ; rounds++ {
		for s.handled < len(s.round) {
			d := &s.round[s.handled]
			s.handled++
			d.cell.invoke(d)
		}
		for i := range s.round {
			s.round[i].message = nil
		}
		s.round, s.ready, s.handled = s.ready, s.round[:0], 0
		if len(s.round) == 0 {
			return
		}
		if rounds == maxRounds {
			s.Violate("livelock", s.round[0].cell.Path(), "actors answer each other without letting time pass")
			s.handled = len(s.round)
		}
	}
}

func (s *Shard) fire(e *event) {
	s.running = nil
	switch m := e.message.(type) {
	case *Timer:
		if e.message = m.expire(e); e.message == nil {
			return
		}
	case *arrival:
		s.arrive(m)
		return
	case func():
		m()
		return
	}
	e.cell.invoke(&e.delivery)
}

func (s *Shard) recovered(reason any) {
	cell := s.running
	s.running, s.spawning = nil, nil
	if _, planned := reason.(*Crash); !planned {
		where := fmt.Sprintf("shard %d", s.id)
		if cell != nil {
			where = cell.Path()
		}
		s.violate("panic", where, fmt.Sprint(reason), panicStack(debug.Stack()))
	}
	if cell != nil {
		cell.fail(reason)
	}
}
