package rciserver

import (
	"bufio"
	"bytes"
	"net"
	"sync"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/devices/rci"
)

// letter is a message that waits to be written.
type letter struct {
	message *rci.Message
	fields  func() any      // if set, its structured payload, which is made late to spare the network the work
	slots   []chan struct{} // to be freed once it is written
}

// bytes is roughly the memory that it holds.
func (l *letter) bytes() int64 { return 256 + int64(len(l.message.Payload)) }

func errorMessage(id uint32, told *rci.Error) *rci.Message {
	return &rci.Message{Kind: rci.KindError, ID: id, Payload: pack(told)}
}

func pack(fields any) []byte {
	var packed bytes.Buffer
	encoder := msgpack.NewEncoder(&packed)
	encoder.UseCompactInts(true)
	if err := encoder.Encode(fields); err != nil {
		panic(err) // only this package's own types get here
	}
	return packed.Bytes()
}

// outbox is the writing half of a channel.
type outbox struct {
	server *Server
	conn   net.Conn
	wake   chan struct{}
	done   chan struct{} // closed when nothing more will be written

	mutex       sync.Mutex
	letters     []*letter
	queuedBytes int64
	closed      bool
}

func newOutbox(s *Server, conn net.Conn) *outbox {
	return &outbox{server: s, conn: conn, wake: make(chan struct{}, 1), done: make(chan struct{})}
}

// add never blocks. A client that has left too much untaken is dropped.
func (o *outbox) add(l *letter) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	const modestBytes = 1 << 20
	switch own := o.queuedBytes + l.bytes(); {
	case o.closed:
		return
	case own > maxChannelBacklogBytes, own > modestBytes && o.server.backlog.Load()+l.bytes() > maxBacklogBytes:
		o.closed = true
		o.conn.Close()
	default:
		o.letters = append(o.letters, l)
		o.account(l.bytes())
	}
	o.signal()
}

func (o *outbox) account(change int64) {
	o.queuedBytes += change
	o.server.backlog.Add(change)
}

func (o *outbox) signal() {
	select {
	case o.wake <- struct{}{}:
	default:
	}
}

// finish waits until what has been added is written, or cannot be.
func (o *outbox) finish() {
	o.mutex.Lock()
	o.closed = true
	o.mutex.Unlock()
	o.signal()
	<-o.done
}

func (o *outbox) run() {
	defer close(o.done)
	output := bufio.NewWriter(o)
	var written int64
	for {
		o.mutex.Lock()
		o.account(-written)
		letters, closed := o.letters, o.closed
		o.letters, written = nil, 0
		o.mutex.Unlock()
		if len(letters) == 0 && closed {
			return
		} else if len(letters) == 0 {
			<-o.wake
		}
		for _, l := range letters {
			if written += l.bytes(); l.fields != nil {
				l.message.Payload = pack(l.fields())
			}
			if _, err := l.message.WriteTo(output); err != nil {
				o.drop()
			}
			for _, slot := range l.slots {
				<-slot
			}
		}
		if output.Flush() != nil {
			o.drop()
		}
	}
}

func (o *outbox) drop() {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.closed = true
	o.conn.Close()
}

// Write gives up on a client that takes nothing for too long.
func (o *outbox) Write(data []byte) (written int, err error) {
	for n := 0; written < len(data) && err == nil; written += n {
		_ = o.conn.SetWriteDeadline(time.Now().Add(o.server.patience))
		n, err = o.conn.Write(data[written:min(written+slowestBytesPerSecond, len(data))])
	}
	return written, err
}
