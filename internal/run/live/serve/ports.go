package serve

import (
	"cmp"
	"errors"
	"fmt"
	"net"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/meterports"
)

// Access says where a network listens, besides the addresses in its topology, and for whom.
type Access struct {
	Control string // a free loopback port if empty
	RCI     string // a free port on the host of Control if empty
	Token   gate.Token
	// OpenTunnels lets tunnels and meters listen beyond loopback. Their clients cannot show a token.
	OpenTunnels bool
}

// Ports are a network's listeners. They are opened before anything else is done, since one may be taken.
type Ports struct {
	token        gate.Token
	control, rci net.Listener
	exposed      map[int]net.Listener // by device
	tunnels      []net.Listener
	meters       *meterports.Ports
	all          []net.Listener
}

// Open opens every port or none.
func Open(p *plan.Plan, access Access) (*Ports, error) {
	ports := &Ports{token: access.Token, exposed: map[int]net.Listener{}}
	var failure error
	open := func(what, address string, anywhere bool, otherwise string) net.Listener {
		if failure != nil {
			return nil
		}
		listener, err := gate.Listen(address, anywhere)
		switch {
		case errors.Is(err, gate.ErrBeyondLoopback):
			failure = fmt.Errorf("%s: %w, %s", what, err, otherwise)
		case err != nil:
			failure = fmt.Errorf("%s: %w", what, err)
		default:
			ports.all = append(ports.all, listener)
		}
		return listener
	}
	guarded := func(what, address string) net.Listener {
		return open(what, address, access.Token != "", "so it needs a token. Set "+gate.TokenVariable+" to a secret that clients must show, or use 127.0.0.1")
	}
	// The topology's fixed ports come first, or a free port might take one of them.
	for i := range p.Tunnels {
		ports.tunnels = append(ports.tunnels, open(fmt.Sprintf("tunnel %q", p.Tunnels[i].Name), p.Tunnels[i].Listen, access.OpenTunnels && access.Token != "",
			"and a tunnel cannot ask its clients for a token. Use 127.0.0.1, or to let in whoever reaches that port, set "+gate.TokenVariable+" and add --open-tunnels"))
	}
	if failure == nil {
		ports.meters, failure = meterports.Open(p, func(what, address string) (net.Listener, error) {
			listener := open(what, address, access.OpenTunnels && access.Token != "",
				"and a meter cannot ask its clients for a token. Use 127.0.0.1, or to let in whoever reaches that port, set "+gate.TokenVariable+" and add --open-tunnels")
			return listener, failure
		})
	}
	for i := range p.Devices {
		if d := &p.Devices[i]; d.Expose != "" {
			ports.exposed[i] = guarded(fmt.Sprintf("expose of %q", d.Name), d.Expose)
		}
	}
	if ports.control = guarded("--listen", cmp.Or(access.Control, ":0")); failure == nil {
		host, _, _ := net.SplitHostPort(ports.control.Addr().String())
		ports.rci = guarded("--rci", cmp.Or(access.RCI, net.JoinHostPort(host, "0")))
	}
	if failure != nil {
		ports.Close()
		return nil, failure
	}
	return ports, nil
}

// Close frees the ports, whether or not they have been served.
func (p *Ports) Close() {
	for _, listener := range p.all {
		listener.Close()
	}
}
