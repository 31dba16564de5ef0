package linkrig

import (
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/medium"
)

func checkLogin(x *trial) {
	x.form()
	for _, slave := range x.Slaves {
		_, seen := x.Observer.Sessions[[2]uint32{x.master.Serial, slave.Serial}]
		x.require(seen, "the observer was not told of the login of %s", slave.Name)
	}
	x.require(x.Segment.Use.Frames > 0, "slaves logged in, yet no frame was recorded on the medium")
}

func checkStatus(x *trial) {
	x.wire()
	x.master.Watch = func(message any) {
		if m, ok := message.(*link.Login); ok && m.Peer.Serial == x.slave.Serial {
			recorder{x.master}.require(m.Peer.Status == x.slave.status, "Login with status %#x, not %#x", m.Peer.Status, x.slave.status)
		}
	}
	x.Await("every login", x.Login, x.Formed)
	x.master.Watch = nil
	for _, status := range []uint16{0xFFFF, 0, 0x1234} {
		x.slave.SetStatus(status)
		x.Await("the new status to reach the master", max(x.Frame, x.Silence), func() bool {
			return x.master.Knows(x.slave) && x.master.Peers[x.slave.Serial].Status == status
		})
	}
}

func checkBothDirections(x *trial) {
	x.form()
	x.require(x.allTalk(), "frames of the full size do not cross both ways")
	x.master.Expect(x.slave.Serial, link.Normal, true)
	for priority := range link.Priority(link.Priorities) {
		bytes := []int{1, 4, 5, link.MinPayloadBytes}[priority]
		x.require(x.carry(x.master, x.slave, priority, bytes), "%d %v bytes do not reach the slave", bytes, priority)
		x.require(x.carry(x.slave, x.master, priority, bytes), "%d %v bytes do not reach the master", bytes, priority)
	}
}

func checkRefusals(x *trial) {
	x.form()
	const stranger = 0x7777
	refused := map[string]*Frame{
		"an oversized frame down":   x.master.Send(x.slave.Serial, link.Normal, x.master.Capacity.PayloadBytes+1),
		"an oversized frame up":     x.slave.Send(x.master.Serial, link.Normal, x.slave.Capacity.PayloadBytes+1),
		"a frame for a stranger":    x.master.Send(stranger, link.Normal, 8),
		"a broadcast from a slave":  x.slave.Send(link.Broadcast, link.Normal, 8),
		"a frame from slave to kin": x.slave.Send(x.Slaves[0].Serial, link.Normal, 8),
	}
	x.Advance(x.Frame)
	for _, what := range slices.Sorted(maps.Keys(refused)) {
		x.require(refused[what].Refused() && !refused[what].Arrived(), "%s was not refused", what)
	}
}

// Every priority has room of its own, a send beyond it is answered too, and all room comes back.
func checkRoom(x *trial) {
	x.form()
	x.master.Expect(x.slave.Serial, link.Normal, true)
	for _, pair := range [][2]*Station{{x.master, x.slave}, {x.slave, x.master}, {x.master, x.slave}, {x.slave, x.master}} {
		from, to := pair[0], pair[1]
		var frames []*Frame
		for priority := range link.Priority(link.Priorities) {
			frames = append(frames, x.fill(from, priority)...)
		}
		for range 2 {
			from.Send(to.Serial, link.Normal, 8)
		}
		x.drain()
		carried := 0
		for _, f := range frames {
			x.require(!f.Refused(), "%s refused a %v frame within its %+v", from.Name, f.Priority, from.Capacity)
			if f.OK {
				carried++
			}
		}
		x.require(2*carried > len(frames), "%s gave up all but %d of %d frames", from.Name, carried, len(frames))
	}
}

func checkPriority(x *trial) {
	x.form()
	x.master.Expect(x.slave.Serial, link.Normal, true)
	for urgent := range link.Background {
		x.overtakes(x.master, x.slave, urgent)
		if urgent != link.Critical { // which REMPLI has only at the master
			x.overtakes(x.slave, x.master, urgent)
		}
	}
}

// overtakes requires that an urgent frame mostly arrives before a full queue of the next priority has.
func (x *trial) overtakes(from, to *Station, urgent link.Priority) {
	const rounds = 5
	won := 0
	for range rounds {
		queue := x.fill(from, urgent+1)
		if len(queue) < x.InFlight+2 {
			x.drain()
			return // too short to be called a queue
		}
		late := from.Send(to.Serial, urgent, link.MinPayloadBytes)
		x.drain()
		x.Within(x.Frame, func() bool {
			return late.Arrived() && !slices.ContainsFunc(queue, func(f *Frame) bool { return !f.Arrived() })
		})
		passed := 0
		for _, f := range queue {
			if late.Arrived() && (!f.Arrived() || f.Arrivals[0].At > late.Arrivals[0].At) {
				passed++
			}
		}
		if 2*passed >= len(queue)-x.InFlight {
			won++
		}
	}
	x.require(2*won > rounds, "at %s, %v passed a queue of %v in only %d of %d rounds", from.Name, urgent, urgent+1, won, rounds)
}

// The recorder fails a broadcast that arrives twice.
func checkBroadcast(x *trial) {
	x.form()
	missing := slices.Clone(x.Slaves)
	for range attempts {
		f := x.master.Send(link.Broadcast, link.Normal, x.master.Capacity.PayloadBytes)
		x.drain()
		x.Within(x.Frame, func() bool { return len(f.Arrivals) == len(x.Slaves) })
		missing = slices.DeleteFunc(missing, f.Reached)
	}
	x.Advance(x.Frame)
	x.require(len(missing) == 0, "%d slaves got none of %d broadcasts", len(missing), attempts)
}

func checkUnsolicitedUplink(x *trial) {
	x.form()
	x.Advance(x.Frame)
	for _, slave := range x.Slaves {
		x.require(x.carry(slave, x.master, link.Background, 8), "the master never fetches a frame of %s", slave.Name)
	}
}

func checkAttach(x *trial) {
	x.form()
	for _, s := range []*Station{x.master, x.slave} {
		ups, peers := s.Ups, len(s.Peers)
		s.Cell.Send(&link.Attach{})
		x.Advance(1)
		x.require(s.Ups == ups+1 && len(s.Peers) >= peers, "%s answered Attach with %d Up and %d of %d logins",
			s.Name, s.Ups-ups, len(s.Peers), peers)
	}
	x.require(x.allTalk(), "frames do not cross after Attach")
}

func checkIdle(x *trial) {
	x.form()
	logouts := x.master.Logouts + x.slave.Logouts
	x.Advance(2 * x.Silence)
	x.require(x.Formed() && x.master.Logouts+x.slave.Logouts == logouts, "an idle peer was logged out")
	x.require(x.allTalk(), "frames do not cross after a pause")
}

func checkRemoteSlave(x *trial) {
	x.wire()
	x.Setup.Remote = []int{x.slave.Index}
	checkBothDirections(x)
	checkStatus(x)
	checkBroadcast(x)
	x.slave.Tree.Crash(x.slave.Cell)
	x.heals()
}

func checkSeveralMasters(x *trial) {
	if !x.SeveralMasters {
		if t, ok := x.reporter.(interface{ Skip(...any) }); ok {
			t.Skip("the layer has one master")
		}
		return
	}
	x.Setup.Roles = append([]medium.Role{medium.Master}, x.Setup.roles()...)
	x.Setup.Model = nil // it was made for fewer stations
	x.form()
	x.require(x.allTalk(), "frames do not cross between every master and every slave")
	other, logouts := x.Masters[1], x.Masters[1].Logouts
	x.master.Tree.PowerOff()
	x.Await("the logout of the dead master", x.Silence, func() bool { return !x.slave.Knows(x.master) })
	x.require(other.Logouts == logouts && x.talks(other, x.slave), "one master's death disturbed the other")
	x.master.Tree.PowerOn()
	x.heals()
}

// The same seed gives the same run, however it is cut into steps.
func checkRepeatable(x *trial) {
	run := func(steps time.Duration) uint64 {
		x.form()
		x.Segment.Channel.AddNoise(medium.Noise{PER: 0.1, Corrupt: 0.5})
		x.load()
		x.slave.Tree.Crash(x.slave.Cell)
		end := x.Now() + x.Login
		for ; steps > 0; steps-- {
			x.Advance((end - x.Now()) / steps)
		}
		return x.Fingerprint()
	}
	x.wire()
	x.Setup.Remote = []int{x.Slaves[0].Index}
	first, second, third := run(1), run(1), run(97)
	x.require(first == second, "one seed gave the fingerprints %x and %x", first, second)
	x.require(first == third, "one step and many gave the fingerprints %x and %x", first, third)
}
