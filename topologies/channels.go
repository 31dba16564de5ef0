package topologies

import (
	"cmp"
	"slices"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

func setsChannels(b *block) bool { return b.syntax.Type != "grid" && b.has("channels") }

// dealChannels shares out the active channels, or all if a master names channels by number.
func (s *site) dealChannels(profile link.Profile) {
	if profile.Channels == 0 {
		for master := range s.segment.Masters {
			if b := s.deviceBlock(master); setsChannels(b) {
				b.warnf("channels", "channels has no effect: protocol %q has no logical channels.", s.segment.Protocol)
			}
		}
		return
	}
	var active []int
	for channel := range profile.Channels {
		if !slices.Contains(profile.Disabled, channel) {
			active = append(active, channel)
		}
	}
	more := cmp.Or(profile.MoreChannels, "the link layer's number of channels")
	if len(profile.Disabled) == 0 || s.listsChannels() {
		s.shareChannels(profile.Channels, more)
	} else {
		s.shareChannels(len(active), more+", or disable fewer")
		for master := range s.segment.Masters {
			for i, share := range s.device(master).Channels {
				s.device(master).Channels[i] = active[share]
			}
		}
	}
	for master := range s.segment.Masters {
		own := s.device(master).Channels
		if len(own) > 0 && !slices.ContainsFunc(own, func(channel int) bool { return slices.Contains(active, channel) }) {
			s.deviceBlock(master).errorf("channels", "every channel of %q is disabled. Give it one of %v.", s.device(master).Name, active)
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

// shareChannels deals logical channels 0 to total-1 to the masters: first those
// that they list, then as many as they ask for, and the rest evenly.
// setting names the attribute that decides total.
func (s *site) shareChannels(total int, setting string) {
	if s.segment.Masters > total {
		s.deviceBlock(total).errorf("", "segment %q has %d masters but only %d logical channels, and each master needs one. Raise %s.",
			s.segment.Name, s.segment.Masters, total, setting)
		return
	}
	owners := slices.Repeat([]int{plan.None}, total)
	wanted, free := make([]int, s.segment.Masters), total
	var sharers []int
	for master := range wanted {
		b := s.deviceBlock(master)
		if !setsChannels(b) {
			sharers = append(sharers, master)
		} else if value, ok := b.value("channels"); ok && isList(value.Type()) {
			free -= s.claimChannels(master, owners)
		} else if b.integer("channels", &wanted[master], 1, total) {
			free -= wanted[master]
		}
	}
	if free < len(sharers) {
		s.block.errorf("", "the masters of segment %q need %d logical channels, and it has %d. Lower their channels, or raise %s.",
			s.segment.Name, total-free+len(sharers), total, setting)
		return
	}
	for i := 0; i < free && len(sharers) > 0; i++ {
		wanted[sharers[i%len(sharers)]]++
	}
	// Dealing in turn spreads each master's slots over the frame.
	turn := 0
	for channel, owner := range owners {
		for tries := 0; owner == plan.None && tries < len(wanted); tries++ {
			if wanted[turn] > 0 {
				owner = turn
				wanted[turn]--
			}
			turn = (turn + 1) % len(wanted)
		}
		if owner != plan.None {
			s.device(owner).Channels = append(s.device(owner).Channels, channel)
		}
	}
}

// claimChannels gives a master the channels that it lists, and returns how many.
func (s *site) claimChannels(master int, owners []int) (claimed int) {
	b := s.deviceBlock(master)
	list, _ := b.value("channels")
	if list.LengthInt() == 0 {
		b.errorf("channels", "a master needs at least one channel.")
	}
	for _, element := range list.AsValueSlice() {
		var channel int
		switch {
		case !b.whole("channels", element, &channel, 0, len(owners)-1):
		case owners[channel] != plan.None:
			b.errorf("channels", "channel %d of segment %q already belongs to %q.", channel, s.segment.Name, s.device(owners[channel]).Name)
		default:
			owners[channel] = master
			claimed++
		}
	}
	return claimed
}
