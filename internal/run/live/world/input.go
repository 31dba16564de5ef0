package world

import (
	"errors"
	"fmt"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

// TunnelApplication is the application of the first tunnel. Those below it are for RCI clients.
const TunnelApplication = 1 << 16

// Input is one thing that the outside does. Exactly one field is set.
// Its JSON is part of the format of recordings. Devices are indices in the plan.
type Input struct {
	Command  *Command   `json:"command,omitempty"`
	Response *Response  `json:"response,omitempty"`
	Status   *Status    `json:"status,omitempty"`
	Listen   *Listen    `json:"listen,omitempty"`
	Inject   *Injection `json:"inject,omitempty"`
	Clear    string     `json:"clear,omitempty"` // the name of an injected fault
}

// Describe names an input for a person.
func (w *World) Describe(in *Input) string {
	at := func(device int) string {
		if !w.hasTransport(device) {
			return fmt.Sprintf("device %d", device)
		}
		return w.Plan.Devices[device].Name
	}
	switch {
	case in.Command != nil:
		return "a command at " + at(in.Command.Device)
	case in.Response != nil:
		return fmt.Sprintf("the response of %s to command %d", at(in.Response.Device), in.Response.Transaction)
	case in.Status != nil:
		return "new status bits of " + at(in.Status.Device)
	case in.Listen != nil:
		return "the notification channel of " + at(in.Listen.Device)
	case in.Inject != nil:
		return fmt.Sprintf("the fault %.100q", in.Inject.Name)
	case in.Clear != "":
		return fmt.Sprintf("the clearing of the fault %.100q", in.Clear)
	}
	return "an input of an unknown kind"
}

// Command asks a device's transport layer for a service.
type Command struct {
	Device      int               `json:"device"`
	Service     transport.Service `json:"service"`
	To          []uint32          `json:"to,omitempty"`
	Priority    link.Priority     `json:"priority"`
	Application uint32            `json:"application,omitempty"`
	Meter       bool              `json:"meter,omitempty"` // it is for the target's DLMS meter, whatever Application says
	Timeout     time.Duration     `json:"timeout_ns"`
	Data        []byte            `json:"data,omitempty"`

	// Done, if set, is called exactly once for a command that was applied.
	Done func(*Reply) `json:"-"`
}

// Response answers the request, or confirms the alarm, of a [Notice].
type Response struct {
	Device      int    `json:"device"`
	Transaction uint32 `json:"transaction"`
	Data        []byte `json:"data,omitempty"`
}

// Status sets a device's status bits.
type Status struct {
	Device int   `json:"device"`
	Bits   uint8 `json:"bits"`
}

// Listen opens or closes a device's notification channel.
type Listen struct {
	Device int  `json:"device"`
	Open   bool `json:"open"`
}

// Reply ends a command.
type Reply struct {
	Failure   Reason // empty on success
	Device    int
	Latency   time.Duration
	Data      []byte
	Status    uint8
	Routes    []transport.Route
	Unreached []uint32
}

// Reason is why a command failed or an input was not taken: one of the
// transport layer's failures, or of those below.
type Reason string

// The reasons that code outside the transport layer gives or tells apart.
const (
	NoRoute    Reason = "no_route"
	TooLarge   Reason = "too_large"
	QueueFull  Reason = "queue_full"
	Refused    Reason = "refused"
	Timeout    Reason = "timeout"
	Restarted  Reason = "restarted"
	SourceDown Reason = "source_down"
	Expired    Reason = "expired"
	Stopped    Reason = "stopped"
)

var explanations = map[Reason]string{
	NoRoute:     "no route leads there: the device is off, has not logged in yet, or does not exist",
	TooLarge:    "a PDU holds at most 32 MiB",
	QueueFull:   "too many commands or bytes are under way; try again when some have ended",
	Refused:     "the device does not offer that service",
	Timeout:     "nothing came back in time",
	"link_lost": "a station on the route was logged out",
	Restarted:   "a component on the route lost its state",
	"garbled":   "the fragments did not add up",
	SourceDown:  "the device that should issue it is not running",
	Expired:     "no request at this device awaits that response",
	Stopped:     "the run has ended",
}

// Error explains the reason.
func (r Reason) Error() string { return explanations[r] }

// ReasonOf is the reason that an error is, or else Refused.
func ReasonOf(err error) Reason {
	if reason, ok := errors.AsType[Reason](err); ok {
		return reason
	}
	return Refused
}

var errInvalid = errors.New("this input does not fit the network")

// Apply takes an input now. After an error the world is as it was.
func (w *World) Apply(in *Input) error {
	switch {
	case in.Command != nil && w.hasTransport(in.Command.Device):
		return w.issue(in.Command)
	case in.Response != nil && w.hasTransport(in.Response.Device):
		return w.respond(in.Response)
	case in.Status != nil && w.hasTransport(in.Status.Device):
		err := w.demux(in.Status.Device).pass(&transport.SetStatus{Bits: in.Status.Bits})
		if err == nil {
			w.device(in.Status.Device).StatusSetFromOutside()
		}
		return err
	case in.Listen != nil && w.hasTransport(in.Listen.Device):
		w.demux(in.Listen.Device).listening = in.Listen.Open
		return nil
	case in.Inject != nil:
		return w.inject(in.Inject)
	case in.Clear != "":
		return w.clear(in.Clear)
	}
	return errInvalid
}
