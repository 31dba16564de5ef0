package rci

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"

	"github.com/vmihailenco/msgpack/v5"
)

// Client is a command channel. Calls from several goroutines are pipelined.
// A command that the network fails returns an [*Error].
type Client struct {
	conn    net.Conn
	writing chan struct{} // a lock that a context can give up on

	mutex   sync.Mutex
	lastID  uint32
	waiting map[uint32]chan *Message
	broken  chan struct{}
	cause   error // set before broken is closed
}

// Dial opens a command channel to a host and port.
func Dial(ctx context.Context, address string, hello Hello) (*Client, error) {
	conn, input, err := open(ctx, address, hello, false)
	if err != nil {
		return nil, err
	}
	c := &Client{conn: conn, writing: make(chan struct{}, 1), waiting: map[uint32]chan *Message{}, broken: make(chan struct{})}
	go c.receive(input)
	return c, nil
}

func open(ctx context.Context, address string, hello Hello, notifications bool) (net.Conn, *bufio.Reader, error) {
	payload, err := msgpack.Marshal(map[string]any{"token": hello.Token, "device": hello.Device, "notifications": notifications})
	if err != nil {
		return nil, nil, err
	}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, nil, err
	}
	keep := context.AfterFunc(ctx, func() { conn.Close() })
	input := bufio.NewReader(conn)
	var reply *Message
	if _, err = (&Message{Kind: KindHello, Payload: payload}).WriteTo(conn); err == nil {
		if reply, err = ReadMessage(input, nil); err == nil {
			err = failure(reply)
		}
	}
	if !keep() {
		err = ctx.Err()
	}
	if err != nil {
		conn.Close()
		return nil, nil, fmt.Errorf("opening the RCI at %s: %w", address, err)
	}
	return conn, input, nil
}

// failure is the error that a message carries, if any.
func failure(m *Message) error {
	if m.Kind != KindError {
		return nil
	}
	told := &Error{}
	if err := m.Decode(told); err != nil {
		return err
	}
	return told
}

// Close ends the channel. Commands under way go on in the network, and their callers get an error.
func (c *Client) Close() error { return c.conn.Close() }

func (c *Client) receive(input *bufio.Reader) {
	defer close(c.broken)
	defer c.conn.Close()
	for c.cause == nil {
		reply, err := ReadMessage(input, nil)
		if err != nil {
			c.cause = fmt.Errorf("the RCI channel has closed: %w", err)
			return
		}
		c.mutex.Lock()
		caller := c.waiting[reply.ID]
		delete(c.waiting, reply.ID)
		c.mutex.Unlock()
		if caller != nil {
			caller <- reply
		} else if c.cause = failure(reply); c.cause == nil {
			c.cause = errors.New("the RCI channel carried a reply to no command")
		}
	}
}

func (c *Client) call(ctx context.Context, command *Message) ([]byte, error) {
	answer, err := c.post(ctx, command)
	if err != nil {
		return nil, err
	}
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-c.broken:
		if len(answer) == 0 {
			return nil, c.cause
		}
	case reply := <-answer:
		answer <- reply
	}
	reply := <-answer
	if err := failure(reply); err != nil {
		return nil, err
	}
	return reply.Payload, nil
}

func (c *Client) post(ctx context.Context, command *Message) (chan *Message, error) {
	if err := checkLength(int64(len(command.Payload))); err != nil {
		return nil, err
	}
	select {
	case c.writing <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	answer := make(chan *Message, 1)
	c.mutex.Lock()
	c.lastID = max(c.lastID+1, 1) // 0 is for errors about the channel
	command.ID, c.waiting[c.lastID] = c.lastID, answer
	c.mutex.Unlock()
	// A message cannot be given up half-way, so the write outlasts a caller that does give up.
	go func() {
		_, _ = command.WriteTo(c.conn) // receive finds out, and learns the reason
		<-c.writing
	}()
	return answer, nil
}

// Notifications is a device's one notification channel.
type Notifications struct {
	conn  net.Conn
	input *bufio.Reader
}

// Listen opens the notification channel. While it is open, a node's requests
// come here and are no longer echoed. ctx covers the opening only.
func Listen(ctx context.Context, address string, hello Hello) (*Notifications, error) {
	conn, input, err := open(ctx, address, hello, true)
	if err != nil {
		return nil, err
	}
	return &Notifications{conn, input}, nil
}

// Next waits for a notification, or until the channel is closed.
func (n *Notifications) Next() (*Message, error) {
	m, err := ReadMessage(n.input, nil)
	if err == nil {
		err = failure(m)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// Close ends the channel.
func (n *Notifications) Close() error { return n.conn.Close() }
