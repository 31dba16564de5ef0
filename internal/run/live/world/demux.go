package world

import (
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/transport"
)

// demux is the actor through which outside programs use one device's RCIM. Like
// the programs it stands outside the device's supervisor, so no fault strikes
// it, and a run with it has the restarts and the frames of a run without.
type demux struct {
	world     *World
	device    int
	cell      *kernel.Cell
	rcim      *kernel.Cell
	listening bool
	resets    int

	overhearsPushes bool // of meters

	// The commands that this incarnation of RCIM has yet to answer.
	open        map[uint32]bool
	incarnation uint32
}

// output is a message that a demux has received, kept until the advance is over.
type output struct {
	device  int
	at      kernel.Time
	message any
}

// Notice is something that has reached the outside end of a device.
// It has an Indication, a Route, or neither if RCIM has restarted.
type Notice struct {
	Device     int
	Indication *transport.Indication
	Route      *RouteChange

	Application uint32 // the sender's, or the number of the traffic block
	FromTraffic bool
	Push        bool   // it is the alarm of a meter
	Transaction uint32 // for a [Response], if the device's own driver leaves that to the outside
}

// RouteChange says that an access point has found or lost one way to a device.
type RouteChange struct {
	Serial, Via uint32
	Exists      bool
}

func (w *World) demux(device int) *demux {
	if d := w.demuxes[device]; d != nil {
		return d
	}
	stack := w.device(device).Transport
	d := &demux{world: w, device: device, cell: w.shardOf(device).NewCell(w.Plan.Devices[device].Name, "demux"), rcim: stack.RCIM, open: map[uint32]bool{}}
	w.demuxes[device] = d
	d.cell.Spawn(nil, func() actor.Actor { return d })

	// RCIM gives a request to the first driver that serves it. So the demux
	// claims the applications of the outside ahead of the device's own driver,
	// and after it overhears the sends, multicasts and alarms of traffic blocks.
	served := stack.Drivers[0].Serves
	stack.Drivers[0].Serves = func(application uint32) bool {
		return !w.isTunnel(application) && (served == nil || served(application))
	}
	stack.Drivers = slices.Concat([]transport.Driver{{Cell: d.cell, Serves: d.claims}}, stack.Drivers, []transport.Driver{{Cell: d.cell, Serves: d.overhears}})
	if observe := stack.OnRoute; observe != nil {
		stack.OnRoute = func(serial, via uint32, exists bool) {
			if observe(serial, via, exists); d.listening {
				d.keep(&RouteChange{serial, via, exists})
			}
		}
	}
	return d
}

func (d *demux) claims(application uint32) bool {
	if application == dlms.Application {
		return d.overhearsPushes
	}
	return d.world.isTunnel(application) || d.listening && application >= d.world.firstApplication()
}

func (d *demux) overhears(application uint32) bool {
	return d.listening && application <= uint32(len(d.world.Plan.Traffic))
}

// firstApplication is the model's number for the outside's application 0. The topology has those below it.
func (w *World) firstApplication() uint32 { return w.Plan.Numbers() + 1 }

func (w *World) isTunnel(application uint32) bool {
	return application >= w.firstApplication()+TunnelApplication && application != dlms.Application
}

func (d *demux) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *transport.Outcome, *transport.Indication, *transport.Reset:
		d.keep(m)
	default:
		d.cell.Unhandled(m)
	}
}

func (d *demux) keep(message any) {
	outbox := &d.world.outboxes[d.world.islandOf(d.device)]
	*outbox = append(*outbox, output{d.device, d.cell.Now(), message})
}

// pass gives the running RCIM a message, after all that was already due now.
func (d *demux) pass(message any) error {
	if d.rcim.Down() {
		return SourceDown
	}
	d.rcim.At(d.cell.Now(), message)
	return nil
}

func (w *World) handOut(out output) {
	notice := &Notice{Device: out.device}
	switch m := out.message.(type) {
	case *transport.Outcome:
		w.end(uint32(m.ID), out.at, &Reply{Failure: Reason(m.Failure.String()), Data: m.Data, Status: m.Status, Routes: m.Routes, Unreached: m.Unreached})
		return
	case *transport.Indication:
		w.describe(notice, m)
	case *RouteChange:
		notice.Route = m
	case *transport.Reset:
		// It comes once for each of the demux's two places among the drivers.
		d := w.demuxes[out.device]
		if d.resets++; d.resets%2 == 0 || out.at == 0 {
			return
		}
	}
	if w.OnNotice != nil {
		w.OnNotice(notice)
	}
}

func (w *World) describe(notice *Notice, in *transport.Indication) {
	notice.Indication, notice.Application = in, in.Label.Application
	notice.FromTraffic, notice.Push = in.Label.Application < w.firstApplication(), in.Label.Application == dlms.Application
	if notice.FromTraffic || notice.Push {
		return
	}
	notice.Application -= w.firstApplication()
	if in.Service != transport.Request && notice.Application < TunnelApplication {
		return
	}
	// The tag is the command's number, so a transaction is kept no longer than its command.
	notice.Transaction = uint32(in.Label.Tag)
	if command := w.commands.open[notice.Transaction]; command != nil {
		command.transaction, command.answerer = in.Transaction, notice.Device
	}
}
