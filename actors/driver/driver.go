package driver

import (
	"maps"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

// Order asks a driver to begin one operation.
type Order struct {
	Service  transport.Service
	To       []uint32
	Priority link.Priority
	Label    link.Label
	Size     int
	Timeout  kernel.Time
	Repair   bool // of a multicast
}

// Witness stands outside the device and is shown all that reaches the driver.
type Witness interface {
	Concluded(outcome *transport.Outcome)
	Arrived(indication *transport.Indication)
}

// Config is a driver's firmware.
type Config struct {
	Address uint32 // 0 in an access point
	// ResponseSizes says how many bytes answer a request of each application.
	// A request of any other is echoed.
	ResponseSizes map[uint32]int
	Witness       Witness
}

// New makes an incarnation of the driver that runs in cell.
func (c *Config) New(cell, rcim *kernel.Cell) actor.Actor {
	return &driver{Config: c, cell: cell, rcim: rcim}
}

type driver struct {
	*Config
	cell, rcim *kernel.Cell
	pending    map[uint64]link.Label
	lastID     uint64
	staleUpTo  uint64 // commands up to this ID are from before a restart of either actor
}

func (d *driver) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *Order:
		d.issue(m)
	case *transport.Outcome:
		if m.ID > d.staleUpTo {
			delete(d.pending, m.ID)
			d.Witness.Concluded(m)
		}
	case *transport.Indication:
		d.Witness.Arrived(m)
		d.respond(m)
	case *transport.Reset:
		d.reset()
	case *actor.Started:
		d.lastID = uint64(d.cell.Incarnation()) << 40
		d.reset()
	default:
		d.cell.Unhandled(m)
	}
}

func (d *driver) issue(o *Order) {
	if d.pending == nil {
		d.pending = map[uint64]link.Label{}
	}
	d.lastID++
	d.pending[d.lastID] = o.Label
	d.rcim.Send(&transport.Command{
		Driver: d.cell, ID: d.lastID, Service: o.Service, To: o.To, Priority: o.Priority,
		Label: o.Label, Data: Payload(o.Label, false, o.Size), Timeout: o.Timeout, Repair: o.Repair,
	})
}

func (d *driver) respond(m *transport.Indication) {
	switch size, known := d.ResponseSizes[m.Label.Application]; {
	case m.Service == transport.Alarm:
		d.rcim.Send(&transport.Respond{Transaction: m.Transaction})
	case m.Service == transport.Request && known:
		d.rcim.Send(&transport.Respond{Transaction: m.Transaction, Data: Payload(m.Label, true, size)})
	case m.Service == transport.Request:
		d.rcim.Send(&transport.Respond{Transaction: m.Transaction, Data: m.Data})
	}
}

func (d *driver) reset() {
	lost := d.pending
	d.pending, d.staleUpTo = nil, d.lastID
	for _, id := range slices.Sorted(maps.Keys(lost)) {
		d.Witness.Concluded(&transport.Outcome{ID: id, Label: lost[id], Failure: transport.Restarted})
	}
	if d.Address != 0 {
		d.rcim.Send(&transport.SetStatus{Bits: StatusBits(d.Address)})
	}
}
