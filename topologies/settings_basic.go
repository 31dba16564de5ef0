package topologies

import (
	"slices"
	"time"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/remplictl/rempli/actors/basic"
)

func decodeBasic(b *block) basic.Config {
	c := basic.DefaultConfig()
	b.integer("channels", &c.Channels, 1, 64)
	b.duration("slot", &c.Slot, 10*time.Microsecond, time.Second)
	b.integer("frame_bytes", &c.FrameBytes, basic.MinFrameBytes, 4096)
	b.duration("poll_every", &c.PollEvery, 10*time.Millisecond, time.Hour)
	c.Disabled, c.ErrorRates = decodeDisabled(b, c.Channels), decodeErrorRates(b, c.Channels)
	return c
}

func decodeDisabled(b *block, channels int) (disabled []int) {
	list, ok := b.value("disabled")
	if !ok {
		return nil
	}
	if !isList(list.Type()) {
		b.errorf("disabled", "disabled takes a list of channel numbers, such as [1, 3], not %s.", shown{list})
		return nil
	}
	for _, element := range list.AsValueSlice() {
		var channel int
		if b.whole("disabled", element, &channel, 0, channels-1) && !slices.Contains(disabled, channel) {
			disabled = append(disabled, channel)
		}
	}
	if len(disabled) == channels {
		b.errorf("disabled", "every channel is disabled. Leave one for each master.")
		return nil
	}
	return disabled
}

// decodeErrorRates takes one rate for all channels, or one for each.
func decodeErrorRates(b *block, channels int) (rates []float64) {
	value, ok := b.value("per")
	if !ok {
		return nil
	}
	elements := slices.Repeat([]cty.Value{value}, channels)
	if isList(value.Type()) {
		elements = value.AsValueSlice()
	}
	if len(elements) != channels {
		b.errorf("per", "per lists %d error rates for %d channels. Give one number, or one for each channel.", len(elements), channels)
		return nil
	}
	for _, element := range elements {
		rate := -1.0
		if number, err := convert.Convert(element, cty.Number); err == nil && !number.IsNull() {
			rate, _ = number.AsBigFloat().Float64()
		}
		if rate < 0 || rate > 1 {
			b.errorf("per", "per must be from 0 to 1, not %s.", shown{element})
			return nil
		}
		rates = append(rates, rate)
	}
	return rates
}

// checkBasic runs once the segment's stations and medium are known.
func checkBasic(s *site) {
	c := s.segment.Basic
	// Shares are of the active channels, unless a master names channels by number.
	var numbers []int
	for channel := range c.Channels {
		if !slices.Contains(c.Disabled, channel) {
			numbers = append(numbers, channel)
		}
	}
	if len(c.Disabled) == 0 || s.listsChannels() {
		s.shareChannels(c.Channels, "channels in its basic block")
	} else {
		s.shareChannels(len(numbers), "channels in its basic block, or disable fewer")
		for master := range s.segment.Masters {
			for i, share := range s.device(master).Channels {
				s.device(master).Channels[i] = numbers[share]
			}
		}
	}
	for master := range s.segment.Masters {
		own := s.device(master).Channels
		if len(own) > 0 && !slices.ContainsFunc(own, func(channel int) bool { return slices.Contains(numbers, channel) }) {
			s.deviceBlock(master).errorf("channels", "every channel of %q is disabled. Give it one of %v.", s.device(master).Name, numbers)
		}
	}
}

func (s *site) listsChannels() bool {
	for master := range s.segment.Masters {
		if b := s.deviceBlock(master); setsChannels(b) {
			if value, ok := b.value("channels"); ok && isList(value.Type()) {
				return true
			}
		}
	}
	return false
}
