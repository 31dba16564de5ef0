package g3

import (
	"encoding/binary"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/g3/internal/lbp"
	"github.com/remplictl/rempli/actors/g3/internal/lowpan"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/presence"
	"github.com/remplictl/rempli/actors/link"
)

const (
	panID = 0x781D

	lastAddress = 0x7FFF
	// addressBlock is how far each restart of the coordinator moves the first
	// address that it gives, away from those that meters may still hold.
	addressBlock = 4099
)

// coordinator is the master's actor.
type coordinator struct {
	station
	masterKey, groupKey mac.Key

	server      lbp.Server
	bySerial    map[uint32]*member
	byAddress   map[mac.Short]*member
	lastGiven   mac.Short
	hops        int // of all that are logged in, added up
	broadcasts  uint32
	lastSession uint16
}

func (c *coordinator) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *actor.Started:
		c.begin()
	case *link.Send:
		c.send(m)
	case *silent:
		c.logOut(m.member, "it fell silent")
	default:
		c.handle(m)
	}
}

func (c *coordinator) boot() uint16 { return uint16(c.cell.Incarnation()) }

func (c *coordinator) begin() {
	c.start(c, coordinatorRoom)
	c.enter(panID, lbp.Membership{GroupKey: c.groupKey})
	c.bySerial, c.byAddress = map[uint32]*member{}, map[mac.Short]*member{}
	c.lastGiven = mac.Short(int(c.boot()-1) * addressBlock % lastAddress)
	c.server = lbp.Server{
		EUI: eui(c.socket.Serial), GroupKey: c.groupKey, AtOnce: c.config.JoinsAtOnce, Random: c.cell.Rand(),
		Key: func(device uint64) mac.Key { return lbp.DeviceKey(c.masterKey, device) }, Address: c.giveAddress,
	}
	if c.boot() > 1 {
		for _, delay := range []time.Duration{time.Second, time.Minute} {
			c.After(delay, func() { c.callRoll(lowpan.AllNodes) })
		}
	}
}

func (c *coordinator) send(send *link.Send) {
	if !c.port.Accept(send) {
		return
	}
	if send.Peer != link.Broadcast {
		m := c.bySerial[send.Peer]
		c.carry(send, m.address, send.Data, func(bool) {})
		return
	}
	c.broadcasts++
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16(nil, c.boot()), c.broadcasts)
	c.carry(send, lowpan.AllNodes, append(header, send.Data...), func(bool) {})
}

// Datagram implements [adp.Upper].
func (c *coordinator) Datagram(d *lowpan.Datagram, hops int) {
	switch m := c.byAddress[d.From]; {
	case d.ToPort == presencePort:
		if hello, ok := presence.Read(d.Payload); ok && hello.Type == presence.Hello {
			c.greet(d.From, &hello, hops)
		}
	case m != nil && m.loggedIn:
		c.heardFrom(m, hops)
		c.port.Update(m.Peer)
		c.port.Deliver(m.Serial, d.Payload, false)
	case c.reaches(d.From):
		c.callRoll(d.From)
	}
}

// reaches reports whether there is a route. The keep-alive never has the coordinator
// seek one, since it may ask for few; a meter that gets no answer seeks it instead.
func (c *coordinator) reaches(address mac.Short) bool {
	_, known := c.node.Router.Path(address)
	return known
}

// Routed implements [adp.Upper].
func (c *coordinator) Routed(mac.Short) {}

func (c *coordinator) costToCoordinator() uint16 { return 0 }

func (c *coordinator) heardBeacon(lbp.Agent) {}

func (c *coordinator) unsecured(in *mac.Incoming, message lbp.Message) {
	if answer := c.serve(&message); answer != nil {
		c.sendUnsecured(in.From, answer, nil)
	}
}

// Bootstrap implements [adp.Upper].
func (c *coordinator) Bootstrap(agent mac.Short, message lbp.Message) {
	if answer := c.serve(&message); answer != nil {
		c.node.SendBootstrap(agent, answer)
	}
}

func (c *coordinator) serve(message *lbp.Message) *lbp.Message {
	if message.Type != lbp.Joining {
		return nil
	}
	answer := c.server.Handle(message, c.Now())
	switch {
	case answer == nil:
	case answer.Type == lbp.Accepted:
		c.Count("joins", 1)
	case answer.Type == lbp.Decline:
		c.Count("joins_declined", 1)
	}
	return answer
}
