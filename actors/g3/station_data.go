package g3

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/adp"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/link"
)

const (
	peerRoom        = 4
	coordinatorRoom = 16

	// broadcastHeaderBytes hold the coordinator's boot counter and the broadcast's number.
	broadcastHeaderBytes = 6
)

var ranks = [link.Priorities]mac.Rank{mac.Critical, mac.Urgent, mac.Normal, mac.Background}

// carry sends what the port has accepted, and tells done how its first hop went.
func (s *station) carry(send *link.Send, to mac.Short, payload []byte, done func(ok bool)) {
	fromPort, toPort := uint16(coordinatorPort), uint16(meterPort)
	if to == mac.Coordinator {
		fromPort, toPort = toPort, fromPort
	}
	s.carrying = append(s.carrying, send)
	options := adp.Options{Rank: ranks[send.Priority], Expires: send.Expires}
	// The coordinator confirms every meter's alarms, and with one station's share of the line it would fall behind them.
	options.HighPriority = send.Priority == link.Critical ||
		send.Priority == link.Emergency && (s.config.EmergencyHighPriority || to != mac.Coordinator)
	options.Done = func(ok bool) {
		s.carrying = slices.DeleteFunc(s.carrying, func(other *link.Send) bool { return other == send })
		s.port.Done(send, ok)
		done(ok)
	}
	s.node.Send(to, fromPort, toPort, payload, options)
}

// transit is the time of a full frame to a peer. Only the mode of the first hop
// is known, so the others count as ROBO.
func (s *station) transit(peer mac.Short, hops int) time.Duration {
	first := s.band.Sturdiest()
	if next := s.nextHop(peer); next.Measured() {
		first = next.Scheme
	}
	bytes := min(s.config.PayloadBytes, mac.MaxPayloadBytes)
	return hopTime(s.band, first, bytes) + time.Duration(hops-1)*hopTime(s.band, s.band.Sturdiest(), bytes)
}
