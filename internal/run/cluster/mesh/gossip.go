package mesh

import (
	"context"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/remplictl/rempli/internal/run/cluster/gate"
)

const (
	// queuedPackets wait for one peer. More are dropped, as datagrams would be.
	queuedPackets = 64
	// packetConnLife ends a connection even if in use, so that one which a
	// partition has left in TCP's back-off does not outlast it for long.
	packetConnLife = 20 * time.Second
)

// gossipTransport carries memberlist's traffic through the gate, so that it
// needs no port or key of its own.
type gossipTransport struct {
	*node
	packets chan *memberlist.Packet
	streams chan net.Conn

	queuesMutex sync.Mutex
	queues      map[string]chan []byte // by address
}

func newGossipTransport(n *node) *gossipTransport {
	return &gossipTransport{node: n, packets: make(chan *memberlist.Packet), streams: make(chan net.Conn), queues: map[string]chan []byte{}}
}

func (t *gossipTransport) FinalAdvertiseAddr(string, int) (net.IP, int, error) {
	address, err := netip.ParseAddrPort(t.Address())
	return address.Addr().AsSlice(), int(address.Port()), err
}

func (t *gossipTransport) PacketCh() <-chan *memberlist.Packet { return t.packets }
func (t *gossipTransport) StreamCh() <-chan net.Conn           { return t.streams }
func (t *gossipTransport) Shutdown() error                     { return nil }

func (t *gossipTransport) DialTimeout(address string, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(t.ctx, timeout)
	defer cancel()
	conn, _, err := t.gate.Dial(ctx, address, gate.GossipStream, t.Address())
	return conn, err
}

func (t *gossipTransport) WriteTo(packet []byte, address string) (time.Time, error) {
	t.queuesMutex.Lock()
	defer t.queuesMutex.Unlock()
	if t.queues[address] == nil {
		t.queues[address] = make(chan []byte, queuedPackets)
		go t.writePackets(address, t.queues[address])
	}
	select {
	case t.queues[address] <- packet:
	default:
	}
	return time.Now(), nil
}

func (t *gossipTransport) writePackets(address string, queue <-chan []byte) {
	defer func() {
		t.queuesMutex.Lock()
		defer t.queuesMutex.Unlock()
		delete(t.queues, address)
	}()
	ctx, cancel := context.WithTimeout(t.ctx, packetConnLife)
	defer cancel()
	conn, _, err := t.gate.Dial(ctx, address, gate.GossipPackets, t.Address())
	if err != nil {
		return
	}
	context.AfterFunc(ctx, func() { conn.Close() })
	for err == nil {
		select {
		case packet := <-queue:
			err = gate.WriteFrame(conn, packet)
		case <-ctx.Done():
			return
		}
	}
}

func (t *gossipTransport) readPackets(conn net.Conn, sender string) {
	defer conn.Close()
	from, err := netip.ParseAddrPort(sender)
	for err == nil {
		var packet []byte
		if packet, err = gate.ReadFrame(conn); err != nil || len(packet) == 0 {
			return
		}
		select {
		case t.packets <- &memberlist.Packet{Buf: packet, From: net.TCPAddrFromAddrPort(from), Timestamp: time.Now()}:
		case <-t.ctx.Done():
			return
		}
	}
}

func (t *gossipTransport) offerStream(conn net.Conn) {
	select {
	case t.streams <- conn:
	case <-t.ctx.Done():
	}
}
