package cluster

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/cluster/gate"
	"github.com/remplictl/rempli/internal/run/cluster/mesh"
	"github.com/remplictl/rempli/internal/run/engine"
)

// Credentials decide who may belong to a cluster or use it.
type Credentials struct {
	Token   string // without one, only loopback addresses are allowed
	Version string // the same build must run everywhere, or results could differ
}

// WorkerConfig says where a worker listens and whom it joins.
type WorkerConfig struct {
	Credentials
	Listen    string
	Advertise string // how others reach it, if not at Listen
	Join      string // any member; empty starts a new cluster
	Threads   int    // 0 means all cores
	Parts     plan.Parts
	Log       hclog.Logger
}

// Workers and callers are often started together, so the one that is dialled gets some time to appear.
const (
	joinPatience    = 15 * time.Second
	connectPatience = 3 * time.Second
)

// Worker is a member of a cluster, which runs the tasks of any number of callers.
type Worker struct {
	*mesh.Member
	cores *engine.Cores
	parts plan.Parts
	log   hclog.Logger

	open     context.Context // ends with Close
	dropWork context.CancelFunc
}

// StartWorker returns once the worker has joined. See [gate.IsRefusal] for its errors.
func StartWorker(ctx context.Context, config WorkerConfig) (*Worker, error) {
	g, err := gate.New(config.Token, config.Version)
	if err != nil {
		return nil, err
	}
	bind, advertise, err := config.addresses(ctx, g)
	if err != nil {
		return nil, err
	}
	w := &Worker{cores: engine.NewCores(config.Threads), parts: config.Parts, log: config.Log}
	w.open, w.dropWork = context.WithCancel(context.Background())
	if w.Member, err = mesh.StartMember(g, config.Log, bind, advertise, w.serve); err != nil {
		return nil, err
	}
	if config.Join != "" {
		if err := persist(ctx, joinPatience, func() error { return w.Join(ctx, config.Join) }); err != nil {
			w.Close()
			return nil, err
		}
		go w.StayJoined(config.Join)
	}
	return w, nil
}

// Close drops the tasks before it leaves the cluster, which can take a second,
// so that their callers start them elsewhere at once.
func (w *Worker) Close() {
	w.dropWork()
	w.Member.Close()
}

// Threads is how many the worker computes on.
func (w *Worker) Threads() int { return w.cores.Count() }

// addresses leaves advertise zero if it is the address that will be bound.
func (c *WorkerConfig) addresses(ctx context.Context, g *gate.Gate) (bind, advertise netip.AddrPort, err error) {
	if bind, err = g.Resolve(ctx, c.Listen); err != nil {
		return bind, advertise, err
	}
	switch {
	case c.Advertise != "":
		advertise, err = g.Resolve(ctx, c.Advertise)
		if err == nil && (advertise.Addr().IsUnspecified() || advertise.Port() == 0) {
			err = gate.Refusal(fmt.Sprintf("--advertise needs a host and a port that others can dial, not %s", c.Advertise))
		}
	case bind.Addr().IsUnspecified():
		if bind.Port() == 0 {
			bind = withFreePort(bind)
		}
		advertise = netip.AddrPortFrom(c.ownIP(ctx, g), bind.Port())
	}
	return bind, advertise, err
}

func withFreePort(bind netip.AddrPort) netip.AddrPort {
	listener, err := net.Listen("tcp", bind.String())
	if err != nil {
		return bind // the real attempt will say why
	}
	defer listener.Close()
	return netip.AddrPortFrom(bind.Addr(), netip.MustParseAddrPort(listener.Addr().String()).Port())
}

// ownIP is the address that routes to the member to join, or else the machine's first.
func (c *WorkerConfig) ownIP(ctx context.Context, g *gate.Gate) netip.Addr {
	if peer, err := g.Resolve(ctx, c.Join); err == nil && !peer.Addr().IsLoopback() {
		// Connecting a datagram socket looks up the route and sends nothing.
		if probe, err := net.Dial("udp", peer.String()); err == nil {
			defer probe.Close()
			return netip.MustParseAddrPort(probe.LocalAddr().String()).Addr()
		}
	}
	addresses, _ := net.InterfaceAddrs()
	for _, address := range addresses {
		if prefix, err := netip.ParsePrefix(address.String()); err == nil && prefix.Addr().IsGlobalUnicast() {
			return prefix.Addr()
		}
	}
	return netip.MustParseAddr("127.0.0.1")
}

// persist repeats an attempt until it succeeds, is refused or has had its time.
func persist(ctx context.Context, patience time.Duration, attempt func() error) error {
	for deadline := time.Now().Add(patience); ; {
		err := attempt()
		if err == nil || gate.IsRefusal(err) || time.Now().After(deadline) || !sleep(ctx, 100*time.Millisecond) {
			return err
		}
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
