package linkrig

import (
	"fmt"
	"testing"
	"time"

	"github.com/remplictl/rempli/actors/link"
)

// Options fit the suite to a link layer. Times are simulated.
type Options struct {
	// Setup is the segment, with one master; the zero value has three slaves on a
	// perfect medium. Faults strike the last slave, so no other may depend on it.
	Setup Setup
	// SeveralMasters says that a second master may join.
	SeveralMasters bool
	// InFlight is how many of a station's frames can be under way at once, past
	// overtaking. 0 means 1.
	InFlight int

	Login   time.Duration // for every slave to log in; 0 means 2 minutes
	Frame   time.Duration // for a send to be answered and arrive, unexpected ones too; 0 means 2 minutes
	Silence time.Duration // for a silent peer to be logged out; 0 means 10 minutes
}

func (o *Options) fillDefaults() {
	if o.Setup.Roles == nil && o.Setup.Slaves == 0 {
		o.Setup.Slaves = 3
	}
	o.InFlight = max(o.InFlight, 1)
	for _, patience := range []*time.Duration{&o.Login, &o.Frame} {
		if *patience == 0 {
			*patience = 2 * time.Minute
		}
	}
	if o.Silence == 0 {
		o.Silence = 10 * time.Minute
	}
}

type check struct {
	name string
	run  func(*trial)
}

var checks = append([]check{
	{"login", checkLogin},
	{"status", checkStatus},
	{"both_directions", checkBothDirections},
	{"refusals", checkRefusals},
	{"room", checkRoom},
	{"priority", checkPriority},
	{"broadcast", checkBroadcast},
	{"unsolicited_uplink", checkUnsolicitedUplink},
	{"attach", checkAttach},
	{"idle", checkIdle},
	{"remote_slave", checkRemoteSlave},
	{"several_masters", checkSeveralMasters},
	{"repeatable", checkRepeatable},
}, faultChecks()...)

// Run holds a link layer to the contract, one subtest for each promise.
func Run(t *testing.T, layer link.Layer, options Options) {
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) { c.run(newTrial(t, layer, options)) })
	}
}

// trial is the state of one check.
type trial struct {
	*Rig
	Options
	reporter      Reporter
	layer         link.Layer
	master, slave *Station // the first master and the last slave
}

func newTrial(t Reporter, layer link.Layer, options Options) *trial {
	options.fillDefaults()
	return &trial{Options: options, reporter: t, layer: layer}
}

func (x *trial) require(holds bool, format string, args ...any) {
	x.t.Helper()
	if !holds {
		x.t.Fatalf("at %v: %s", x.Now(), fmt.Sprintf(format, args...))
	}
}

// wire builds a fresh rig in which each slave has a status of its own.
func (x *trial) wire() {
	x.Rig = New(x.reporter, x.layer, x.Setup)
	x.master, x.slave = x.Masters[0], x.Slaves[len(x.Slaves)-1]
	for _, slave := range x.Slaves {
		slave.status = 0x8100 + uint16(slave.Index)
	}
}

func (x *trial) form() {
	x.reporter.Helper()
	x.wire()
	x.Await("every login, on both sides", x.Login, x.Formed)
}

// attempts is how often a frame is sent before its loss counts as a failure.
const attempts = 8

// carry sends until a frame arrives, as a transport layer would.
func (x *trial) carry(from, to *Station, priority link.Priority, bytes int) bool {
	x.t.Helper()
	for range attempts {
		if !from.Knows(to) {
			return false
		}
		f := from.Send(to.Serial, priority, bytes)
		x.Await(fmt.Sprintf("the Sent of frame %d from %s", f.ID, from.Name), x.Frame, func() bool { return f.Answered })
		if f.OK && x.Within(x.Frame, f.Arrived) || f.Arrived() {
			return true
		}
	}
	return false
}

// talks reports whether a request and its answer cross between the two.
func (x *trial) talks(master, slave *Station) bool {
	x.t.Helper()
	if !x.carry(master, slave, link.Normal, master.Capacity.PayloadBytes) {
		return false
	}
	master.Expect(slave.Serial, link.Normal, true)
	defer master.Expect(slave.Serial, link.Normal, false)
	return x.carry(slave, master, link.Normal, slave.Capacity.PayloadBytes)
}

func (x *trial) allTalk() bool {
	x.t.Helper()
	for _, master := range x.Masters {
		for _, slave := range x.Slaves {
			if !x.talks(master, slave) {
				return false
			}
		}
	}
	return true
}

// fill sends as many frames as the station has room for, to each of its peers in turn.
func (x *trial) fill(from *Station, priority link.Priority) []*Frame {
	peers := x.Masters
	if from.side == link.MasterSide {
		peers = x.Slaves
	}
	var frames []*Frame
	for i := range min(from.Capacity.Room, from.Capacity.PeerRoom*len(peers)) {
		frames = append(frames, from.Send(peers[i%len(peers)].Serial, priority, link.MinPayloadBytes))
	}
	return frames
}

// drain waits for every Sent that is due, however many frames are queued.
func (x *trial) drain() {
	x.t.Helper()
	for _, s := range x.Stations {
		for left := s.Unanswered(); left > 0; left = s.Unanswered() {
			x.Await(fmt.Sprintf("any of the %d Sent that %s is due", left, s.Name), x.Frame+x.Silence,
				func() bool { return s.Unanswered() < left })
		}
	}
}
