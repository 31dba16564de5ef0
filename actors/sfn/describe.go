package sfn

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/medium"
)

// Protocol describes REMPLI's network layer.
var Protocol = &link.Protocol{Name: "rempli", Configure: configure, Profile: profile, LinkType: 147, TrailerBytes: checksumBytes}

const (
	maxKeepAliveShare = 0.125
	day               = 24 * time.Hour
)

func configure(b setting.Block) link.Layer {
	c, levels := DefaultConfig(), "learned"
	if b.Has("lower_after") {
		levels = "paper"
	}
	b.Read(
		setting.Number("slot", &c.Slot, 10*time.Microsecond, 10*time.Second, "Length of a time slot, which carries one frame"),
		setting.Number("frame_bytes", &c.FrameBytes, OverheadBytes+link.MinPayloadBytes, 4096,
			"Size of a frame; 16 bytes are header and checksum. It does not change the slot. On a circuit a longer frame needs more SNR; other media keep their error rates"),
		setting.Number("interleave", &c.Interleave, 1, 64, "Logical channels. Each master needs at least one"),
		setting.Text("levels", &levels, []string{"paper", "learned"}, "How repeater levels are chosen. Setting `lower_after` makes the default `\"paper\"`"),
		setting.Number("lower_after", &c.LowerAfter, 1, 65535, "Early answers in a row before the paper's rule lowers a level"),
		setting.Number("max_level", &c.MaxLevel, 0, 63, "Most repetitions of a frame. A slave more than `max_level + 1` hops away cannot log in"),
		setting.Number("max_retries", &c.MaxRetries, 0, 255, "Further attempts before an exchange is given up"),
		setting.Number("queue", &c.Queue, 1, 10_000, "Frames of each priority that a station holds"),
	)
	c.LearnLevels = levels == "learned"
	if b.Read(setting.Number("keep_alive", &c.KeepAlive, time.Second, day, "Time between polls of a slave that is not otherwise heard")) {
		// An interval that was asked for is stretched only when management could not keep it up.
		c.KeepAliveShare = maxKeepAliveShare
	}
	b.Read(
		setting.Number("keep_alive_share", &c.KeepAliveShare, 0.001, maxKeepAliveShare,
			"A master doubles `keep_alive` until those polls fit in this share of its slots. Setting `keep_alive` makes the default 0.125"),
		setting.Number("discover_every", &c.DiscoverEvery, 10*time.Millisecond, day,
			"Time between invitations on a quiet segment. A lone alarm usually waits up to this long"),
	)
	for _, child := range b.Blocks("poll") {
		c.Polls = append(c.Polls, configurePoll(child))
	}
	return &c
}

func configurePoll(b setting.Block) Poll {
	_, name := b.Labels()
	poll, class := Poll{Name: name, Every: time.Minute}, "soft"
	b.Read(
		setting.Number("every", &poll.Every, 0, 3650*day, "Period and deadline. `\"0s\"` polls whenever a channel is otherwise idle"),
		setting.Text("class", &class, []string{"hard", "soft"}, "How the dispatcher ranks these polls against other work"),
		setting.Number("slaves", &poll.Slaves, 1, 16_384, "Slaves polled in each period, taking turns").Otherwise("All"),
	)
	poll.Hard = class == "hard"
	return poll
}

func profile(layer link.Layer) link.Profile {
	c := layer.(*Config)
	return link.Profile{
		Channels: c.Interleave, MoreChannels: "interleave in its rempli block", Repeaters: true, Hops: c.MaxLevel + 1,
		PayloadBytes: c.FrameBytes - OverheadBytes, FrameTime: c.Slot, Broadcast: link.Flooded, OneWayLinks: true,
		Check: c.checkPeriodicLoad, Analyze: c.analyze,
	}
}

// checkPeriodicLoad warns of the first master whose poll blocks break equation 7
// of "QoS and Performance of REMPLI PLC Network".
func (c *Config) checkPeriodicLoad(b setting.Block, site *link.Site) {
	if !slices.ContainsFunc(c.Polls, func(p Poll) bool { return p.Every > 0 }) {
		return
	}
	stations := len(site.Stations)
	channel := medium.NewChannel(medium.NewTable(site.Model, stations))
	for index, master := range site.Stations[:site.Masters] {
		down := hopsFrom(index, site.Masters, stations, channel.PER)
		up := hopsFrom(index, site.Masters, stations, func(to, from int) float64 { return channel.PER(from, to) })
		slaves, slots := 0, 0
		for station := site.Masters; station < stations; station++ {
			if min(down[station], up[station]) > 0 && max(down[station], up[station]) <= c.MaxLevel+1 {
				slaves, slots = slaves+1, slots+down[station]+up[station]
			}
		}
		if load := c.PeriodicLoad(slaves, slots, len(master.Channels)); load >= 1 {
			b.Warnf("", "the poll blocks need %.0f%% of the slots that %q has on segment %q, so polls will miss their deadlines "+
				"and crowd out other traffic (equation 7 asks for under 100%%). One round of its %d slaves takes %d slots. "+
				"Lengthen every, or give the master more channels.", 100*load, master.Name, site.Name, slaves, slots)
			return
		}
	}
}

// hopsFrom counts the hops to each slave over links that carry most frames. It is 0 where there is no such path.
func hopsFrom(master, firstSlave, stations int, per func(from, to int) float64) []int {
	hops := make([]int, stations)
	for reached := []int{master}; len(reached) > 0; reached = reached[1:] {
		for to := firstSlave; to < stations; to++ {
			if hops[to] == 0 && per(reached[0], to) < 0.5 {
				hops[to] = hops[reached[0]] + 1
				reached = append(reached, to)
			}
		}
	}
	return hops
}
