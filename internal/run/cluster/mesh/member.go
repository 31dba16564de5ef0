package mesh

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"
	"strings"
	"time"

	"github.com/asynkron/protoactor-go/cluster"
	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/memberlist"

	"github.com/remplictl/rempli/internal/run/cluster/gate"
)

// rejoinEvery heals a cluster after a partition, or a restart of the member that was joined.
const rejoinEvery = 3 * time.Second

// Member is a process that belongs to a cluster.
type Member struct {
	node
	serve     func(*Member, *Link)
	transport *gossipTransport
	list      *memberlist.Memberlist
	ready     chan struct{}
}

// StartMember starts a cluster of one. Others reach it at advertise or, if that
// is the zero value, at the address bound. serve is called with each client's link.
func StartMember(g *gate.Gate, logger hclog.Logger, bind, advertise netip.AddrPort, serve func(*Member, *Link)) (*Member, error) {
	m := &Member{node: node{gate: g, log: logger}, serve: serve, ready: make(chan struct{})}
	m.divert = m.take
	advertised := ""
	if advertise.IsValid() {
		advertised = advertise.String()
	}
	if err := m.start(bind, advertised, (*cluster.Cluster).StartMember); err != nil {
		return nil, err
	}
	m.transport = newGossipTransport(&m.node)
	config := memberlist.DefaultLANConfig()
	config.Name, config.Transport, config.Events = m.Address(), m.transport, arrivals{m}
	config.Logger = log.New(traceWriter{logger.Named("memberlist")}, "", 0)
	var err error
	if m.list, err = memberlist.Create(config); err != nil {
		m.close()
		return nil, err
	}
	close(m.ready)
	return m, nil
}

func (m *Member) take(conn net.Conn, hello gate.Hello) {
	select {
	case <-m.ready:
	case <-m.ctx.Done():
		return
	}
	switch {
	case hello.Purpose == gate.Callback && strings.HasPrefix(hello.Address, visitorPrefix):
		m.host(conn, hello.Address)
	case hello.Purpose == gate.GossipPackets:
		m.transport.readPackets(conn, hello.Address)
	case hello.Purpose == gate.GossipStream:
		m.transport.offerStream(conn)
	default:
		conn.Close()
	}
}

// host serves a client. Proto.Actor gets conn when it dials the client's made-up address.
func (m *Member) host(conn net.Conn, visitor string) {
	m.mutex.Lock()
	m.callbacks[visitor] = conn
	m.mutex.Unlock()
	link := m.Open(visitor, visitor, visitor)
	m.serve(m, link)
	link.Close()
	conn.Close()
	m.mutex.Lock()
	defer m.mutex.Unlock()
	delete(m.callbacks, visitor)
}

// Join merges the member's cluster with that of the member at address.
func (m *Member) Join(ctx context.Context, address string) error {
	// memberlist would flatten the gate's errors into text.
	conn, _, err := m.gate.Dial(ctx, address, gate.GossipPackets, m.Address())
	if err != nil {
		return err
	}
	conn.Close()
	if _, err := m.list.Join([]string{conn.RemoteAddr().String()}); err != nil {
		return fmt.Errorf("joining %s: %s", address, strings.Join(strings.Fields(err.Error()), " "))
	}
	return nil
}

// StayJoined repeats Join until the member closes.
func (m *Member) StayJoined(address string) {
	for {
		select {
		case <-m.ctx.Done():
			return
		case <-time.After(rejoinEvery):
			if err := m.Join(m.ctx, address); err != nil {
				m.log.Debug("could not rejoin", "reason", err)
			}
		}
	}
}

// Members lists the addresses of the cluster, its own among them.
func (m *Member) Members() []string { return m.provider.addresses() }

// Close leaves the cluster.
func (m *Member) Close() {
	_ = m.list.Leave(time.Second)
	_ = m.list.Shutdown()
	m.close()
}

// arrivals tells Proto.Actor what memberlist finds.
type arrivals struct{ *Member }

func (a arrivals) NotifyJoin(n *memberlist.Node) {
	if a.provider.add(n.Name); n.Name != a.Address() {
		a.log.Info("a worker joined", "worker", n.Name)
	}
}

func (a arrivals) NotifyLeave(n *memberlist.Node) {
	if a.provider.remove(n.Name); n.Name != a.Address() {
		a.log.Info("a worker left", "worker", n.Name)
	}
}

func (arrivals) NotifyUpdate(*memberlist.Node) {}
