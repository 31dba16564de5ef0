package topologies

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/sfn"
	"github.com/remplictl/rempli/medium"
)

const maxKeepAliveShare = 0.125

func decodeREMPLI(b *block) sfn.Config {
	c := sfn.DefaultConfig()
	b.duration("slot", &c.Slot, 10*time.Microsecond, 10*time.Second)
	b.integer("frame_bytes", &c.FrameBytes, sfn.OverheadBytes+link.MinPayloadBytes, 4096)
	b.integer("interleave", &c.Interleave, 1, 64)
	levels := "paper"
	b.choice("levels", &levels, "paper", "learned")
	c.LearnLevels = levels == "learned"
	b.integer("lower_after", &c.LowerAfter, 1, 65535)
	b.integer("max_level", &c.MaxLevel, 0, 63)
	b.integer("max_retries", &c.MaxRetries, 0, 255)
	b.integer("queue", &c.Queue, 1, 10_000)
	if b.duration("keep_alive", &c.KeepAlive, time.Second, day) {
		// An interval that was asked for is stretched only when management could not keep it up.
		c.KeepAliveShare = maxKeepAliveShare
	}
	b.number("keep_alive_share", &c.KeepAliveShare, 0.001, maxKeepAliveShare)
	b.duration("discover_every", &c.DiscoverEvery, 10*time.Millisecond, day)
	for _, child := range b.named("poll", "name") {
		poll, class := sfn.Poll{Name: child.name(), Every: time.Minute}, "soft"
		child.duration("every", &poll.Every, 0, maxDuration)
		child.choice("class", &class, "hard", "soft")
		child.integer("slaves", &poll.Slaves, 1, maxStations)
		poll.Hard = class == "hard"
		c.Polls = append(c.Polls, poll)
	}
	return c
}

// checkREMPLI runs once the segment's stations and medium are known.
func checkREMPLI(s *site) {
	s.shareChannels(s.segment.REMPLI.Interleave, "interleave in its rempli block")
	periodic := slices.ContainsFunc(s.segment.REMPLI.Polls, func(p sfn.Poll) bool { return p.Every > 0 })
	if periodic && !s.loader.incomplete {
		checkPeriodicLoad(s)
	}
}

// checkPeriodicLoad warns of the first master whose poll blocks break equation 7
// of "QoS and Performance of REMPLI PLC Network".
func checkPeriodicLoad(s *site) {
	segment := s.segment
	channel := medium.NewChannel(medium.NewTable(segment.Medium.Model(), len(segment.Stations)))
	for master := range segment.Masters {
		down := hopsFrom(master, segment.Masters, len(segment.Stations), channel.PER)
		up := hopsFrom(master, segment.Masters, len(segment.Stations), func(to, from int) float64 { return channel.PER(from, to) })
		slaves, slots := 0, 0
		for station := segment.Masters; station < len(segment.Stations); station++ {
			if min(down[station], up[station]) > 0 && max(down[station], up[station]) <= segment.REMPLI.MaxLevel+1 {
				slaves, slots = slaves+1, slots+down[station]+up[station]
			}
		}
		device := s.device(master)
		if load := segment.REMPLI.PeriodicLoad(slaves, slots, len(device.Channels)); load >= 1 {
			s.settings.warnf("", "the poll blocks need %.0f%% of the slots that %q has on segment %q, so polls will miss their deadlines "+
				"and crowd out other traffic (equation 7 asks for under 100%%). One round of its %d slaves takes %d slots. "+
				"Lengthen every, or give the master more channels.", 100*load, device.Name, segment.Name, slaves, slots)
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
