package gate

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/remplictl/rempli/internal/text/errno"
)

// TokenVariable is the environment variable that holds the secret.
const TokenVariable = "REMPLI_TOKEN"

// Token is the secret that clients must show. The empty token admits everyone.
type Token string

// Admits compares in constant time.
func (t Token) Admits(shown string) bool {
	want, got := sha256.Sum256([]byte(t)), sha256.Sum256([]byte(shown))
	return t == "" || subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

// IsLoopback reports whether a host, which is not looked up, is sure to be this machine.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.Unmap().IsLoopback()
}

// Complete makes host:port of an address whose host, if left out, is loopback.
func Complete(address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = "", address
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", fmt.Errorf("%.80q is not a host and a port, such as 127.0.0.1:7000", address)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port), nil
}

// ErrBeyondLoopback refuses an address that other machines could reach.
var ErrBeyondLoopback = errors.New("is not a loopback address")

// Listen opens a port. The address must be loopback unless anywhere is set.
func Listen(address string, anywhere bool) (net.Listener, error) {
	address, err := Complete(address)
	if err != nil {
		return nil, err
	}
	if host, _, _ := net.SplitHostPort(address); !anywhere && !IsLoopback(host) {
		return nil, fmt.Errorf("%s %w", address, ErrBeyondLoopback)
	}
	listener, err := net.Listen("tcp", address)
	if errno.AddressInUse.Caused(err) {
		return nil, fmt.Errorf("the port of %s is already in use. Stop what listens there (`remplictl down`, if it is a live network), or choose another; port 0 takes any free one", address)
	} else if failed, ok := errors.AsType[*net.OpError](err); ok {
		return nil, fmt.Errorf("cannot listen on %s: %w", address, failed.Err)
	}
	return listener, err
}

// Reachable is the address at which a program on this machine finds a listener.
func Reachable(listener net.Listener) string {
	if at, err := netip.ParseAddrPort(listener.Addr().String()); err == nil && at.Addr().IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", strconv.Itoa(int(at.Port())))
	}
	return listener.Addr().String()
}

// Crowd is the connections of one server. The zero value with a Limit is ready.
type Crowd struct {
	Limit int

	mutex     sync.Mutex
	listeners []net.Listener
	present   map[net.Conn]bool
	total     int64
	closed    bool
	running   sync.WaitGroup
}

// Serve hands each connection to serve in a goroutine of its own, and closes it
// afterwards. Those beyond the limit go to refuse, which must not block.
func (c *Crowd) Serve(listener net.Listener, serve, refuse func(net.Conn)) {
	c.listeners = append(c.listeners, listener)
	c.running.Go(func() {
		for {
			conn, err := listener.Accept()
			switch {
			case errors.Is(err, net.ErrClosed):
				return
			case err != nil:
				time.Sleep(50 * time.Millisecond) // out of file descriptors, most likely
			case c.enter(conn):
				c.running.Go(func() {
					defer c.leave(conn)
					serve(conn)
				})
			default:
				refuse(conn)
				conn.Close()
			}
		}
	})
}

func (c *Crowd) enter(conn net.Conn) bool {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed || len(c.present) >= c.Limit {
		return false
	}
	if c.present == nil {
		c.present = map[net.Conn]bool{}
	}
	c.present[conn] = true
	c.total++
	return true
}

func (c *Crowd) leave(conn net.Conn) {
	conn.Close()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	delete(c.present, conn)
}

// Count returns the connections that are open, and all that there have been.
func (c *Crowd) Count() (open int, total int64) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return len(c.present), c.total
}

// Close stops listening, gives the connections a while to end, then closes them and waits.
func (c *Crowd) Close(grace time.Duration) {
	for _, listener := range c.listeners {
		listener.Close()
	}
	impatience := time.AfterFunc(grace, func() {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		c.closed = true
		for conn := range c.present {
			conn.Close()
		}
	})
	c.running.Wait()
	impatience.Stop()
}
