package g3

import (
	"time"

	"github.com/remplictl/rempli/actors/g3/internal/adp"
	"github.com/remplictl/rempli/actors/g3/internal/lbp"
	"github.com/remplictl/rempli/actors/g3/internal/line"
	"github.com/remplictl/rempli/actors/g3/internal/lowpan"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/g3/internal/presence"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
)

// UDP ports, of those that compress best.
const (
	meterPort       = lowpan.FirstShortPort
	coordinatorPort = lowpan.FirstShortPort + 1
	presencePort    = lowpan.FirstShortPort + 2
)

// fixtures outlast a station's restarts.
type fixtures struct {
	config       *config
	band         *phy.Band
	meshSettings *adp.Settings
	cipher       *mac.Cipher
	socket       *link.Socket
	modem        *line.Modem
	flash        flash
}

// flash is all that a station remembers through a power cut.
type flash struct {
	frameCounter uint32
	adp.Numbers
	// Only with keep_membership:
	pan        uint16
	membership lbp.Membership
}

// role is what a coordinator and a meter do differently.
type role interface {
	adp.Upper
	// costToCoordinator is what its beacon says.
	costToCoordinator() uint16
	// unsecured takes an LBP message between a device and its agent.
	unsecured(in *mac.Incoming, message lbp.Message)
	heardBeacon(agent lbp.Agent)
}

// station is what a coordinator and a meter have in common.
type station struct {
	*fixtures
	role role
	cell *kernel.Cell
	port *link.Port
	mac  mac.Station
	node *adp.Node // nil until it has joined

	membership    int          // counts them, to void the timers of an earlier one
	carrying      []*link.Send // accepted and not yet answered
	beaconDue     bool
	betterBeacons int // heard since then
}

// timeout is a timer of one of the layers.
type timeout struct {
	membership int
	do         func()
}

// Now implements [mac.Clock].
func (s *station) Now() time.Duration { return s.cell.Now() }

// After implements [mac.Clock].
func (s *station) After(delay time.Duration, do func()) {
	s.cell.After(delay, &timeout{s.membership, do})
}

// Count implements [adp.Upper].
func (s *station) Count(name string, n int64) { s.socket.Observer.Count(name, n) }

func (s *station) within(span time.Duration) time.Duration {
	return time.Duration(s.cell.Rand().Int64N(int64(span) + 1))
}

func (s *station) start(r role, room int) {
	s.role, s.cell = r, s.socket.Cell
	s.port = s.socket.Open(link.Capacity{PayloadBytes: s.config.PayloadBytes, Room: room, PeerRoom: peerRoom})
	s.mac = mac.Station{
		Band: s.band, ToneMapTTL: s.config.ToneMapTTL, Modem: s.modem, Clock: s, Cipher: s.cipher, Counter: &s.flash.frameCounter,
		Acknowledged: func(neighbour mac.Short) {
			if s.node != nil {
				s.node.Router.Acknowledged(neighbour)
			}
		},
	}
	s.mac.Start(eui(s.socket.Serial), s.cell.Rand())
}

func (s *station) enter(pan uint16, given lbp.Membership) {
	s.mac.PAN = pan
	s.mac.Join(given.Address, given.GroupKey, s.config.BeaconSuppression > 0)
	s.membership++
	s.node = adp.New(s.meshSettings, &s.mac, s, s.role, &s.flash.Numbers, s.cell.Rand())
}

// handle is the default case of Receive.
func (s *station) handle(message any) {
	switch m := message.(type) {
	case *mac.Indication:
		if in, ok := s.mac.Receive(m); ok {
			s.hear(&in)
		}
	case *mac.Confirm:
		s.mac.Confirm(m)
	case *timeout:
		if m.membership == s.membership {
			m.do()
		}
	case *line.Blank:
		s.mac.Restore()
	default:
		s.port.Handle(message)
	}
}

func (s *station) hear(in *mac.Incoming) {
	switch {
	case in.Secured:
		s.node.Receive(in)
	case in.Type == mac.Data:
		body, _ := lowpan.Bootstrap.In(in.Payload)
		if message, ok := lbp.Read(body); ok {
			s.role.unsecured(in, message)
		}
	case in.Type == mac.Beacon:
		from, _ := in.From.Short()
		if cost, ok := mac.ReadBeacon(in.Payload); ok && s.node == nil {
			s.role.heardBeacon(lbp.Agent{Address: from, PAN: in.PAN, Cost: cost, LQI: in.LQI})
		} else if ok && cost <= s.role.costToCoordinator() {
			s.betterBeacons++
		}
	case s.node != nil && len(in.Payload) == 1 && in.Payload[0] == mac.BeaconRequest:
		s.answerScan()
	}
}

// answerScan sends one beacon for all requests that come before it has left.
func (s *station) answerScan() {
	if s.beaconDue {
		return
	}
	s.beaconDue, s.betterBeacons = true, 0
	s.After(s.within(beaconWindow), func() {
		if enough := s.config.BeaconSuppression; enough > 0 && s.betterBeacons >= enough {
			s.beaconDue = false
			return
		}
		s.Count("beacons", 1)
		s.mac.Send(&mac.Outgoing{
			Type: mac.Beacon, Rank: mac.Normal, Purpose: mac.ForJoining, Done: func(mac.Status) { s.beaconDue = false },
			Payload: mac.AppendBeacon(nil, s.mac.Short() == mac.Coordinator, s.role.costToCoordinator()),
		})
	})
}

// sendUnsecured carries an LBP message between a device and its agent.
func (s *station) sendUnsecured(to mac.Address, message *lbp.Message, done func(mac.Status)) {
	s.mac.Send(&mac.Outgoing{
		Type: mac.Data, To: to, Rank: mac.Management, Purpose: mac.ForJoining, Payload: message.Append(lowpan.Bootstrap.Begin()), Done: done,
	})
}

func (s *station) sendPresence(to mac.Short, message *presence.Message) {
	s.node.Send(to, presencePort, presencePort, message.Append(nil), adp.Options{Rank: mac.Management, Purpose: mac.ForKeepAlive, NoDiscovery: true})
}

// Discovered implements [adp.Upper].
func (s *station) Discovered(mac.Short, bool) {}

// nextHop is the neighbour through which data goes to a destination, or nil.
func (s *station) nextHop(destination mac.Short) *mac.Neighbour {
	if path, known := s.node.Router.Path(destination); known {
		return s.mac.Find(path.Next)
	}
	return nil
}
