package rciserver

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/devices/rci"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live"
	"github.com/remplictl/rempli/internal/run/live/world"
)

const maxMulticastTargets = 200_000

var services = map[rci.Kind]transport.Service{
	rci.KindRequest: transport.Request, rci.KindSend: transport.Send, rci.KindMulticast: transport.Multicast,
	rci.KindStatus: transport.Status, rci.KindLogins: transport.Logins, rci.KindAlarm: transport.Alarm,
}

func explain(reason world.Reason) *rci.Error {
	return &rci.Error{Reason: string(reason), Text: reason.Error()}
}

func refusal(format string, args ...any) error {
	return &rci.Error{Reason: string(world.Refused), Text: fmt.Sprintf(format, args...)}
}

// verdict is the reply to a command that has nothing to return.
func verdict(err error) *letter {
	if err == nil {
		return &letter{message: &rci.Message{Kind: rci.KindSuccess}}
	}
	told, ok := errors.AsType[*rci.Error](err)
	if !ok {
		told = explain(world.ReasonOf(err))
	}
	return &letter{message: errorMessage(0, told)}
}

// perform has answer called exactly once, now or later.
func (c *channel) perform(m *rci.Message, kept bool, answer func(*letter)) {
	err := c.vet(m)
	switch {
	case err != nil:
	case !kept:
		err = world.QueueFull
	case m.Kind == rci.KindRespond:
		err = c.network.Apply(&world.Input{Response: &world.Response{Device: c.device, Transaction: m.Address, Data: m.Payload}})
	case m.Kind == rci.KindSetStatus:
		err = c.setStatus(m)
	default:
		if err = c.issue(m, answer); err == nil {
			return
		}
	}
	answer(verdict(err))
}

func (c *channel) vet(m *rci.Message) error {
	ofNode := m.Kind == rci.KindAlarm || m.Kind == rci.KindRespond || m.Kind == rci.KindSetStatus
	atNode := c.device != live.HeadEnd && c.network.Plan.Devices[c.device].Kind != plan.AccessPoint
	switch {
	case c.stopListening != nil:
		return refusal("this is the notification channel. Open another for commands")
	case m.Kind == rci.KindHello:
		return refusal("a hello can only be a channel's first message")
	case m.Kind < rci.KindHello || m.Kind > rci.KindSetStatus:
		return refusal("there is no command of kind %#02x", uint8(m.Kind))
	case m.Priority > rci.Background:
		return refusal("a priority is from 0 to %d, not %d", rci.Background, m.Priority)
	case ofNode && !atNode:
		return refusal("only a node or bridge has this command, and the channel leads to access points")
	case atNode && !ofNode:
		return refusal("only an access point has this command, and the channel leads to %q", c.network.Plan.Devices[c.device].Name)
	}
	return nil
}

func (c *channel) setStatus(m *rci.Message) error {
	var bits uint64
	if err := m.Decode(&bits); err != nil {
		return err
	} else if bits > math.MaxUint8 {
		return refusal("a status has 8 bits")
	}
	return c.network.Apply(&world.Input{Status: &world.Status{Device: c.device, Bits: uint8(bits)}})
}

func (c *channel) issue(m *rci.Message, answer func(*letter)) (err error) {
	command := world.Command{
		Device: c.device, Service: services[m.Kind], Priority: link.Normal, Application: uint32(m.Application),
		Timeout: time.Duration(m.TimeMS) * time.Millisecond, To: []uint32{m.Address}, Data: m.Payload,
	}
	if m.Priority != 0 {
		command.Priority = link.Priority(m.Priority - 1)
	}
	switch m.Kind {
	case rci.KindMulticast:
		if command.To, command.Data, err = decodeMulticast(m); err != nil {
			return err
		}
	case rci.KindAlarm:
		command.To = nil
	case rci.KindLogins:
		command.To = nil
		fallthrough
	case rci.KindStatus:
		// These send no frame, so only a hung actor can delay them.
		command.Data, command.Timeout = nil, time.Second
	}
	kind := m.Kind
	m.Payload = nil
	command.Done = func(reply *world.Reply) { answer(c.reply(kind, reply)) }
	c.network.Issue(command)
	return nil
}

func decodeMulticast(m *rci.Message) (to []uint32, data []byte, err error) {
	var fields struct {
		To   addresses `msgpack:"to"`
		Data []byte    `msgpack:"data"`
	}
	if err := m.Decode(&fields); err != nil {
		return nil, nil, err
	} else if len(fields.To) == 0 {
		return nil, nil, refusal(`a multicast needs a list of node addresses under "to"`)
	}
	slices.Sort(fields.To)
	return slices.Compact(fields.To), fields.Data, nil
}

// addresses refuses numbers that msgpack would cut down to 32 bits.
type addresses []uint32

func (a *addresses) DecodeMsgpack(d *msgpack.Decoder) error {
	count, err := d.DecodeArrayLen()
	if count > maxMulticastTargets {
		return fmt.Errorf("a multicast has at most %d addresses", maxMulticastTargets)
	}
	for ; count > 0 && err == nil; count-- {
		var address uint64
		if address, err = d.DecodeUint64(); address > math.MaxUint32 {
			return errors.New("a node address has 32 bits and no sign")
		}
		*a = append(*a, uint32(address))
	}
	return err
}

func (c *channel) reply(to rci.Kind, reply *world.Reply) *letter {
	l := verdict(nil)
	switch {
	case reply.Failure != "":
		l = verdict(reply.Failure)
	case to == rci.KindRequest:
		l.message.Payload = reply.Data
	case to == rci.KindStatus:
		l.fields = func() any { return reply.Status }
	case to == rci.KindMulticast:
		l.message.Payload = pack(append([]uint32{}, reply.Unreached...))
	case to == rci.KindLogins:
		l.fields = func() any { return c.routes(reply.Routes) }
	}
	l.message.TimeMS = uint32(reply.Latency.Round(time.Millisecond).Milliseconds())
	return l
}

func (c *channel) routes(found []transport.Route) []rci.Route {
	routes := make([]rci.Route, len(found))
	for i, r := range found {
		routes[i] = rci.Route{
			Name: c.network.WithSerial(r.Serial).Name, Address: r.Address, Serial: r.Serial, Via: r.Via, Hops: r.Hops, CostS: r.Cost.Seconds(), Status: r.Status,
		}
	}
	return routes
}
