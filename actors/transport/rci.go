package transport

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport/internal/wire"
)

// MaxPDUBytes is the most data that one operation carries.
const MaxPDUBytes = wire.MaxLength

// Service is something that a driver can ask for.
type Service uint8

// Nodes and bridges issue alarms; access points issue the rest.
const (
	Request   Service = iota // data to one device, and exactly one response
	Send                     // data to one device, unconfirmed
	Multicast                // data to many, unconfirmed, in one flood per segment
	Status                   // a device's status bits as last collected
	Logins                   // the devices that can be reached
	Alarm                    // data to at least one access point, confirmed
)

// Failure says why an operation failed. The zero value means that it did not.
type Failure uint8

// The failures. After the first four the data has certainly not been delivered,
// unless it was a request's response that was TooLarge.
const (
	NoRoute   Failure = iota + 1 // the target is not logged in, here or behind a bridge
	TooLarge                     // more than MaxPDUBytes
	QueueFull                    // too many operations are under way
	Refused                      // the device does not offer that service or application
	Timeout
	LinkLost  // a station on the route was logged out
	Restarted // a component on the route lost its state
	Garbled   // the fragments did not add up to the PDU
)

func (f Failure) String() string {
	names := [...]string{"", "no_route", "too_large", "queue_full", "refused", "timeout", "link_lost", "restarted", "garbled"}
	return names[min(f, Garbled)]
}

// Undelivered reports whether the failure proves that no data reached the target.
func (f Failure) Undelivered() bool { return f >= NoRoute && f <= Refused }

// Messages from a driver to RCIM.
type (
	// Command is answered by exactly one Outcome, or by Reset.
	Command struct {
		Driver   *kernel.Cell
		ID       uint64 // the driver's own
		Service  Service
		To       []uint32 // node addresses: one, several for a multicast, or none
		Priority link.Priority
		Label    link.Label // delivered with the data; Application selects the driver there
		Data     []byte     // not to be changed afterwards
		Timeout  kernel.Time
		// Repair has a multicast's gaps found and filled on each segment, until
		// the timeout. The Outcome does not wait for that.
		Repair bool
	}

	// Respond answers a request or confirms an alarm. Only the first for a
	// transaction counts.
	Respond struct {
		Transaction *Transaction
		Data        []byte
	}

	// SetStatus sets the status bits that access points collect from this device.
	SetStatus struct{ Bits uint8 }
)

// Messages from RCIM to a driver.
type (
	// Outcome ends a command. Send and Multicast succeed when the data has
	// crossed the first hop, which confirms nothing about the target.
	Outcome struct {
		ID        uint64
		Label     link.Label
		Failure   Failure
		Data      []byte   // Request
		Status    uint8    // Status
		Routes    []Route  // Logins
		Unreached []uint32 // Multicast: the addresses without a route
	}

	// Indication delivers a request, unconfirmed data or an alarm.
	Indication struct {
		Service     Service
		Priority    link.Priority
		Label       link.Label
		Data        []byte
		Transaction *Transaction // set for requests and alarms
		From        uint32       // the address of an alarm's source
		// MaybeRepeat marks an alarm that a driver may have seen before a restart.
		MaybeRepeat bool
	}

	// Reset says that RCIM has started. Earlier commands will get no outcome,
	// and the status bits must be set again.
	Reset struct{}
)

// Transaction pairs a response with its request.
type Transaction struct {
	back     returnPath
	alarm    *alarmID
	rcim     uint32 // the incarnation that made it
	answered bool
}

// Route is one way to a device.
type Route struct {
	Serial  uint32
	Address uint32
	Via     uint32 // the serial number of the next station: a bridge, or the device itself
	Hops    int
	Cost    kernel.Time
	Status  uint8
}
