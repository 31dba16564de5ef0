package topologies

import (
	"net"
	"strconv"

	"github.com/remplictl/rempli/internal/plan"
)

func (l *loader) decodeTunnel(b *block) {
	b.require("listen", "node", "connect")
	tunnel := plan.Tunnel{Name: b.name()}
	b.listenAddress("listen", &tunnel.Listen)
	b.address("connect", &tunnel.Connect, 1)
	switch nodes, _ := l.selectDevices(b, "node", plan.Node, plan.Bridge); {
	case len(nodes) == 1:
		tunnel.Node = nodes[0]
	case len(nodes) > 1:
		b.errorf("node", "a tunnel ends at one node, and this names %d.", len(nodes))
	case l.errors == 0 && b.has("node"):
		b.errorf("node", "a tunnel ends at one node, and this names none.")
	}
	l.plan.Tunnels = append(l.plan.Tunnels, tunnel)
}

// address takes host:port. Without a host it is loopback.
func (b *block) address(name string, into *string, leastPort uint64) (port uint64, ok bool) {
	var text string
	if !b.text(name, &text) {
		return 0, false
	}
	host, portText, err := net.SplitHostPort(text)
	if err == nil {
		port, err = strconv.ParseUint(portText, 10, 16)
	}
	if err != nil || port < leastPort {
		b.errorf(name, `%s must be a host and a port from %d to 65535, such as "127.0.0.1:5020", not %.80q.`, name, leastPort, text)
		return 0, false
	}
	if host == "" {
		host = "127.0.0.1"
	}
	*into = net.JoinHostPort(host, strconv.FormatUint(port, 10))
	return port, true
}

type listener string

// listenAddress is an address that nothing else in the file listens on. Port 0 picks a free one.
func (b *block) listenAddress(name string, into *string) {
	if port, ok := b.address(name, into, 0); ok && port != 0 {
		b.claimAddress(name, *into)
	}
}

func (b *block) claimAddress(name, address string) bool {
	if line, taken := b.loader.memo[listener(address)]; taken {
		b.errorf(name, "duplicate address: line %d already listens on %s.", line, address)
		return false
	}
	b.loader.memo[listener(address)] = b.place(name).Start.Line
	return true
}
