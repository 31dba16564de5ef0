package sfn

import (
	"slices"

	"github.com/remplictl/rempli/medium"
)

// Signal describes a frame to a physical channel. Padding makes every frame fill its slot.
func (c *Config) Signal() medium.Signal { return medium.Signal{Bytes: c.FrameBytes, AirTime: c.Slot} }

// spareSated takes the slaves that have had the flood under way out of a.listeners,
// if all frames belong to it. They would drop any, and sums of powers are costly.
func (a *slotActor) spareSated() {
	if len(a.signals) == 0 || a.plain || slices.ContainsFunc(a.signals, func(s *signal) bool { return s.rx.flood != a.signals[0].rx.flood }) {
		return
	}
	for w, had := range a.signals[0].had {
		a.listeners[w] &^= had & a.slaves[w]
	}
}

// capture settles, on a physical channel, who of a.once hears the strongest
// frame despite the others. It leaves the rest in a.twice.
func (a *slotActor) capture(s slot) {
	clear(a.twice)
	for _, signal := range a.signals {
		clear(signal.hearers)
		signal.listed = signal.listed[:0]
		for sender := range signal.senders.All() {
			signal.listed = append(signal.listed, int32(sender))
		}
	}
	for station := range a.once.All() {
		var strongest *signal
		var most, total float64
		for _, signal := range a.signals {
			power := a.superposition.Power(signal.listed, station)
			if total += power; power > most {
				strongest, most = signal, power
			}
		}
		miss := a.segment.Channel.Miss(station, most, total-most, a.config.FrameBytes, a.config.start(s), a.config.start(s+1))
		if miss < 1 && miss <= float64(a.superposition.Draw(station, occasion(s, strongest.first))>>11)*0x1p-53 {
			strongest.hearers.Add(station)
		} else {
			a.twice.Add(station)
		}
	}
}
