package dlms

import (
	"encoding/binary"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/meter"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/transport"
)

// Meter is the part of a meter that outlasts restarts and power cuts.
type Meter struct {
	Settings *Settings
	Serial   uint32
	Begins   time.Time // the date and time at simulated time 0, in the meter's zone

	cell       *kernel.Cell
	memory     *meter.Meter // nil until something happens to the meter
	pushesLeft int
}

// New makes an incarnation of the meter that runs in cell.
func (m *Meter) New(cell, rcim *kernel.Cell) actor.Actor {
	m.cell = cell
	return &meterActor{Meter: m, rcim: rcim}
}

// SetPower tells a meter that has been started that the mains have gone or come back.
func (m *Meter) SetPower(on bool) {
	if m.state().SetPower(on); on {
		m.pushesLeft = 1 + meter.PushRetries
	}
}

func (m *Meter) state() *meter.Meter {
	if m.memory == nil {
		begins := fixedZone(m.Begins)
		now := func() time.Time { return begins.Add(m.cell.Now()) }
		m.memory = meter.New(m.Serial, m.cell.Shard().Key(m.cell.Owner()+"/household"), m.Settings.terms(), now)
	}
	return m.memory
}

// fixedZone leaves out summer time, which meters do not keep.
func fixedZone(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.In(time.FixedZone("", offset))
}

type meterActor struct {
	*Meter
	rcim    *kernel.Cell
	running *server.Server
	pushing bool // an alarm is with RCIM
}

type pushDue struct{}

func (a *meterActor) Receive(ctx actor.Context) {
	switch m := ctx.Message().(type) {
	case *transport.Indication:
		a.take(m)
	case *actor.Started:
		a.schedulePush()
	case *pushDue:
		a.push()
	case *transport.Outcome:
		if a.pushing && m.ID == uint64(a.cell.Incarnation()) {
			a.pushed(m.Failure == 0)
		}
	case *transport.Reset:
		if a.pushing {
			a.pushed(false)
		}
	default:
		a.cell.Unhandled(m)
	}
}

func (a *meterActor) server() *server.Server {
	if a.running == nil {
		m := a.state()
		a.running = &server.Server{Terms: m.Terms, Title: m.Title(), Counters: &m.Counters, Device: m, Random: func() uint64 { return a.cell.Rand().Uint64() }}
	}
	return a.running
}

func (a *meterActor) take(in *transport.Indication) {
	if in.Service == transport.Multicast {
		a.server().Overhear(in.Data)
	}
	if in.Service != transport.Request {
		return
	}
	connection, length := binary.Uvarint(in.Data)
	channel, response := uint64(in.Label.Application)<<32|uint64(uint32(connection)), &transport.Respond{Transaction: in.Transaction}
	if wrapped := in.Data[max(length, 0):]; len(wrapped) > 0 {
		response.Data = a.server().Answer(channel, wrapped)
	} else {
		a.server().Close(channel)
	}
	a.rcim.Send(response)
}

// schedulePush waits a random while, since a whole street gets its power back at once.
func (a *meterActor) schedulePush() {
	if a.pushesLeft > 0 {
		a.cell.After(kernel.Time(a.cell.Rand().Int64N(int64(meter.PushDelayS*time.Second))), &pushDue{})
	}
}

func (a *meterActor) push() {
	a.pushing, a.pushesLeft = true, a.pushesLeft-1
	a.rcim.Send(&transport.Command{
		Driver: a.cell, ID: uint64(a.cell.Incarnation()), Service: transport.Alarm, Priority: link.Emergency,
		Label: link.Label{Application: Application}, Timeout: meter.PushRetryDelayS * time.Second,
		Data: a.server().Push(apdu.Notification(0, a.state().Alarm())),
	})
}

func (a *meterActor) pushed(confirmed bool) {
	if a.pushing = false; confirmed {
		a.pushesLeft = 0
	}
	a.schedulePush()
}
