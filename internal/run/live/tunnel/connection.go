package tunnel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/world"
)

const (
	chunkBytes = 4096
	// socketBytes keeps the kernel from hiding the line's slowness behind megabytes of buffer.
	socketBytes = 32 << 10
	// firstWords is how long a new client may take to speak before the connection is opened without them.
	firstWords = 50 * time.Millisecond
	// answerTime is how long the node keeps a request open for the server to speak. Its masters
	// poll it meanwhile, so the server's words need not wait for a slave's rare turn to call.
	answerTime  = 500 * time.Millisecond
	dialTimeout = 10 * time.Second
	// A socket may take nothing for stallLimit, and a connection carry nothing for idleLimit.
	stallLimit = time.Minute
	idleLimit  = time.Hour
)

// connection is a client's socket, the server's, and the chunks between them.
type connection struct {
	*Tunnel
	number   uint64
	ctx      context.Context
	abort    context.CancelCauseFunc
	idle     *time.Timer
	down, up inbox
	spoke    chan struct{} // a chunk of the server's is on its way
	// clientClosed may mean that it has gone, or that it waits for an answer. TCP does not tell.
	clientClosed atomic.Bool
}

// inbox holds the chunk that has crossed the network and waits for the socket.
// It has room for repeats of it. Any more are dropped, and then sent again.
type inbox chan arrival

type arrival struct {
	chunk
	answer world.Response
}

func (in inbox) offer(a arrival) {
	select {
	case in <- a:
	default:
	}
}

func (t *Tunnel) carry(client net.Conn) {
	const repeats = 4
	c := &connection{Tunnel: t, down: make(inbox, repeats), up: make(inbox, repeats), spoke: make(chan struct{}, 1)}
	c.ctx, c.abort = context.WithCancelCause(context.Background())
	c.idle = time.AfterFunc(idleLimit, func() { c.abort(fmt.Errorf("it was idle for %s", idleLimit)) })
	defer c.idle.Stop()
	if !t.admit(c) {
		t.refuse(client)
		return
	}
	c.run(client)
	t.forget(c)
}

// run returns with the connection's context ended, by io.EOF if both sides closed in good order.
func (c *connection) run(client net.Conn) {
	var workers, senders sync.WaitGroup
	defer workers.Wait()
	c.adopt(client, &workers)
	senders.Add(2)
	fromClient := make(chan chunk)
	workers.Go(func() { c.read(client, true, fromClient) })
	workers.Go(func() { c.send(fromClient, transport.Request, senders.Done) })
	workers.Go(func() { c.receive(c.up, func(got *chunk) error { return c.write(client, got, &c.upBytes) }) })
	workers.Go(func() {
		server := c.dial()
		if server == nil {
			senders.Done()
			return
		}
		c.adopt(server, &workers)
		fromServer := make(chan chunk)
		workers.Go(func() { c.read(server, false, fromServer) })
		workers.Go(func() { c.send(fromServer, transport.Alarm, senders.Done) })
		c.receive(c.down, c.prompter(server))
	})
	workers.Go(func() {
		senders.Wait()
		c.abort(io.EOF)
	})
	select {
	case <-c.ctx.Done():
	case <-c.network.Ended():
		c.abort(world.Stopped)
	}
}

// adopt ties a socket's life to the connection's.
func (c *connection) adopt(socket net.Conn, workers *sync.WaitGroup) {
	if tcp, ok := socket.(*net.TCPConn); ok {
		_, _ = tcp.SetReadBuffer(socketBytes), tcp.SetWriteBuffer(socketBytes)
	}
	workers.Go(func() {
		if <-c.ctx.Done(); !errors.Is(context.Cause(c.ctx), io.EOF) {
			reset(socket)
		}
		socket.Close()
	})
}

// reset makes the coming Close an error for the peer, which must not take it for the end of the data.
func reset(socket net.Conn) {
	if tcp, ok := socket.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
}

// dial calls the server once the first chunk has reached the node.
func (c *connection) dial() net.Conn {
	select {
	case first := <-c.down:
		c.down.offer(first)
	case <-c.ctx.Done():
		return nil
	}
	server, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(c.ctx, "tcp", c.Connect)
	if err != nil {
		c.abort(fmt.Errorf("no server answers at %s (%w)", c.Connect, bare(err)))
	}
	return server
}

// bare leaves out the addresses, so that equal troubles read the same.
func bare(err error) error {
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return failed.Err
	}
	return err
}

// read cuts what a socket says into chunks. It is one ahead of the network, so
// that a close is seen even while the chunk before it is slow to cross.
func (c *connection) read(from net.Conn, isClient bool, chunks chan<- chunk) {
	defer close(chunks)
	if isClient {
		_ = from.SetReadDeadline(time.Now().Add(firstWords))
	}
	for next := (chunk{connection: c.number}); !next.last; next.number++ {
		buffer := make([]byte, chunkBytes)
		length, err := from.Read(buffer)
		_ = from.SetReadDeadline(time.Time{})
		if next.data, next.last = buffer[:length], errors.Is(err, io.EOF); err != nil && !next.last && !errors.Is(err, os.ErrDeadlineExceeded) {
			c.abort(bare(err))
			return
		}
		if isClient && next.last {
			c.clientClosed.Store(true)
		}
		select {
		case chunks <- next:
		case <-c.ctx.Done():
			return
		}
	}
}

// send carries chunks across the network, one at a time.
func (c *connection) send(chunks <-chan chunk, service transport.Service, done func()) {
	defer done()
	for next := range chunks {
		if failure := c.deliver(service, next.encode()); failure != "" {
			c.abort(fmt.Errorf("%s (%w)", string(failure), failure))
		}
	}
}

// deliver repeats a chunk that times out, as the far socket may only be slow to take it.
// A route that is gone ends with another reason.
func (c *connection) deliver(service transport.Service, pdu []byte) world.Reason {
	replies := make(chan *world.Reply, 1)
	command := world.Command{
		Device: c.Node, Service: service, Priority: link.Normal, Application: c.application, Data: pdu,
		Done: func(reply *world.Reply) { replies <- reply },
	}
	if service == transport.Request {
		command.Device, command.To = live.HeadEnd, []uint32{c.network.Plan.Devices[c.Node].Address}
	}
	for c.ctx.Err() == nil {
		if c.network.Issue(command); service == transport.Alarm && len(c.spoke) == 0 {
			c.spoke <- struct{}{}
		}
		select {
		case reply := <-replies:
			if reply.Failure != world.Timeout {
				return reply.Failure
			}
		case <-c.ctx.Done():
		}
	}
	return ""
}

// receive writes each chunk to a socket once, and answers it and its repeats.
func (c *connection) receive(from inbox, write func(*chunk) error) {
	for next := uint64(0); ; {
		select {
		case got := <-from:
			if got.number == next {
				next++
				if err := write(&got.chunk); err != nil {
					c.abort(bare(err))
					return
				}
			}
			c.answer(got.answer)
		case <-c.ctx.Done():
			return
		}
	}
}

func (c *connection) write(to net.Conn, got *chunk, count *atomic.Int64) error {
	c.idle.Reset(idleLimit)
	_ = to.SetWriteDeadline(time.Now().Add(stallLimit))
	written, err := to.Write(got.data)
	count.Add(int64(written))
	if tcp, ok := to.(*net.TCPConn); ok && got.last {
		_ = tcp.CloseWrite()
	}
	return err
}

// prompter writes to the server and waits for its answer, unless the
// chunk is full or the server has been silent since it was last waited for.
func (c *connection) prompter(server net.Conn) func(*chunk) error {
	talkative := true
	return func(got *chunk) error {
		if got.number > 0 && len(c.spoke) > 0 {
			<-c.spoke
			talkative = true
		}
		if err := c.write(server, got, &c.downBytes); err != nil || !talkative || len(got.data) == chunkBytes {
			return err
		}
		select {
		case <-c.spoke:
		case <-time.After(answerTime):
			talkative = len(got.data) == 0 // the chunk only opened the connection
		case <-c.ctx.Done():
		}
		return nil
	}
}
