package driver

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/actors/transport"
)

// Application is a kind of actor that a topology's application blocks put in
// chosen devices, beside the driver and under the same supervisor.
//
// The actor gets *actor.Started, and from the transport layer [transport.Indication],
// [transport.Outcome] and [transport.Reset]. Indications come from applications
// of its kind in other devices, and from traffic blocks that name the kind. The
// default case of its Receive must call [kernel.Cell.Unhandled].
type Application struct {
	// Kind is the first label of its blocks.
	Kind string
	// Configure reads a block, and returns what makes an incarnation of the
	// actor. That may be called for several devices at once.
	Configure func(setting.Block) func(*Host) actor.Actor
}

// Host is what a device offers an application. It outlasts restarts.
type Host struct {
	// Cell has the clock, the timers and the random stream.
	Cell *kernel.Cell
	// Address is the device's own; 0 in an access point.
	Address uint32
	// Issue begins an operation with the same kind of application elsewhere.
	// It fills in the command's Driver and its label's Application.
	Issue func(*transport.Command)
	// Respond answers a request, or confirms an alarm.
	Respond func(to *transport.Indication, data []byte)
	// Count adds to the device's gauge of that name in the result.
	Count func(name string, amount float64)
}
