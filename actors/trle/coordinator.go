package trle

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
)

// coordinatorRoom is how many frames of one priority the PAN coordinator takes.
const coordinatorRoom = 256

// coordinator is the actor of the PAN coordinator.
type coordinator struct {
	station
	members   []*member // in the order in which they first asked
	bySerial  map[uint32]*member
	byAddress map[uint16]*member

	// Devices see only a few of the association responses, so broadcasts are numbered apart.
	responseSequence, broadcastSequence uint8

	beacon      beaconDue
	beaconTimer kernel.Timer
}

func newCoordinator(h *hardware) *coordinator {
	return &coordinator{station: station{hardware: h}, bySerial: map[uint32]*member{}, byAddress: map[uint16]*member{}}
}

func (c *coordinator) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *actor.Started:
		c.startPAN()
	case *beaconDue:
		c.beginCycle(m.turn)
	case *radio.Reception:
		c.receive(m)
	case *link.Send:
		c.send(m)
	default:
		c.handle(m)
	}
}

// startPAN is MLME-START. Each start takes a new PAN identifier, which voids
// every address given out before.
func (c *coordinator) startPAN() {
	c.start(c, coordinatorRoom)
	c.pan = uint16((kernel.Mix(uint64(c.socket.Serial), 0)>>1 + uint64(c.cell.Incarnation())) % frame.Everyone)
	c.pib.trleEnabled = c.capable
	c.scheduleBeacon(&c.beaconTimer, &c.beacon)
}

func (c *coordinator) beginCycle(t cycle.Turn) {
	active := 0
	for _, m := range c.members {
		if m.active && c.cell.Now()-m.heardAt > c.silence(m.Hops) {
			c.dismiss(m, "it went silent")
		}
		if m.active {
			active++
		}
	}
	c.sendBeacon(t, c.beaconsAround(nil))
	c.scheduleBeacon(&c.beaconTimer, &c.beacon)
	c.listenIn(c.schedule.Superframes*c.config.PrioritizedSlots + active*c.config.BidirectionalSlots)
}

// Awake implements radio.Listener.
func (c *coordinator) Awake(t cycle.Turn) bool {
	if c.schedule.Way(t) == cycle.Outward {
		return false
	}
	return c.schedule.Kind(t) == cycle.Prioritized || c.activeAt(c.ownerOfIncoming(t)) != nil
}

func (c *coordinator) receive(rx *radio.Reception) {
	switch {
	case !c.catches(rx):
	case rx.LinkAck:
		c.acknowledged(rx)
	case rx.Destination != frame.ShortAddress(coordinatorAddress) || !c.adjacent(rx):
	case rx.Source.Mode == frame.Extended:
		if request, ok := rx.AssociationRequest(); ok && !c.outboxFull() {
			c.acknowledge(rx)
			c.associate(rx, request)
		}
	default:
		if m := c.activeAt(uint16(rx.Source.Value)); m != nil && c.inOwnSlot(rx, m.address) {
			c.acknowledge(rx)
			c.fromMember(m, rx)
		}
	}
}

func (c *coordinator) fromMember(m *member, rx *radio.Reception) {
	if m.heardAt = c.cell.Now(); m.inner == nil {
		m.lqi = rx.LQI
	}
	if m.seen.isCopy(rx.Frame) {
		return
	}
	if header, _, ok := readData(rx.Frame); ok {
		c.logIn(m, header)
		if header.flags&keepAliveFlag != 0 {
			c.sendKeepAlive(&m.peer)
		}
	}
	if m.loggedIn {
		c.fromPeer(&m.peer, rx)
	}
}

// logIn waits for a device's first data frame, which has its status and shows
// that the association response reached it.
func (c *coordinator) logIn(m *member, header dataHeader) {
	if m.Status = header.word; m.loggedIn {
		c.port.Update(m.Peer)
		return
	}
	if !c.pib.trleEnabled && header.flags&relayedFlag != 0 {
		m.Hops = 2 // a repeater is transparent to this coordinator
	}
	m.loggedIn, m.hasTRLE, m.Transit = true, header.flags&trleFlag != 0, c.transit(m.Hops)
	c.port.Login(m.Peer)
	if m.inner != nil {
		c.socket.Observer.Parent(m.Serial, m.inner.Serial)
	} else if m.Hops == 1 {
		c.socket.Observer.Parent(m.Serial, c.socket.Serial)
	}
}

func (c *coordinator) send(send *link.Send) {
	switch {
	case !c.port.Accept(send):
	case send.Peer != link.Broadcast:
		c.deliver(send)
	default:
		c.broadcastSequence++
		c.post(&entry{
			frame: frame.Frame{
				Type: frame.Data, Sequence: c.broadcastSequence, PAN: c.pan, Payload: dataHeader{}.with(send.Data),
				Destination: frame.ShortAddress(frame.Everyone), Source: frame.ShortAddress(coordinatorAddress),
			},
			rank: trafficRank + rank(send.Priority), done: func(ok bool) { c.port.Done(send, ok) },
		})
	}
}

func (c *coordinator) peerWith(serial uint32) *peer {
	if m := c.bySerial[serial]; m != nil && m.loggedIn {
		return &m.peer
	}
	return nil
}

func (c *coordinator) word(p *peer) uint16 { return uint16(p.Hops) }

func (c *coordinator) configuration() []frame.DeviceDescriptor {
	list := []frame.DeviceDescriptor{{Inner: frame.Everyone}}
	for _, m := range c.members {
		if m.active {
			list = append(list, c.describe(m.address, m.innerAddress(), m.RelayOnly, m.placement, m.lqi))
		}
	}
	return list
}

func (c *coordinator) neighbours() (list []frame.Neighbour) {
	for _, m := range c.members {
		if m.active && m.RelayOnly && m.inner == nil {
			list = append(list, neighbour(m.address, m.lqi))
		}
	}
	return list
}
