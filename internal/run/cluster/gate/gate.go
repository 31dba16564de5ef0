package gate

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"time"
)

// TokenVariable is the environment variable that holds a cluster's secret.
const TokenVariable = "REMPLI_TOKEN"

// Purpose is what a connection carries.
type Purpose string

// The purposes.
const (
	Actors        Purpose = "actors"         // Proto.Actor's messages, from the dialler
	Callback      Purpose = "callback"       // the same, to the dialler
	GossipPackets Purpose = "gossip-packets" // memberlist's datagrams, as frames
	GossipStream  Purpose = "gossip-stream"  // one of memberlist's exchanges
)

// handshakeTime is how long the other end gets to prove itself.
const handshakeTime = 5 * time.Second

// Refusal is an error that trying again will not mend.
type Refusal string

func (r Refusal) Error() string { return string(r) }

func refusef(format string, args ...any) error { return Refusal(fmt.Sprintf(format, args...)) }

// IsRefusal reports whether err holds a Refusal.
func IsRefusal(err error) bool {
	_, is := errors.AsType[Refusal](err)
	return is
}

// Gate holds one process's credentials.
type Gate struct {
	tls     *tls.Config
	version string
	secret  bool
}

// New derives the credentials. With an empty token, only loopback addresses are allowed.
func New(token, version string) (*Gate, error) {
	config, err := tlsConfig(token)
	return &Gate{tls: config, version: version, secret: token != ""}, err
}

// Resolve turns HOST:PORT into an address that may be bound or dialled. An empty host is every interface.
func (g *Gate) Resolve(ctx context.Context, address string) (netip.AddrPort, error) {
	host, portText, splitErr := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if splitErr != nil || portErr != nil {
		return netip.AddrPort{}, refusef("%q is no address: write HOST:PORT, such as 127.0.0.1:7400", address)
	}
	ip := netip.IPv4Unspecified()
	if host != "" {
		ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
		if err != nil {
			return netip.AddrPort{}, err
		}
		ip = ips[max(slices.IndexFunc(ips, func(ip netip.Addr) bool { return ip.Unmap().Is4() }), 0)].Unmap()
	}
	if !ip.IsLoopback() && !g.secret {
		return netip.AddrPort{}, refusef("%s is not a loopback address, so it needs a secret: set %s to the same long random text for every worker and caller", address, TokenVariable)
	}
	return netip.AddrPortFrom(ip, uint16(port)), nil
}

// Dial connects to a gate, and returns the address by which the cluster knows its owner.
func (g *Gate) Dial(ctx context.Context, address string, purpose Purpose, from string) (net.Conn, string, error) {
	ctx, cancel := context.WithTimeout(ctx, handshakeTime)
	defer cancel()
	resolved, err := g.Resolve(ctx, address)
	if err != nil {
		return nil, "", err
	}
	raw, err := new(net.Dialer).DialContext(ctx, "tcp", resolved.String())
	if err != nil {
		return nil, "", fmt.Errorf("no worker answers at %s: %w", address, rootCause(err))
	}
	keep := context.AfterFunc(ctx, func() { raw.Close() })
	conn := tls.Client(raw, g.tls)
	var answer Hello
	if err = writeHello(conn, Hello{g.version, purpose, from}); err == nil {
		answer, err = readHello(conn)
	}
	switch {
	case !keep():
		err = fmt.Errorf("%s took the connection but did not answer", address)
	case errors.Is(err, errOtherKey):
		err = refusef("the worker at %s has another token: %s must be the same for every worker and caller", address, TokenVariable)
	case err != nil:
		err = fmt.Errorf("what listens at %s does not answer as a remplictl worker: %w", address, rootCause(err))
	case answer.Version != g.version:
		err = refusef("the worker at %s runs remplictl %s, and this is %s: a cluster needs one version throughout", address, answer.Version, g.version)
	default:
		return conn, answer.Address, nil
	}
	raw.Close()
	return nil, "", err
}

// Admit is the other end of Dial. The caller closes raw after an error.
func (g *Gate) Admit(raw net.Conn, own string) (net.Conn, Hello, error) {
	timer := time.AfterFunc(handshakeTime, func() { raw.Close() })
	defer timer.Stop()
	conn := tls.Server(raw, g.tls)
	hello, err := readHello(conn)
	if err != nil {
		return nil, hello, fmt.Errorf("it did not show the token: %w", rootCause(err))
	}
	if err := writeHello(conn, Hello{Version: g.version, Address: own}); err != nil {
		return nil, hello, err
	}
	if hello.Version != g.version {
		return nil, hello, fmt.Errorf("it runs version %.80q", hello.Version)
	}
	return conn, hello, nil
}

// rootCause drops the addresses and system calls that net wraps around an error.
func rootCause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}
