package supervision

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/remplictl/rempli/actors/kernel"
)

// Child is an actor to be supervised.
type Child struct {
	Cell *kernel.Cell
	New  func() actor.Actor
}

// Event is something that a supervisor saw or did.
type Event string

// Events that concern one child.
const (
	Crashed   Event = "crash"
	Hung      Event = "hang_detected" // the watchdog is about to kill it
	Halted    Event = "halt"          // along with the whole device
	Restarted Event = "restart"       // alone, after its back-off
	Booted    Event = "boot"          // along with the whole device
)

// Events that concern the whole device.
const (
	Rebooting  Event = "reboot"
	PoweredOff Event = "power_off"
	PoweredOn  Event = "power_on"
)

// Observer is told of each event. child is nil if it concerns the whole device.
type Observer func(event Event, child *kernel.Cell)

// Tree is a supervisor and its children, as seen from outside the device.
type Tree struct {
	cell     *kernel.Cell
	children []Child
	policy   *Policy
	observe  Observer
}

// Start spawns a supervisor in cell, which then spawns the children in order.
func Start(cell *kernel.Cell, policy *Policy, children []Child, observe Observer) *Tree {
	tree := &Tree{cell, children, policy, observe}
	cell.Spawn(nil, func() actor.Actor { return &supervisor{Tree: tree} })
	return tree
}

// Cells lists the children.
func (t *Tree) Cells() []*kernel.Cell {
	cells := make([]*kernel.Cell, len(t.children))
	for i, child := range t.children {
		cells[i] = child.Cell
	}
	return cells
}

// Cell finds a child by name, or returns nil.
func (t *Tree) Cell(name string) *kernel.Cell {
	for _, child := range t.children {
		if child.Cell.Name() == name {
			return child.Cell
		}
	}
	return nil
}

// Healthy reports whether every child is running and taking messages.
func (t *Tree) Healthy() bool {
	for _, child := range t.children {
		if child.Cell.Down() || child.Cell.Hung() {
			return false
		}
	}
	return true
}

// PowerOff cuts the power. Outages may overlap: each needs its own PowerOn.
func (t *Tree) PowerOff() { t.cell.Send(&powerCut{}) }

// PowerOn ends one outage.
func (t *Tree) PowerOn() { t.cell.Send(&powerBack{}) }

// Crash makes a child panic.
func (t *Tree) Crash(child *kernel.Cell) { child.Send(&kernel.Crash{}) }

// Hang makes a child stop taking messages, until the watchdog finds it or it
// is released with [kernel.Cell.Release].
//
// The watchdog pings on a fixed schedule. Rounds that a healthy device would
// pass are left out, so that idle time costs nothing.
func (t *Tree) Hang(child *kernel.Cell) {
	child.Hang()
	period := t.policy.Watchdog
	t.cell.At((t.cell.Now()/period+1)*period, &watchdogRound{})
}
