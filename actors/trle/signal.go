package trle

import (
	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/medium"
)

// Signal describes a full frame to a physical channel.
func (c *Config) Signal() medium.Signal {
	schedule := c.schedule()
	bytes := schedule.Room(cycle.Bidirectional)
	return medium.Signal{Bytes: bytes, AirTime: schedule.AirTime(bytes)}
}
