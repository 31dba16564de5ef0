package plcnb

import (
	"github.com/remplictl/rempli/actors/plcnb/internal/frame"
	"github.com/remplictl/rempli/medium"
)

// Signal describes a full frame to a physical channel.
func (c *Config) Signal() medium.Signal {
	bytes := frame.Broadcast.Bytes(1, c.PayloadBytes)
	return medium.Signal{Bytes: bytes, AirTime: newTiming(c).AirTime(bytes)}
}
