package meterports

import (
	"fmt"
	"net"
	"sync"
	"sync/atomic"

	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/world"
)

// maxWarnings keeps hundreds of meters from flooding the terminal. The status has the counts.
const maxWarnings = 20

// Server is the meters' ports at work.
type Server struct {
	network   *live.Network
	addresses map[string]string
	crowd     gate.Crowd

	mutex      sync.Mutex
	clients    map[int]map[*connection]bool // by device
	lastNumber uint32
	warned     map[string]bool

	answered, failed, turnedAway atomic.Int64
}

// Status is where the meters are served, and the figures so far.
type Status struct {
	Addresses  map[string]string `json:"addresses"` // by device
	Open       int               `json:"open"`
	Answered   int64             `json:"answered"` // APDUs
	Failed     int64             `json:"failed"`   // connections that were reset
	TurnedAway int64             `json:"turned_away"`
}

// Serve takes over the ports. The network must not be running yet.
func (ports *Ports) Serve(network *live.Network) *Server {
	s := &Server{
		network: network, addresses: map[string]string{}, crowd: gate.Crowd{Limit: ports.room},
		clients: map[int]map[*connection]bool{}, warned: map[string]bool{},
	}
	meters := len(ports.listeners)
	if ports.room < min(meters, maxConnections) {
		network.Warn(fmt.Sprintf("the limit on open files leaves room for %d connections to the %d meters at once. %s.", ports.room, meters, remedy(meters)))
	}
	turnAway := func(client net.Conn) {
		reset(client)
		if s.turnedAway.Add(1) == 1 {
			network.Warn(fmt.Sprintf("a client of a meter was turned away, since %d connections are open and there is no room for more. %s.", ports.room, remedy(meters)))
		}
	}
	for device, listener := range ports.listeners {
		s.addresses[network.Plan.Devices[device].Name] = listener.Addr().String()
		s.crowd.Serve(listener, func(client net.Conn) { s.carry(device, client) }, turnAway)
	}
	network.OnPush = s.pushed
	return s
}

// Close is for when the network has ended.
func (s *Server) Close() { s.crowd.Close(0) }

// Status is nil if no meter is served.
func (s *Server) Status() *Status {
	if len(s.addresses) == 0 {
		return nil
	}
	open, _ := s.crowd.Count()
	return &Status{s.addresses, open, s.answered.Load(), s.failed.Load(), s.turnedAway.Load()}
}

func (s *Server) enter(c *connection) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.clients[c.device] == nil {
		s.clients[c.device] = map[*connection]bool{}
	}
	s.lastNumber++
	c.number, s.clients[c.device][c] = s.lastNumber, true
}

func (s *Server) leave(c *connection) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	delete(s.clients[c.device], c)
}

// pushed runs in the network's goroutine. It gives a meter's alarm to the clients that are connected to it.
func (s *Server) pushed(notice *world.Notice) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for c := range s.clients[s.network.WithAddress(notice.Indication.From)] {
		select {
		case c.pushes <- notice.Indication.Data:
		default:
		}
	}
}

// warn says each thing once.
func (s *Server) warn(device int, text string) {
	text = fmt.Sprintf("the port of %s: %s.", s.network.Plan.Devices[device].Name, text)
	s.mutex.Lock()
	isNews := !s.warned[text] && len(s.warned) < maxWarnings
	if isNews {
		s.warned[text] = true
	}
	s.mutex.Unlock()
	if isNews {
		s.network.Warn(text)
	}
}

// reset makes the coming Close an error for the client.
func reset(client net.Conn) {
	if tcp, ok := client.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0)
	}
}
