package rci

import (
	"bytes"
	"context"
	"math"
	"time"

	"github.com/vmihailenco/msgpack/v5"
)

// Options are the choices for one operation. The zero value takes the defaults.
type Options struct {
	Priority    Priority
	Application uint16        // delivered with the data
	Timeout     time.Duration // in simulated time
}

func (o Options) command(kind Kind, address uint32, data []byte) *Message {
	timeoutMS := min(max(math.Ceil(float64(o.Timeout)/float64(time.Millisecond)), 0), math.MaxUint32)
	// A copy, since it may still be on its way when a cancelled call has returned.
	return &Message{Kind: kind, Priority: o.Priority, Application: o.Application, Address: address, TimeMS: uint32(timeoutMS), Payload: bytes.Clone(data)}
}

// Request sends data from an access point to a node address, and returns the response.
func (c *Client) Request(ctx context.Context, to uint32, data []byte, options Options) ([]byte, error) {
	return c.call(ctx, options.command(KindRequest, to, data))
}

// Send sends data from an access point. Success means that it crossed the first hop.
func (c *Client) Send(ctx context.Context, to uint32, data []byte, options Options) error {
	_, err := c.call(ctx, options.command(KindSend, to, data))
	return err
}

// Multicast floods data to many, unconfirmed, and returns those to which there is no route.
func (c *Client) Multicast(ctx context.Context, to []uint32, data []byte, options Options) (unreached []uint32, err error) {
	command := options.command(KindMulticast, 0, nil)
	if command.Payload, err = msgpack.Marshal(map[string]any{"to": to, "data": data}); err != nil {
		return nil, err
	}
	return callFor[[]uint32](ctx, c, command)
}

// Status returns a device's status bits as the access point last collected them.
func (c *Client) Status(ctx context.Context, of uint32) (uint8, error) {
	return callFor[uint8](ctx, c, &Message{Kind: KindStatus, Address: of})
}

// Logins lists the devices that the access point can reach.
func (c *Client) Logins(ctx context.Context) ([]Route, error) {
	return callFor[[]Route](ctx, c, &Message{Kind: KindLogins})
}

// Alarm sends data from a node or bridge, and returns once an access point has confirmed it.
func (c *Client) Alarm(ctx context.Context, data []byte, options Options) error {
	_, err := c.call(ctx, options.command(KindAlarm, 0, data))
	return err
}

// Respond answers the [NotifyRequest] whose ID is transaction.
func (c *Client) Respond(ctx context.Context, transaction uint32, data []byte) error {
	_, err := c.call(ctx, Options{}.command(KindRespond, transaction, data))
	return err
}

// SetStatus sets the bits that access points collect from a node or bridge.
func (c *Client) SetStatus(ctx context.Context, bits uint8) error {
	payload, err := msgpack.Marshal(bits)
	if err == nil {
		_, err = c.call(ctx, &Message{Kind: KindSetStatus, Payload: payload})
	}
	return err
}

func callFor[T any](ctx context.Context, c *Client, command *Message) (fields T, err error) {
	payload, err := c.call(ctx, command)
	if err == nil {
		err = (&Message{Payload: payload}).Decode(&fields)
	}
	return fields, err
}
