package rciserver

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"github.com/remplictl/rempli/devices/rci"
)

// channel is one connection.
type channel struct {
	*Server
	conn   net.Conn
	input  *bufio.Reader
	out    *outbox
	device int // or live.HeadEnd

	begun         bool
	stopListening func() // set on a notification channel

	slots      chan struct{} // one for each command whose reply has not been written
	listing    chan struct{} // one for a list of logins, which is large for so small a command
	unanswered sync.WaitGroup
}

func newChannel(s *Server, conn net.Conn, device int) *channel {
	return &channel{
		Server: s, conn: conn, input: bufio.NewReader(conn), out: newOutbox(s, conn), device: device,
		slots: make(chan struct{}, maxPipelined), listing: make(chan struct{}, 1),
	}
}

func (c *channel) serve() {
	go c.out.run()
	go func() {
		select {
		case <-c.network.Ended():
			// Commands that are on their way get their replies, and then the channel closes.
			time.Sleep(farewell / 10)
			if half, ok := c.conn.(*net.TCPConn); ok {
				_ = half.CloseRead()
			}
		case <-c.out.done:
		}
	}()
	id, err := c.readCommands()
	if c.stopListening != nil {
		c.stopListening()
	}
	answered := make(chan struct{})
	if told := c.complaint(err); told != nil {
		c.out.add(&letter{message: errorMessage(id, told)})
	}
	if c.begun {
		// Also after the client has closed its half, or broken the framing: its earlier commands stand.
		go func() { c.unanswered.Wait(); close(answered) }()
		select {
		case <-answered:
		case <-c.out.done:
		}
	}
	c.out.finish()
	// To close with input unread would reset the connection, and the last reply might be lost.
	if half, ok := c.conn.(*net.TCPConn); ok && half.CloseWrite() == nil && half.SetReadDeadline(time.Now().Add(farewell)) == nil {
		_, _ = io.Copy(io.Discard, half)
	}
}

// complaint is what to tell a client whose channel ends with err.
func (c *channel) complaint(err error) *rci.Error {
	told, _ := errors.AsType[*rci.Error](err)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &rci.Error{Reason: "too_slow", Text: fmt.Sprintf("a channel must begin, and a message must be whole, within %s", c.patience)}
	case errors.Is(err, io.ErrUnexpectedEOF):
		return &rci.Error{Reason: "malformed", Text: "the channel ended inside a message"}
	}
	return told
}

// readCommands returns why it stopped, and the ID of the message that was to blame.
func (c *channel) readCommands() (uint32, error) {
	for {
		if err := c.awaitMessage(); err != nil {
			return 0, err
		}
		var reserved int64
		kept := true
		m, err := rci.ReadMessage(c.input, func(length int) bool {
			if kept = length <= smallPayloadBytes; kept || !c.begun && c.token != "" {
				return kept
			}
			_ = c.conn.SetReadDeadline(time.Now().Add(c.patience + time.Duration(length/slowestBytesPerSecond)*time.Second))
			if kept = c.arriving.Add(int64(length)) <= maxArrivingBytes; kept {
				reserved = int64(length)
			} else {
				c.arriving.Add(-int64(length))
			}
			return kept
		})
		if err == nil {
			err = c.take(m, kept)
		}
		if c.arriving.Add(-reserved); err != nil {
			return m.ID, err
		}
	}
}

// awaitMessage lets a channel that has begun be idle for as long as it likes.
func (c *channel) awaitMessage() error {
	if c.begun {
		_ = c.conn.SetReadDeadline(time.Time{})
		if _, err := c.input.Peek(1); err != nil {
			return err
		}
	}
	return c.conn.SetReadDeadline(time.Now().Add(c.patience))
}

// take answers a message or has it answered. An error ends the channel.
func (c *channel) take(m *rci.Message, kept bool) error {
	if !c.begun {
		if m.Kind == rci.KindHello {
			return c.greet(m)
		} else if c.token != "" {
			return errToken
		}
		c.begun = true
	}
	held := []chan struct{}{c.slots}
	if m.Kind == rci.KindLogins {
		held = append(held, c.listing)
	}
	for _, slot := range held {
		select {
		case slot <- struct{}{}:
		case <-c.out.done:
			return net.ErrClosed
		}
	}
	c.unanswered.Add(1)
	c.perform(m, kept, func(reply *letter) {
		reply.message.ID, reply.slots = m.ID, held
		c.out.add(reply)
		c.unanswered.Done()
	})
	return nil
}
