package devices

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/supervision"
)

// Attachment is a device's place on a segment.
type Attachment struct {
	Wiring   link.Wiring
	Station  int
	Observer link.Observer
}

// Driver is an actor on top of the transport layer.
type Driver struct {
	Name   string
	Serves func(application uint32) bool // see [transport.Driver]
	New    func(cell, rcim *kernel.Cell) actor.Actor
}

// Spec describes a device. One with both attachments is a bridge, and one
// without drivers a repeater.
type Spec struct {
	Name          string
	Serial        uint32
	Master, Slave *Attachment
	Drivers       []Driver
	Directory     *transport.Directory // of an access point
	Policy        *supervision.Policy
	OnSupervision supervision.Observer
	OnRoute       func(serial, via uint32, exists bool)
}

// Device is a running device, as seen from outside.
type Device struct {
	*supervision.Tree
	Transport *transport.Stack // nil in a repeater
}

// Start spawns the device's supervisor in shard.
func Start(shard *kernel.Shard, spec *Spec) Device {
	var stack *transport.Stack
	var nli *kernel.Cell
	cell := func(name string) *kernel.Cell { return shard.NewCell(spec.Name, name) }
	if len(spec.Drivers) > 0 {
		nli = cell("nli")
		stack = &transport.Stack{
			Serial: spec.Serial, Directory: spec.Directory, OnRoute: spec.OnRoute,
			NLI: nli, TRM: cell("trm"), QM: cell("qm"), RCIM: cell("rcim"),
		}
	}

	children := make([]supervision.Child, 0, 5+len(spec.Drivers))
	attach := func(name string, side link.Side, at *Attachment) {
		if at == nil {
			return
		}
		socket := &link.Socket{Cell: cell(name), Upper: nli, Side: side, Serial: spec.Serial, Observer: at.Observer}
		children = append(children, supervision.Child{Cell: socket.Cell, New: at.Wiring.Station(at.Station, socket)})
		if stack != nil {
			stack.Links[side] = socket.Cell
		}
	}
	attach("master", link.MasterSide, spec.Master)
	attach("slave", link.SlaveSide, spec.Slave)

	if stack != nil {
		children = append(children,
			supervision.Child{Cell: stack.NLI, New: stack.NewNLI},
			supervision.Child{Cell: stack.TRM, New: stack.NewTRM},
			supervision.Child{Cell: stack.QM, New: stack.NewQM},
			supervision.Child{Cell: stack.RCIM, New: stack.NewRCIM},
		)
	}
	for _, driver := range spec.Drivers {
		own, produce := cell(driver.Name), driver.New
		stack.Drivers = append(stack.Drivers, transport.Driver{Cell: own, Serves: driver.Serves})
		children = append(children, supervision.Child{Cell: own, New: func() actor.Actor { return produce(own, stack.RCIM) }})
	}
	return Device{supervision.Start(cell("supervisor"), spec.Policy, children, spec.OnSupervision), stack}
}
