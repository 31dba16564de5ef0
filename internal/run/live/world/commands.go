package world

import (
	"container/heap"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

const (
	// MaxTimeout is the longest that a command may be given.
	MaxTimeout = 30 * 24 * time.Hour

	maxOpenCommands = 1 << 16
	// maxDeadlines bounds the timers that ended commands leave in the model until their timeouts.
	maxDeadlines = 1 << 19
	// From manyDeadlines on, commands without a route are kept out of the model.
	// A client that retries one without a pause would else use up the rest.
	manyDeadlines = maxDeadlines / 16
	maxOpenBytes  = 128 << 20
	// reservedBytes of those are kept for small PDUs, so that files cannot shut commands out.
	reservedBytes, smallPDUBytes = 32 << 20, 64 << 10

	// overdue is how long after a timeout a hung RCIM is answered for.
	overdue = time.Second
)

// commandBook sees to it that each command ends exactly once.
type commandBook struct {
	lastID    uint32
	open      map[uint32]*openCommand
	openBytes int
	deadlines deadlineHeap
}

type openCommand struct {
	device   int
	issuedAt kernel.Time
	bytes    int
	done     func(*Reply)

	transaction *transport.Transaction // once it has arrived, and until it is answered
	answerer    int
}

// Admit says whether the world has room for an input. A replay does not ask, as the answer was yes.
func (w *World) Admit(in *Input) error {
	book, size := &w.commands, 0
	switch {
	case in.Inject != nil && len(w.injected) >= maxInjected:
		return errManyFaults
	case in.Command != nil && (len(book.open) >= maxOpenCommands || len(book.deadlines) >= maxDeadlines):
		return QueueFull
	case in.Command != nil && len(book.deadlines) >= manyDeadlines && w.isHopeless(in.Command):
		return NoRoute
	case in.Command != nil:
		size = in.Command.bytes()
	case in.Response != nil:
		size = len(in.Response.Data)
	}
	if room := maxOpenBytes - book.openBytes; size > room || size > smallPDUBytes && size > room-reservedBytes {
		return QueueFull
	}
	return nil
}

func (w *World) isHopeless(c *Command) bool {
	return len(c.To) > 0 && !slices.ContainsFunc(c.To, func(address uint32) bool { return w.reaches(c.Device, address) })
}

func (c *Command) bytes() int { return len(c.Data) + 4*len(c.To) }

func (w *World) issue(c *Command) error {
	if len(c.Data) > transport.MaxPDUBytes {
		return TooLarge
	} else if c.Timeout <= 0 || c.Timeout > MaxTimeout || int64(c.Application) >= int64(TunnelApplication+len(w.Plan.Tunnels)) {
		return errInvalid
	}
	book, d := &w.commands, w.demux(c.Device)
	id := max(book.lastID+1, 1)
	label := link.Label{Application: w.firstApplication() + c.Application, Tag: uint64(id)}
	if c.Meter {
		label.Application = dlms.Application
	}
	err := d.pass(&transport.Command{
		Driver: d.cell, ID: uint64(id), Service: c.Service, To: c.To, Priority: c.Priority, Data: c.Data, Timeout: c.Timeout, Label: label,
	})
	if err != nil {
		return err
	}
	book.lastID, book.openBytes = id, book.openBytes+c.bytes()
	book.open[id] = &openCommand{device: c.Device, issuedAt: w.now, bytes: c.bytes(), done: c.Done}
	d.open[id], d.incarnation = true, d.rcim.Incarnation()
	heap.Push(&book.deadlines, deadline{w.now + c.Timeout + overdue, id})
	return nil
}

// Forgo uses up the transaction number that an input had when it was recorded,
// so that later responses still find their own commands.
func (w *World) Forgo(in *Input) {
	if in.Command != nil {
		w.commands.lastID = max(w.commands.lastID+1, 1)
	}
}

func (w *World) respond(r *Response) error {
	command := w.commands.open[r.Transaction]
	switch {
	case len(r.Data) > transport.MaxPDUBytes:
		return TooLarge
	case command == nil || command.transaction == nil || command.answerer != r.Device:
		return Expired
	}
	if err := w.demux(r.Device).pass(&transport.Respond{Transaction: command.transaction, Data: r.Data}); err != nil {
		return err
	}
	command.transaction, command.bytes = nil, command.bytes+len(r.Data)
	w.commands.openBytes += len(r.Data)
	return nil
}

func (w *World) end(id uint32, at kernel.Time, reply *Reply) {
	command := w.commands.open[id]
	if command == nil {
		return
	}
	delete(w.commands.open, id)
	delete(w.demuxes[command.device].open, id)
	w.commands.openBytes -= command.bytes
	if reply.Device, reply.Latency = command.device, at-command.issuedAt; command.done != nil {
		command.done(reply)
	}
}

func (w *World) expireCommands() {
	for queue := &w.commands.deadlines; len(*queue) > 0 && (*queue)[0].at < w.now; heap.Pop(queue) {
		w.end((*queue)[0].id, (*queue)[0].at, &Reply{Failure: Timeout})
	}
}

// FailOrphans ends the commands that were lost with their RCIM. Call it after
// each advance, but not in a replay: when it notices depends on the steps.
func (w *World) FailOrphans() {
	for _, d := range w.demuxes {
		switch {
		case len(d.open) == 0:
		case d.rcim.Down():
			w.fail(slices.Sorted(maps.Keys(d.open)), SourceDown)
		case d.rcim.Incarnation() != d.incarnation:
			w.fail(slices.Sorted(maps.Keys(d.open)), Restarted)
		}
	}
}

// FailAll ends every command, for the end of the run.
func (w *World) FailAll() { w.fail(slices.Sorted(maps.Keys(w.commands.open)), Stopped) }

func (w *World) fail(ids []uint32, reason Reason) {
	for _, id := range ids {
		w.end(id, w.now, &Reply{Failure: reason})
	}
}

// OpenCommands counts those without a reply yet.
func (w *World) OpenCommands() int { return len(w.commands.open) }

type deadline struct {
	at kernel.Time
	id uint32
}

type deadlineHeap []deadline

func (h deadlineHeap) Len() int           { return len(h) }
func (h deadlineHeap) Less(i, j int) bool { return h[i].at < h[j].at }
func (h deadlineHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }

func (h *deadlineHeap) Push(item any) {
	added, _ := item.(deadline)
	*h = append(*h, added)
}

// Pop returns nothing, as its caller has already looked at the top.
func (h *deadlineHeap) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
