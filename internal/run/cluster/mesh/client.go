package mesh

import (
	"context"
	"crypto/rand"
	"io"
	"net"
	"net/netip"

	"github.com/asynkron/protoactor-go/cluster"
	"github.com/hashicorp/go-hclog"

	"github.com/remplictl/rempli/internal/run/cluster/gate"
)

// visitorPrefix begins the address that a client makes up for one visit.
const visitorPrefix = "caller-"

// Client is a process that uses a cluster without being a member.
type Client struct{ node }

// StartClient binds a loopback port, because Proto.Actor must listen somewhere.
// Only the client itself connects to it, through the gate like anyone else.
func StartClient(g *gate.Gate, log hclog.Logger) (*Client, error) {
	c := &Client{node{gate: g, log: log}}
	return c, c.start(netip.MustParseAddrPort("127.0.0.1:0"), "", (*cluster.Cluster).StartClient)
}

// Close ends every visit.
func (c *Client) Close() { c.close() }

// Visit opens a link to the member at address, and returns the address by which
// the cluster knows that member. A client pays one visit at a time to an address.
func (c *Client) Visit(ctx context.Context, address string) (link *Link, member string, err error) {
	name := visitorPrefix + rand.Text() + ":0"
	outer, member, err := c.gate.Dial(ctx, address, gate.Callback, name)
	if err != nil {
		return nil, "", err
	}
	inner, _, err := c.gate.Dial(ctx, c.Address(), gate.Actors, member)
	if err != nil {
		outer.Close()
		return nil, "", err
	}
	c.provider.add(address)
	link = c.Open(name, address, name)
	pour := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		link.fail(errDisconnected)
	}
	go pour(inner, outer)
	go pour(outer, inner)
	context.AfterFunc(link.ctx, func() {
		c.provider.remove(address)
		inner.Close()
		outer.Close()
	})
	return link, member, nil
}
