package plcnb

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/plcnb/internal/bus"
	"github.com/remplictl/rempli/medium"
)

// Lookahead implements [link.Layer].
func (c *Config) Lookahead() kernel.Time { return newTiming(c).Lookahead() }

// BitRate implements [link.Layer].
func (c *Config) BitRate() float64 { return float64(c.BitsPerSecond) }

// Slots implements [link.Layer].
func (c *Config) Slots() []string { return []string{"bus"} }

// Wire implements [link.Layer]. The settings must have passed Check, and the segment must have one master.
func (c *Config) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	w := &wiring{segment: segment, timing: newTiming(c)}
	if slots != nil {
		w.bus = bus.NewBus(slots[0], segment, &w.timing.Physics, observer)
	}
	return w
}

type wiring struct {
	segment *medium.Segment
	timing  *timing
	bus     *bus.Bus // in the home shard
}

func (w *wiring) Slot(int) func() actor.Actor { return w.bus.NewActor }

func (w *wiring) Station(index int, socket *link.Socket) func() actor.Actor {
	if w.bus != nil {
		w.bus.Attach(index, socket.Cell)
	}
	modem := bus.NewModem(w.segment, &w.timing.Physics, index, socket.Cell)
	role, readings := w.segment.Stations[index].Role, &readings{}
	fixed := &fixtures{w.timing, *socket, modem, readings}
	socket.Observer.Gauge(socket.Serial, collisionsGauge[socket.Side], func() float64 { return float64(readings.collisions) })
	if role == medium.Master {
		return func() actor.Actor { return &centre{station: station{fixtures: *fixed}} }
	}
	if w.timing.config.Interrogation {
		socket.Observer.Gauge(socket.Serial, "partial_sync_s", func() float64 { return readings.firstSync[partial].Seconds() })
		socket.Observer.Gauge(socket.Serial, "full_sync_s", func() float64 { return readings.firstSync[full].Seconds() })
	}
	return func() actor.Actor {
		return &meter{station: station{fixtures: *fixed}, relayOnly: role == medium.Repeater}
	}
}

// A bridge has both sides under one serial number.
var collisionsGauge = [...]string{link.MasterSide: "centre_collisions_heard", link.SlaveSide: "collisions_heard"}

// readings are measurements that outlast a station's restarts. They never steer it.
type readings struct {
	collisions int64
	firstSync  [full + 1]kernel.Time
	repeaters  int // as last reported
}
