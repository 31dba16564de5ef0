package g3

import (
	"encoding/binary"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/g3/internal/adp"
	"github.com/remplictl/rempli/actors/g3/internal/lbp"
	"github.com/remplictl/rempli/actors/g3/internal/line"
	"github.com/remplictl/rempli/actors/g3/internal/mac"
	"github.com/remplictl/rempli/actors/g3/internal/phy"
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

// Lookahead implements [link.Layer].
func (c *config) Lookahead() kernel.Time { return c.lineSettings().Lookahead() }

// BitRate implements [link.Layer]. It is that of the fastest mode.
func (c *config) BitRate() float64 { return c.band().BitRate(phy.D8PSK) }

// Slots implements [link.Layer].
func (c *config) Slots() []string { return []string{"line"} }

// Signal tells a medium that knows powers the band, and what the largest ROBO frame needs.
func (c *config) Signal() medium.Signal {
	band := c.band()
	signal := c.lineSettings().Signal(phy.ROBO, band.LargestPayload(band.Sturdiest()))
	signal.ThresholdDB -= c.SNROffsetDB
	signal.AirTime = band.AirTime(band.Symbols(band.Sturdiest(), signal.Bytes))
	return signal
}

// Wire implements [link.Layer]. The segment must have one master.
func (c *config) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	w := &wiring{config: c, segment: segment, lineSettings: c.lineSettings(), meshSettings: c.meshSettings()}
	if slots != nil {
		sniffer, key := &mac.Cipher{}, w.key("group")
		w.line = line.New(slots[0], segment, w.lineSettings, observer)
		w.line.Sniff = func(frame []byte) []byte { return sniffer.Unsecured(&key, frame) }
	}
	return w
}

type wiring struct {
	config       *config
	segment      *medium.Segment
	lineSettings *line.Settings
	meshSettings *adp.Settings
	cipher       mac.Cipher
	line         *line.Line // in the home shard
}

// key stands for one that a utility has made. It follows from the run's seed.
func (w *wiring) key(name string) (key mac.Key) {
	word := w.segment.Shard.Key(w.segment.Name + "/g3/" + name)
	binary.BigEndian.PutUint64(key[:], word)
	binary.BigEndian.PutUint64(key[8:], kernel.Mix(word, 0))
	return key
}

func (w *wiring) Slot(int) func() actor.Actor { return w.line.NewActor }

func (w *wiring) Station(index int, socket *link.Socket) func() actor.Actor {
	if w.line != nil {
		w.line.PowerFrom(index, socket.Cell)
	}
	self := w.segment.Stations[index]
	fixed := &fixtures{
		config: w.config, band: w.config.band(), meshSettings: w.meshSettings, cipher: &w.cipher,
		socket: socket, modem: line.NewModem(w.segment, w.lineSettings, index, socket.Cell),
	}
	masterKey := w.key("devices")
	if self.Role == medium.Master {
		for _, purpose := range []mac.Purpose{mac.ForJoining, mac.ForRouteRequests, mac.ForKeepAlive} {
			socket.Observer.Gauge(socket.Serial, line.PurposeNames[purpose]+"_air_share", func() float64 { return w.line.Share(purpose) })
		}
		groupKey := w.key("group")
		return func() actor.Actor {
			return &coordinator{station: station{fixtures: fixed}, masterKey: masterKey, groupKey: groupKey}
		}
	}
	if slices.Contains(w.config.WrongKey, index) {
		masterKey = w.key("another utility")
	}
	key := lbp.DeviceKey(masterKey, eui(socket.Serial))
	var latest *meter
	for _, gauge := range meterGauges {
		socket.Observer.Gauge(socket.Serial, gauge.name, func() float64 { return gauge.of(latest) })
	}
	return func() actor.Actor {
		latest = &meter{station: station{fixtures: fixed}, key: key, relayOnly: self.Role == medium.Repeater}
		return latest
	}
}

// eui is a locally administered EUI-64 that ends in the serial number.
func eui(serial uint32) uint64 { return 0x02_00_00_00<<32 | uint64(serial) }

// A gauge is 0 for a meter that is not running, or has no route to the coordinator.
type gauge struct {
	name string
	read func(m *meter, parent *mac.Neighbour) float64
}

var meterGauges = []gauge{
	{"short_address", func(m *meter, _ *mac.Neighbour) float64 { return float64(m.mac.Short()) }},
	{"lqi", func(_ *meter, parent *mac.Neighbour) float64 { return float64(parent.HeardLQI) }},
	{"uplink_lqi", func(_ *meter, parent *mac.Neighbour) float64 { return float64(parent.LQI) }},
	{"uplink_mode", func(_ *meter, parent *mac.Neighbour) float64 { return float64(parent.Scheme.Mode) }},
}

func (g gauge) of(m *meter) float64 {
	if m == nil || m.cell.Down() || m.node == nil || m.nextHop(mac.Coordinator) == nil {
		return 0
	}
	return g.read(m, m.nextHop(mac.Coordinator))
}
