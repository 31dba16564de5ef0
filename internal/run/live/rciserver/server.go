package rciserver

import (
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"github.com/remplictl/rempli/devices/rci"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/gate"
)

const (
	maxChannels = 512
	// maxPipelined commands of a channel are unanswered at most. Then it is not read until one is.
	maxPipelined = 1024
	// Payloads beyond smallPayloadBytes share maxArrivingBytes while they are read.
	smallPayloadBytes, maxArrivingBytes = 64 << 10, 100 << 20
	// What clients have yet to take.
	maxChannelBacklogBytes, maxBacklogBytes = 64 << 20, 256 << 20
	// slowestBytesPerSecond earns a large message more time.
	slowestBytesPerSecond = 256 << 10
	// farewell is how long a channel that is being closed has to take its last words.
	farewell = time.Second
)

// Server is every RCI port of a network.
type Server struct {
	network *live.Network
	token   gate.Token
	// patience is how long a client may take to begin, to finish a message or to take the next bytes.
	patience time.Duration

	crowd             gate.Crowd
	arriving, backlog atomic.Int64
}

// New makes a server without ports.
func New(network *live.Network, token gate.Token) *Server {
	return &Server{network: network, token: token, patience: 10 * time.Second, crowd: gate.Crowd{Limit: maxChannels}}
}

// Serve takes over a listener for one device, or with live.HeadEnd for the shared port.
func (s *Server) Serve(listener net.Listener, device int) {
	s.crowd.Serve(listener, func(conn net.Conn) { newChannel(s, conn, device).serve() }, func(conn net.Conn) {
		// This fits the buffer of a new socket.
		_, _ = errorMessage(0, &rci.Error{Reason: "busy", Text: fmt.Sprintf("%d channels are open already", s.crowd.Limit)}).WriteTo(conn)
	})
}

// Channels counts those that are open.
func (s *Server) Channels() int {
	open, _ := s.crowd.Count()
	return open
}

// Close is for when the network has ended. Clients first get the replies that are still queued.
func (s *Server) Close() { s.crowd.Close(2 * farewell) }
