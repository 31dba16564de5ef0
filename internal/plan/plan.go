// Package plan is a validated topology: plain data with every name resolved,
// every default filled in and every file read, so that it can be sent to
// another process. Segments and devices refer to each other by index.
//
// Link layers, and the parts that a program adds, are Go values beside the
// data that they were configured from: see [Plan.Rebuild].
//
// It imports the link layers, the driver, the medium, supervision and the result types.
package plan

import (
	"time"

	"github.com/remplictl/rempli/supervision"
)

// None stands for a missing index.
const None = -1

// Plan is everything that decides a run.
type Plan struct {
	Name         string // of the topology file, without its folder
	Duration     time.Duration
	Seed         uint64
	Calendar     Calendar
	Split        *bool // whether a cluster splits the largest island; nil leaves it to the cluster
	Supervision  supervision.Policy
	Segments     []Segment
	Devices      []Device // in file order
	Applications []Application
	Traffic      []Traffic
	Faults       []Fault
	Expectations []Expectation
	Grids        []Grid
	Tunnels      []Tunnel
	Meters       []Meters
	Advice       Advice `msgpack:"-"`
}

// DeviceKind is the block that declares a device.
type DeviceKind string

// The kinds of device.
const (
	AccessPoint DeviceKind = "access_point"
	Bridge      DeviceKind = "bridge"
	Node        DeviceKind = "node"
	Repeater    DeviceKind = "repeater"
)

// Device is one supervised box.
type Device struct {
	Name       string
	Kind       DeviceKind
	Serial     uint32
	Address    uint32 // what applications call a node or bridge; otherwise 0
	Upstream   int    // the segment where it is a slave or repeater, or None
	Downstream int    // the segment where it is a master, or None
	Channels   []int  // its logical channels downstream, where the protocol has them
	Place      *Place
	Stand      *Stand // nil unless it is on a grid
	Phase      int    // 1, 2 or 3; 0 if that is not known, or it has all
	Expose     string // where a live run serves its RCI, or ""
	DLMS       bool   // it has a meter or, as an access point, a concentrator

	Applications []string // the names of the blocks that it runs
}

// Place is where a grid file puts a device.
type Place struct {
	X, Y       float64
	Geographic bool // longitude and latitude
}

// Home is the segment whose shard the device lives in.
func (d *Device) Home() int {
	if d.Downstream != None {
		return d.Downstream
	}
	return d.Upstream
}

// Components names the device's actors, as faults address them.
func (d *Device) Components() []string {
	names := append(d.Kind.Components(), d.Applications...)
	if d.DLMS {
		names = append(names, DLMSComponent)
	}
	return names
}

// Components names the actors that every device of the kind has.
func (k DeviceKind) Components() []string {
	switch k {
	case AccessPoint:
		return []string{"master", "nli", "trm", "qm", "rcim", "driver"}
	case Bridge:
		return []string{"master", "slave", "nli", "trm", "qm", "rcim", "driver"}
	case Node:
		return []string{"slave", "nli", "trm", "qm", "rcim", "driver"}
	default:
		return []string{"slave"}
	}
}

// Expectation is a condition on the result.
type Expectation struct {
	Name      string
	Condition string // HCL, with the values of variables and locals written in
	Where     string // file and line
}

// Tunnel carries TCP connections from an access point to a server behind a node.
type Tunnel struct {
	Name    string
	Listen  string
	Node    int
	Connect string
}
