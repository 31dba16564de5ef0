package meterports

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/world"
)

// All of these are wall time.
const (
	routeCheck = 50 * time.Millisecond
	stallLimit = time.Minute // for a socket to take an answer
	idleLimit  = time.Hour
	// lastWords is how long a client that has closed its half is still answered.
	lastWords = 30 * time.Second
)

// connection is one client of one meter. Its APDUs cross the network one at a time.
type connection struct {
	*Server
	device int
	number uint32
	client net.Conn
	pushes chan []byte
	ctx    context.Context
	abort  context.CancelCauseFunc
	spoke  bool
}

func (s *Server) carry(device int, client net.Conn) {
	c := &connection{Server: s, device: device, client: client, pushes: make(chan []byte, 1)}
	c.ctx, c.abort = context.WithCancelCause(context.Background())
	s.enter(c)
	defer s.leave(c)
	requests := make(chan []byte)
	go c.read(requests)
	c.abort(c.answer(requests))

	err := context.Cause(c.ctx)
	if _, hungUp := errors.AsType[*net.OpError](err); !hungUp && !errors.Is(err, io.EOF) && !errors.Is(err, world.Stopped) {
		reset(client)
		s.failed.Add(1)
		s.warn(device, "a connection was reset: "+err.Error())
	}
	if c.spoke {
		s.network.Issue(c.command(nil, func(*world.Reply) {})) // ends its association
	}
}

// read ends when the socket is closed, if not before.
func (c *connection) read(requests chan<- []byte) {
	for {
		wrapped, err := dlms.ReadAPDU(c.client)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			close(requests)
			time.AfterFunc(lastWords, func() { c.abort(io.EOF) })
			return
		} else if err != nil {
			c.abort(err)
			return
		}
		select {
		case requests <- wrapped:
		case <-c.ctx.Done():
			return
		}
	}
}

func (c *connection) answer(requests <-chan []byte) error {
	for {
		var data []byte
		var err error
		select {
		case wrapped, more := <-requests:
			if !more {
				return io.EOF
			}
			data, err = c.ask(wrapped)
		case data = <-c.pushes:
		case <-time.After(idleLimit):
			err = fmt.Errorf("it was idle for %s", idleLimit)
		case <-c.ctx.Done():
			err = io.EOF
		case <-c.network.Ended():
			err = world.Stopped
		}
		if err == nil {
			_ = c.client.SetWriteDeadline(time.Now().Add(stallLimit))
			_, err = c.client.Write(data)
		}
		if err != nil {
			return err
		}
	}
}

func (c *connection) command(wrapped []byte, done func(*world.Reply)) world.Command {
	return world.Command{
		Device: live.HeadEnd, Service: transport.Request, To: []uint32{c.network.Plan.Devices[c.device].Address},
		Priority: link.Normal, Meter: true, Data: dlms.Envelope(c.number, wrapped), Done: done,
	}
}

// ask sends an APDU once, since a meter that got it twice would refuse the second.
func (c *connection) ask(wrapped []byte) ([]byte, error) {
	if err := c.awaitRoute(); err != nil {
		return nil, err
	}
	replies := make(chan *world.Reply, 1)
	c.spoke = true
	c.network.Issue(c.command(wrapped, func(reply *world.Reply) { replies <- reply }))
	select {
	case reply := <-replies:
		if reply.Failure != "" {
			return nil, fmt.Errorf("%s (%w)", string(reply.Failure), reply.Failure)
		}
		c.answered.Add(1)
		return reply.Data, nil
	case <-c.ctx.Done():
		return nil, io.EOF
	}
}

// awaitRoute holds an APDU until its meter has logged in, for as long as a request may take.
func (c *connection) awaitRoute() error {
	for until := kernel.Never; ; {
		var now kernel.Time
		var reachable bool
		if err := c.network.Look(func(v live.View) { now, reachable = v.Now(), v.Reachable(c.device) }); err != nil || reachable {
			return err
		}
		if until = min(until, now+c.network.DefaultTimeout(0)); now >= until {
			return fmt.Errorf("%s (%w)", string(world.NoRoute), world.NoRoute)
		}
		select {
		case <-time.After(routeCheck):
		case <-c.ctx.Done():
			return io.EOF
		}
	}
}
