package basic

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
)

// Protocol describes the emulated network layer.
var Protocol = &link.Protocol{Name: "basic", Configure: configure, Profile: profile, LinkType: 148, TrailerBytes: 4}

func profile(layer link.Layer) link.Profile {
	c := layer.(*Config)
	loss := 0.0
	for channel, rate := range c.ErrorRates {
		if !slices.Contains(c.Disabled, channel) {
			loss += rate / float64(c.Channels-len(c.Disabled))
		}
	}
	return link.Profile{
		Channels: c.Channels, Disabled: c.Disabled, MoreChannels: "channels in its basic block", Repeaters: true, Hops: maxDelay,
		PayloadBytes: c.FrameBytes - overheadBytes, FrameTime: c.Slot, Loss: loss, OneWayLinks: true,
	}
}

func configure(b setting.Block) link.Layer {
	c := DefaultConfig()
	b.Read(setting.Number("channels", &c.Channels, 1, 64, "Logical channels, disabled ones included. Slot n belongs to channel n mod `channels`"))
	rates := setting.Numbers("per", &c.ErrorRates, 0, 1, "The share of receptions lost: one number, or a list with one for each channel").Otherwise("0")
	rates.Repeat = c.Channels
	var disabled []int
	b.Read(setting.Numbers("disabled", &disabled, 0, c.Channels-1, "Channels that take their turn but carry nothing").Within("0 to `channels - 1`"))
	if b.Read(rates) && len(c.ErrorRates) != c.Channels {
		b.Errorf("per", "per lists %d error rates for %d channels. Give one number, or one for each channel.", len(c.ErrorRates), c.Channels)
	}
	b.Read(
		setting.Number("slot", &c.Slot, 10*time.Microsecond, time.Second, "Length of a time slot"),
		setting.Number("frame_bytes", &c.FrameBytes, MinFrameBytes, 4096, "Size of a frame; 18 bytes are header and checksum"),
		setting.Number("poll_every", &c.PollEvery, 10*time.Millisecond, time.Hour, "Between polls of an idle slave, and between invitations to log in"),
	)
	for _, channel := range disabled {
		if !slices.Contains(c.Disabled, channel) {
			c.Disabled = append(c.Disabled, channel)
		}
	}
	if len(c.Disabled) == c.Channels {
		b.Errorf("disabled", "every channel is disabled. Leave one for each master.")
		c.Disabled = nil
	}
	return &c
}
