package mesh

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

const (
	linkPrefix = "link/"
	beatEvery  = 250 * time.Millisecond
	// silentBeats fail a link. They are counted, not timed, so that a process
	// that was itself paused does not blame the other end.
	silentBeats = 20
	// inboxMessages is far more than the tasks of one caller have under way.
	inboxMessages = 1 << 13
)

var (
	errSilent       = fmt.Errorf("it has been silent for %v", silentBeats*beatEvery)
	errDisconnected = errors.New("the connection broke")
	errFlooded      = errors.New("it sent more than could be handled")
)

// Link is one end of a conversation between two actors. Proto.Actor delivers at
// most once and up to 4 MiB; a link numbers its pieces and sends signs of life.
type Link struct {
	node       *node
	self, peer *actor.PID
	ctx        context.Context
	fail       context.CancelCauseFunc
	met        chan struct{} // closed once the other end is known to exist
	meet       sync.Once
	silence    atomic.Int32
	assembler  assembler
	inbox      chan []byte

	sending sync.Mutex
	sent    uint64
}

// Open makes the link end of that name. The other end must open within seconds, before or after.
func (n *node) Open(name, peerAddress, peerName string) *Link {
	l := &Link{node: n, peer: actor.NewPID(peerAddress, linkPrefix+peerName), met: make(chan struct{}), inbox: make(chan []byte, inboxMessages)}
	l.ctx, l.fail = context.WithCancelCause(n.ctx)
	// Receive never blocks, so it can run on the connection's goroutine and save a wake-up.
	props := actor.PropsFromFunc(l.receive, actor.WithDispatcher(actor.NewSynchronizedDispatcher(inboxMessages)))
	var err error
	if l.self, err = n.system.Root.SpawnNamed(props, linkPrefix+name); err != nil {
		l.fail(err)
		return l
	}
	n.mutex.Lock()
	n.links[l] = true
	n.mutex.Unlock()
	go l.watch()
	return l
}

func (n *node) failLinks(address string) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for l := range n.links {
		if l.peer.Address == address {
			l.fail(errDisconnected)
		}
	}
}

func (l *Link) watch() {
	ticker := time.NewTicker(beatEvery)
	defer ticker.Stop()
	for l.ctx.Err() == nil {
		l.beat()
		select {
		case <-l.ctx.Done():
		case <-ticker.C:
			if l.silence.Add(1) > silentBeats {
				l.fail(errSilent)
			}
		}
	}
	l.node.system.Root.Stop(l.self)
	l.node.mutex.Lock()
	defer l.node.mutex.Unlock()
	delete(l.node.links, l)
}

func (l *Link) receive(c actor.Context) {
	piece, ok := c.Message().(*wrapperspb.BytesValue)
	if !ok || l.ctx.Err() != nil {
		return
	}
	l.silence.Store(0)
	l.meet.Do(func() {
		l.beat()
		close(l.met)
	})
	if message, err := l.assembler.take(piece.Value); err != nil {
		l.fail(err)
	} else if message != nil {
		select {
		case l.inbox <- message:
		default:
			l.fail(errFlooded)
		}
	}
}

func (l *Link) beat() {
	l.sending.Lock()
	defer l.sending.Unlock()
	l.post(pieceBeat, nil)
}

func (l *Link) post(kind byte, data []byte) {
	l.node.system.Root.Send(l.peer, wrapperspb.Bytes(makePiece(kind, l.sent, data)))
	if kind != pieceBeat {
		l.sent++
	}
}

// Send queues a message, once the other end exists. If it does not arrive, the link fails.
func (l *Link) Send(message []byte) {
	if int64(len(message)) > maxMessageBytes {
		l.fail(errTooLarge)
	}
	select {
	case <-l.met:
	case <-l.ctx.Done():
	}
	if l.ctx.Err() != nil {
		return
	}
	l.sending.Lock()
	defer l.sending.Unlock()
	for ; len(message) > pieceBytes; message = message[pieceBytes:] {
		l.post(pieceMore, message[:pieceBytes])
	}
	l.post(pieceLast, message)
}

// Receive returns the next message, or after the last one why the link failed.
func (l *Link) Receive() ([]byte, error) {
	select {
	case message := <-l.inbox:
		return message, nil
	case <-l.ctx.Done():
	}
	select {
	case message := <-l.inbox:
		return message, nil
	default:
		return nil, context.Cause(l.ctx)
	}
}

// Context ends when the link fails or closes.
func (l *Link) Context() context.Context { return l.ctx }

// Close ends the link. What it has sent is still delivered.
func (l *Link) Close() { l.fail(nil) }
