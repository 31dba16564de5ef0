package mesh

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/netip"
	"strings"
	"sync"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/cluster"
	"github.com/asynkron/protoactor-go/cluster/identitylookup/disthash"
	"github.com/asynkron/protoactor-go/remote"
	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/remplictl/rempli/internal/run/cluster/gate"
)

// piecesPerBatch lets a batch cross a link of 20 kB/s before the other end takes it for silent.
const piecesPerBatch = 4

// node is what members and clients have in common.
type node struct {
	gate     *gate.Gate
	log      hclog.Logger
	system   *actor.ActorSystem
	cluster  *cluster.Cluster
	provider *provider
	ctx      context.Context // ends when the node closes
	cancel   context.CancelFunc
	// divert takes the connections that are not for Proto.Actor. It is nil in a client.
	divert func(net.Conn, gate.Hello)

	mutex     sync.Mutex
	links     map[*Link]bool
	callbacks map[string]net.Conn // by the address of a visitor, until Proto.Actor dials it
}

// start listens at bind. advertised may be empty, to use the address that was bound.
func (n *node) start(bind netip.AddrPort, advertised string, startCluster func(*cluster.Cluster)) error {
	n.ctx, n.cancel = context.WithCancel(context.Background())
	n.links, n.callbacks, n.provider = map[*Link]bool{}, map[string]net.Conn{}, newProvider()
	n.system = actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger {
		return slog.New(slog.NewTextHandler(traceWriter{n.log.Named("protoactor")}, nil))
	}))
	n.system.EventStream.Subscribe(func(event any) {
		if ended, ok := event.(*remote.EndpointTerminatedEvent); ok {
			n.failLinks(ended.Address)
		}
	})
	remoting := remote.Configure(hostOf(bind.String()), int(bind.Port()),
		remote.WithAdvertisedHost(advertised),
		remote.WithEndpointWriterBatchSize(piecesPerBatch), remote.WithEndpointWriterQueueSize(piecesPerBatch),
		remote.WithServerOptions(n.guards()...),
		// The dialler returns a connection that is already encrypted.
		remote.WithDialOptions(grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithContextDialer(n.dial)),
	)
	remoting.MaxRetryCount = 1
	config := cluster.Configure("remplictl", n.provider, disthash.New(), remoting)
	// Proto.Actor's own gossip would ban a worker for good after one pause.
	config.GossipInterval = math.MaxInt64
	n.cluster = cluster.New(n.system, config)

	failure := make(chan error, 1)
	// Starting panics if the port is taken, and sleeps for a second once it has succeeded.
	go func() {
		defer func() {
			if reason := recover(); reason != nil {
				text := fmt.Sprint(reason)
				failure <- gate.Refusal(fmt.Sprintf("cannot listen on %s:%s", bind, text[strings.LastIndexByte(text, ':')+1:]))
			}
		}()
		startCluster(n.cluster)
	}()
	select {
	case <-n.provider.started:
		return nil
	case err := <-failure:
		n.cancel()
		return err
	}
}

// hostOf keeps the brackets of an IPv6 address, which Proto.Actor would not add.
func hostOf(address string) string { return address[:max(strings.LastIndexByte(address, ':'), 0)] }

// Address is how the cluster knows the node.
func (n *node) Address() string { return n.system.Address() }

func (n *node) dial(ctx context.Context, address string) (net.Conn, error) {
	if !strings.HasPrefix(address, visitorPrefix) {
		conn, _, err := n.gate.Dial(ctx, address, gate.Actors, n.Address())
		if err != nil {
			return nil, err
		}
		return n.own(conn), nil
	}
	n.mutex.Lock()
	defer n.mutex.Unlock()
	conn := n.callbacks[address]
	delete(n.callbacks, address)
	if conn == nil {
		return nil, net.ErrClosed
	}
	return conn, nil
}

// ownedConn closes with its node, if not before.
type ownedConn struct {
	net.Conn
	disown func() bool
}

func (n *node) own(conn net.Conn) net.Conn {
	return ownedConn{conn, context.AfterFunc(n.ctx, func() { conn.Close() })}
}

func (c ownedConn) Close() error {
	c.disown()
	return c.Conn.Close()
}

// close ends every link and connection. Proto.Actor's graceful way takes seconds.
func (n *node) close() {
	n.cancel()
	n.system.Shutdown()
	n.cluster.Remote.Shutdown(false)
}

// traceWriter keeps a library's chatter out of all but the most detailed log.
type traceWriter struct{ log hclog.Logger }

func (w traceWriter) Write(line []byte) (int, error) {
	w.log.Trace(strings.TrimSpace(string(line)))
	return len(line), nil
}
