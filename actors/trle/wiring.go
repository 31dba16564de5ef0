package trle

import (
	"fmt"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/trle/internal/clock"
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/radio"
	"github.com/remplictl/rempli/medium"
)

var _ link.Layer = (*Config)(nil)

// Lookahead implements link.Layer.
func (c *Config) Lookahead() kernel.Time { return c.schedule().Lookahead() }

// BitRate implements link.Layer.
func (c *Config) BitRate() float64 { return float64(c.BitsPerSecond) }

// Slots implements link.Layer. There is a slot actor for each slot of the superframe.
func (c *Config) Slots() []string {
	names := make([]string, cycle.Slots)
	for i := range names {
		names[i] = fmt.Sprintf("slot-%d", i)
	}
	return names
}

// Wire implements link.Layer.
func (c *Config) Wire(segment *medium.Segment, slots []*kernel.Cell, observer link.Observer) link.Wiring {
	schedule := c.schedule()
	w := &wiring{config: c, schedule: schedule, segment: segment, air: radio.NewAir(schedule, segment, slots, observer)}
	repeaters := 0
	for _, station := range segment.Stations {
		if station.Role == medium.Repeater {
			repeaters++
		}
	}
	// Under a PAN coordinator without TRLE nobody keeps the repeaters' superframes apart.
	w.tight = len(segment.Stations)-1 > schedule.Devices() || repeaters >= schedule.Superframes ||
		repeaters > 1 && slices.Contains(c.WithoutTRLE, 0)
	return w
}

type wiring struct {
	config   *Config
	schedule *cycle.Schedule
	segment  *medium.Segment
	air      *radio.Air
	tight    bool // there may be no room for every station; for gauges alone
}

func (w *wiring) Slot(index int) func() actor.Actor {
	return func() actor.Actor { return w.air.Slot(index) }
}

// hardware is what a station keeps across restarts.
type hardware struct {
	*wiring
	socket  *link.Socket
	modem   *radio.Modem
	crystal clock.Clock
	capable bool // macTRLEcapable
	agenda  []appointment

	radioOn    kernel.Time
	crowdedOut bool
	running    *station // the latest incarnation, for gauges
}

func (w *wiring) Station(index int, socket *link.Socket) func() actor.Actor {
	role := w.segment.Stations[index].Role
	h := &hardware{
		wiring: w, socket: socket, modem: w.air.Modem(index, socket.Cell),
		capable: !slices.Contains(w.config.WithoutTRLE, index), agenda: w.agenda(index),
	}
	if role == medium.Master {
		// A bridge may be a device of another PAN too, so the names must differ.
		socket.Observer.Gauge(socket.Serial, "coordinator_duty_cycle", h.dutyCycle)
		return func() actor.Actor { return newCoordinator(h) }
	}
	h.crystal = w.crystal(socket.Cell)
	h.showGauges()
	return func() actor.Actor { return newDevice(h, role == medium.Repeater) }
}

func (w *wiring) crystal(cell *kernel.Cell) clock.Clock {
	var baseline kernel.Time
	if w.config.CompensateDrift {
		baseline = w.schedule.Interval() / 2
	}
	share := float64(2*cell.Shard().Rand(cell.Owner()+"/crystal").Float64()) - 1
	return clock.New(share*w.config.DriftPPM, baseline)
}

func (h *hardware) showGauges() {
	show := func(name string, read func(*station) int) {
		h.socket.Observer.Gauge(h.socket.Serial, name, func() float64 {
			if h.running == nil {
				return 0
			}
			return float64(read(h.running))
		})
	}
	h.socket.Observer.Gauge(h.socket.Serial, "duty_cycle", h.dutyCycle)
	show("tier", func(s *station) int { return int(s.pib.relayingTier) })
	show("sync_reference", func(s *station) int { return s.pib.relayingSyncReference })
	show("tx_power_dbm", func(s *station) int { return int(s.powerDBm) })
	if h.tight {
		show(link.CrowdedOut, func(s *station) int {
			if s.crowdedOut {
				return 1
			}
			return 0
		})
	}
}

// dutyCycle is the share of the run for which the radio has been on.
func (h *hardware) dutyCycle() float64 {
	cell, on := h.socket.Cell, h.radioOn
	if h.running != nil && !cell.Down() {
		on += h.running.unmetered()
	}
	return min(float64(on)/float64(max(cell.Now(), 1)), 1)
}
