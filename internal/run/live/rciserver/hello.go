package rciserver

import (
	"errors"
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/devices/rci"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/gate"
	"github.com/remplictl/rempli/internal/run/live/world"
)

var errToken = &rci.Error{Reason: "unauthorised", Text: "begin with a hello whose token is the network's " + gate.TokenVariable}

// greet takes a channel's first message.
func (c *channel) greet(m *rci.Message) error {
	var hello struct {
		rci.Hello     `msgpack:",inline"`
		Notifications bool `msgpack:"notifications"`
	}
	if len(m.Payload) > 0 {
		if err := m.Decode(&hello); err != nil {
			return err
		}
	}
	if !c.token.Admits(hello.Token) {
		return errToken
	} else if err := c.choose(hello.Device); err != nil {
		return &rci.Error{Reason: string(world.Refused), Text: err.Error()}
	}
	welcome, devices := &rci.Message{Kind: rci.KindSuccess, ID: m.ID}, c.network.AccessPoints
	if c.device != live.HeadEnd {
		welcome.Address, devices = c.network.Plan.Devices[c.device].Address, []int{c.device}
	}
	accept := func() { c.out.add(&letter{message: welcome}) }
	if !hello.Notifications {
		accept()
	} else if err := c.listen(devices, accept); err != nil {
		return err
	}
	c.begun = true
	return nil
}

func (c *channel) choose(name string) error {
	if name == "" {
		return nil
	}
	device, err := c.network.Named(name)
	if err != nil {
		return err
	}
	switch chosen := &c.network.Plan.Devices[device]; {
	case c.device != live.HeadEnd && c.device != device:
		return fmt.Errorf("this port serves only %q", c.network.Plan.Devices[c.device].Name)
	case chosen.Kind != plan.AccessPoint && chosen.Expose == "":
		return fmt.Errorf(`the topology does not expose %q. Give its block the attribute expose = ":0"`, name)
	}
	c.device = device
	return nil
}

// listen tries for a moment, since a client that reconnects can be ahead of the news that it had left.
func (c *channel) listen(devices []int, accept func()) error {
	const attempts = 10
	for attempt := 1; ; attempt++ {
		stop, err := c.network.Listen(devices, accept, c.notify)
		switch {
		case err == nil:
			c.stopListening = stop
			return nil
		case errors.Is(err, world.Stopped):
			return explain(world.Stopped)
		case attempt == attempts:
			return &rci.Error{Reason: "busy", Text: err.Error()}
		}
		time.Sleep(farewell / attempts / 2)
	}
}

var notifications = map[transport.Service]rci.Kind{
	transport.Request: rci.NotifyRequest, transport.Send: rci.NotifySend, transport.Multicast: rci.NotifyMulticast, transport.Alarm: rci.NotifyAlarm,
}

func (c *channel) notify(notice *world.Notice) {
	name := c.network.Plan.Devices[notice.Device].Name
	l := &letter{}
	switch in, route := notice.Indication, notice.Route; {
	case in != nil:
		l.message = &rci.Message{
			Kind: notifications[in.Service], Priority: rci.Priority(in.Priority + 1), MaybeRepeat: in.MaybeRepeat, FromTraffic: notice.FromTraffic,
			Application: uint16(notice.Application), ID: notice.Transaction, Address: in.From, Payload: in.Data,
		}
	case route != nil:
		l.message = &rci.Message{Kind: rci.NotifyRoute, Address: c.network.WithSerial(route.Serial).Address}
		l.fields = func() any { return rci.RouteChange{AccessPoint: name, Via: route.Via, Exists: route.Exists} }
	default:
		l.message, l.fields = &rci.Message{Kind: rci.NotifyReset}, func() any { return name }
	}
	c.out.add(l)
}
