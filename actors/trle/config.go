package trle

import (
	"time"

	"github.com/remplictl/rempli/actors/trle/internal/cycle"
	"github.com/remplictl/rempli/actors/trle/internal/frame"
)

// Config holds the settings of one PAN. Stations are named by their index in the segment.
type Config struct {
	BeaconOrder          int // at most MaxOrderGap above SuperframeOrder
	SuperframeOrder      int
	MultiSuperframeOrder int // between the two; it is advertised and moves no slot
	BitsPerSecond        int // at least LeastBitRate(SuperframeOrder)

	PrioritizedSlots   int // macNumPrioritizedDeviceSlot, 1 to 3
	CoordinatorSlots   int // macNumCoordSlot, 1 to 3
	BidirectionalSlots int // macNumBidirDeviceSlot, 1 to 7 for each device
	MaxFrameRetries    int // macMaxFrameRetries, 0 to 7
	MaxLostBeacons     int // in a row, after which a device scans again

	Acknowledgement Acknowledgement
	// KeepAlive is how often a device and the PAN coordinator show each other that
	// they are there. 0 means 20 beacon intervals, and at least a minute.
	KeepAlive time.Duration

	DriftPPM        float64 // each crystal's error is drawn from within this, either way
	CompensateDrift bool    // otherwise a timestamp only sets the clock

	WithoutTRLE []int // endpoints, or the PAN coordinator, that speak plain 802.15.4
	Management  []Operation
}

// MaxOrderGap limits a cycle to the 512 superframes that a beacon bitmap can show.
const MaxOrderGap = 9

// DefaultConfig returns the settings of a segment that states none.
func DefaultConfig() Config {
	return Config{
		BeaconOrder: 10, SuperframeOrder: 4, MultiSuperframeOrder: 10, BitsPerSecond: 250_000,
		PrioritizedSlots: 1, CoordinatorSlots: 1, BidirectionalSlots: 2, MaxFrameRetries: 3, MaxLostBeacons: 4,
		Acknowledgement: LinkAcks, DriftPPM: 20, CompensateDrift: true,
	}
}

// LeastBitRate is the slowest radio whose frames and acknowledgements fit the slots of that order.
func LeastBitRate(superframeOrder int) int { return max(2_000_000>>superframeOrder, 1000) }

// Acknowledgement says what confirms a frame of grade 0 or 1, beyond each hop's link acknowledgement.
type Acknowledgement string

// The modes of acknowledgement.
const (
	LinkAcks     Acknowledgement = "link"       // nothing more
	EndToEndAcks Acknowledgement = "end_to_end" // its destination answers each frame
	GroupAcks    Acknowledgement = "group"      // its destination answers a cycle's frames together
)

// Operation schedules MLME-TRLE-MANAGEMENT requests between the PAN coordinator and devices.
type Operation struct {
	Name     string
	Type     ManagementType
	Devices  []int
	Inward   bool // the devices ask the PAN coordinator
	Grade    int
	PowerDBm int // for PowerControl

	At    time.Duration
	Every time.Duration // 0 means once
	Count int           // 0 means no limit
}

// ManagementType is the subject of an Operation.
type ManagementType string

// The subjects.
const (
	Hello              ManagementType = "hello"
	Time               ManagementType = "time"
	Device             ManagementType = "device"
	Path               ManagementType = "path"
	PowerConfiguration ManagementType = "power_configuration"
	PowerControl       ManagementType = "power_control"
)

// managementTypes are indexed by their values on the air.
var managementTypes = []ManagementType{Hello, Time, Device, Path, PowerConfiguration, PowerControl}

func (c *Config) schedule() *cycle.Schedule {
	return cycle.New(c.BeaconOrder, c.SuperframeOrder, c.PrioritizedSlots, c.CoordinatorSlots, c.BidirectionalSlots, c.BitsPerSecond)
}

func (c *Config) cyclic() frame.Cyclic {
	return frame.Cyclic{
		BeaconOrder: uint8(c.BeaconOrder), SuperframeOrder: uint8(c.SuperframeOrder), MultiSuperframeOrder: uint8(c.MultiSuperframeOrder),
		PrioritizedSlots: uint8(c.PrioritizedSlots), CoordinatorSlots: uint8(c.CoordinatorSlots),
	}
}
