package sfn

import (
	"github.com/remplictl/rempli/medium"
)

// Signal describes a frame to a physical channel. Padding makes every frame fill its slot.
func (c *Config) Signal() medium.Signal { return medium.Signal{Bytes: c.FrameBytes, AirTime: c.Slot} }

// capture settles, on a physical channel, who of a.once hears the strongest
// frame despite the others. It leaves the rest in a.twice.
func (a *slotActor) capture(s slot, levels medium.Levels) {
	clear(a.twice)
	for station := range a.once.All() {
		var strongest *signal
		var most, total float64
		for _, signal := range a.signals {
			power := 0.0
			for _, sender := range signal.senders {
				power += levels.Power(int(sender), station)
			}
			if total += power; power > most {
				strongest, most = signal, power
			}
		}
		miss := a.segment.Channel.Miss(station, most, total-most, a.config.FrameBytes, a.config.start(s), a.config.start(s+1))
		for _, signal := range a.signals {
			signal.hearers.Remove(station)
		}
		if miss < 1 && miss <= float64(a.superposition.Draw(station, occasion(s, strongest))>>11)*0x1p-53 {
			strongest.hearers.Add(station)
		} else {
			a.twice.Add(station)
		}
	}
}
