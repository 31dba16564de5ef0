package engine

import (
	"maps"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
)

// loginBook follows the logins at the masters of a shard's own segment.
type loginBook struct {
	shard    *Shard
	slaves   map[int]*SlaveReport
	sessions map[uint32]map[uint32]int // by master and slave: the hops, or 0 after a logout
	transit  kernel.Time               // the longest of any login
}

func newLoginBook(shard *Shard) *loginBook {
	return &loginBook{shard: shard, slaves: map[int]*SlaveReport{}, sessions: map[uint32]map[uint32]int{}}
}

func (b *loginBook) slave(device int) *SlaveReport {
	if b.slaves[device] == nil {
		b.slaves[device] = &SlaveReport{}
	}
	return b.slaves[device]
}

// LoggedIn implements link.Observer.
func (b *loginBook) LoggedIn(master uint32, peer link.Peer) {
	device := b.shard.Layout.DeviceWithSerial(peer.Serial)
	if device == plan.None {
		b.shard.Violate("phantom_login", b.shard.Segment.Name, "a serial number that no device has was logged in")
		return
	}
	if b.sessions[master] == nil {
		b.sessions[master] = map[uint32]int{}
	}
	slave := b.slave(device)
	if slave.Logins++; slave.Logins == 1 {
		slave.FirstLogin = b.shard.Now()
	}
	// A first login at a master is part of the network's formation.
	if _, again := b.sessions[master][peer.Serial]; again {
		b.shard.record(Event{Kind: "login", Device: device, Peer: b.shard.Layout.DeviceWithSerial(master)})
	}
	b.sessions[master][peer.Serial], b.transit = max(peer.Hops, 1), max(b.transit, peer.Transit)
	b.note(noteLogin, peer.Serial, master)
}

func (b *loginBook) note(kind noteKind, slave, master uint32) {
	if !b.shard.faults.watching {
		return
	}
	layout := b.shard.Layout
	n := &faultNote{Kind: kind, Subject: layout.DeviceWithSerial(slave), Peer: layout.DeviceWithSerial(master), Hops: b.sessions[master][slave], Transit: b.transit}
	if n.Peer != plan.None {
		b.shard.note(n)
	}
}

// LostMaster is told when a slave gives up on a master.
func (b *loginBook) LostMaster(slave, master uint32, reason string) {
	layout := b.shard.Layout
	b.note(noteMasterLost, slave, master)
	b.shard.record(Event{Kind: "master_lost", Device: layout.DeviceWithSerial(slave), Peer: layout.DeviceWithSerial(master), Detail: reason})
}

// Updated implements link.Observer.
func (b *loginBook) Updated(master uint32, peer link.Peer) {
	if b.sessions[master][peer.Serial] > 0 {
		b.sessions[master][peer.Serial] = max(peer.Hops, 1)
	}
}

// LoggedOut implements link.Observer.
func (b *loginBook) LoggedOut(master, serial uint32, reason string) {
	b.logOut(noteLogout, master, serial, reason)
}

func (b *loginBook) logOut(how noteKind, master, serial uint32, reason string) {
	if hops := b.sessions[master][serial]; hops > 0 {
		b.note(how, serial, master)
		device := b.shard.Layout.DeviceWithSerial(serial)
		b.sessions[master][serial] = 0
		b.slave(device).LastLogout = reason
		b.shard.record(Event{Kind: "logout", Device: device, Peer: b.shard.Layout.DeviceWithSerial(master), Detail: reason})
	}
}

func (b *loginBook) masterStopped(master uint32) {
	for _, serial := range slices.Sorted(maps.Keys(b.sessions[master])) {
		b.logOut(noteMasterStopped, master, serial, "its master stopped")
	}
}

// report gives each slave the hops to the nearest master at which it is logged in now.
func (b *loginBook) report() map[int]*SlaveReport {
	for _, slave := range b.slaves {
		slave.Hops = 0
	}
	for _, sessions := range b.sessions {
		for serial, hops := range sessions {
			if slave := b.slaves[b.shard.Layout.DeviceWithSerial(serial)]; hops > 0 && (slave.Hops == 0 || hops < slave.Hops) {
				slave.Hops = hops
			}
		}
	}
	return b.slaves
}
