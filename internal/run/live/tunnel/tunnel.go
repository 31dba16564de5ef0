package tunnel

import (
	"encoding/binary"
	"fmt"
	"net"
	"sync"
	"sync/atomic"

	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/world"
)

// maxConnections is for each tunnel.
const maxConnections = 64

var (
	errFull      = fmt.Errorf("%d connections are open, which is its limit", maxConnections)
	errDisplaced = fmt.Errorf("its client had closed, and a new connection needed its place among the %d", maxConnections)
)

// Tunnels are all those of a network.
type Tunnels []*Tunnel

// Tunnel is one tunnel block at work.
type Tunnel struct {
	*plan.Tunnel
	network     *live.Network
	application uint32
	address     string
	crowd       gate.Crowd // also those that are being refused or displaced

	mutex       sync.Mutex
	connections map[uint64]*connection
	lastNumber  uint64
	lastError   string

	downBytes, upBytes, failed atomic.Int64
}

// Status is a tunnel's figures so far.
type Status struct {
	Name        string `json:"name"`
	Listen      string `json:"listen"`
	Node        string `json:"node"`
	Connect     string `json:"connect"`
	Open        int    `json:"open"`
	Connections int64  `json:"connections"`
	Failed      int64  `json:"failed"`
	DownBytes   int64  `json:"down_bytes"`
	UpBytes     int64  `json:"up_bytes"`
	LastError   string `json:"last_error,omitempty"`
}

// Serve takes over a listener for each tunnel of the plan. The network must not be running yet.
func Serve(network *live.Network, listeners []net.Listener) Tunnels {
	tunnels := make(Tunnels, len(listeners))
	for i, listener := range listeners {
		tunnels[i] = &Tunnel{
			Tunnel: &network.Plan.Tunnels[i], network: network, application: world.TunnelApplication + uint32(i),
			address: listener.Addr().String(), crowd: gate.Crowd{Limit: 4 * maxConnections}, connections: map[uint64]*connection{},
		}
		tunnels[i].crowd.Serve(listener, tunnels[i].carry, tunnels[i].refuse)
	}
	network.OnTunnel = func(notice *world.Notice) { tunnels[notice.Application-world.TunnelApplication].arrived(notice) }
	return tunnels
}

// Close is for when the network has ended.
func (all Tunnels) Close() {
	for _, t := range all {
		t.crowd.Close(0)
	}
}

// Status describes each tunnel.
func (all Tunnels) Status() []Status {
	statuses := make([]Status, len(all))
	for i, t := range all {
		open, total := t.crowd.Count()
		t.mutex.Lock()
		statuses[i] = Status{
			t.Name, t.address, t.network.Plan.Devices[t.Node].Name, t.Connect,
			open, total, t.failed.Load(), t.downBytes.Load(), t.upBytes.Load(), t.lastError,
		}
		t.mutex.Unlock()
	}
	return statuses
}

// chunk is the data of one PDU: two varints, then the stream's bytes.
type chunk struct {
	connection, number uint64
	last               bool // its sender has closed its half
	data               []byte
}

func (c *chunk) encode() []byte {
	marked := c.number << 1
	if c.last {
		marked++
	}
	return append(binary.AppendUvarint(binary.AppendUvarint(nil, c.connection), marked), c.data...)
}

// decodeChunk trusts its input, which encode made and the transport layer has checked.
func decodeChunk(pdu []byte) chunk {
	connection, first := binary.Uvarint(pdu)
	marked, second := binary.Uvarint(pdu[first:])
	return chunk{connection, marked >> 1, marked&1 == 1, pdu[first+second:]}
}

// arrived runs in the network's goroutine.
func (t *Tunnel) arrived(notice *world.Notice) {
	got := arrival{decodeChunk(notice.Indication.Data), world.Response{Device: notice.Device, Transaction: notice.Transaction}}
	t.mutex.Lock()
	c := t.connections[got.connection]
	t.mutex.Unlock()
	switch {
	case c == nil:
		// Nobody waits for the answer, but an alarm would be repeated without one.
		go t.answer(got.answer)
	case notice.Indication.Service == transport.Request:
		c.down.offer(got)
	default:
		c.up.offer(got)
	}
}

func (t *Tunnel) answer(response world.Response) {
	// If this is lost, the chunk's sender learns so from the network.
	_ = t.network.Apply(&world.Input{Response: &response})
}
