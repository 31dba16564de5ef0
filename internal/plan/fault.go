package plan

import "time"

// FaultKind is what a fault breaks.
type FaultKind string

// The kinds of fault.
const (
	PowerOff  FaultKind = "power_off"
	Crash     FaultKind = "crash"
	Hang      FaultKind = "hang"
	LinkDown  FaultKind = "link_down"
	Partition FaultKind = "partition"
	Noise     FaultKind = "noise"
	CableCut  FaultKind = "cable_cut"
)

// EndsByItself reports whether a supervisor ends a strike that has no duration.
func (k FaultKind) EndsByItself() bool { return k == Crash || k == Hang }

// StopsActors reports whether the kind takes Targets, rather than acting on a medium.
func (k FaultKind) StopsActors() bool { return k == PowerOff || k.EndsByItself() }

// Target is a device, one of its actors, or a slot actor of a segment.
type Target struct {
	Device    int    // or None
	Segment   int    // of a slot actor; otherwise None
	Component string // empty for the whole device
}

// Fault is one fault block.
type Fault struct {
	Name string
	Kind FaultKind

	At       time.Duration // the first strike; with MTBF, when the random strikes may begin
	Duration time.Duration // of each strike; 0 means for good, or until the supervisor acts. A crash recurs at each restart within it
	Every    time.Duration // 0 means once
	Count    int           // of strikes; 0 means no limit
	Stop     time.Duration // no strike begins later; 0 means never
	MTBF     time.Duration // if set, each target fails at random, this long after its repair on average
	MTTR     time.Duration // if set, the mean of random durations

	Targets []Target // power_off, crash and hang

	// link_down and partition cut every link between a device of A and one of B.
	// Noise with an A disturbs only those devices.
	A, B   []int
	OneWay bool // only from A to B

	Grid  int   // cable_cut
	Lines []int // of that grid

	Segments []int // noise
	PER      float64
	Corrupt  float64       // the share of spoiled frames that arrive with wrong bytes
	Burst    time.Duration // if set, noise comes in bursts of this mean length
	Gap      time.Duration // with this mean pause between them
}

// Repeats reports whether the fault may strike a target more than once.
func (f *Fault) Repeats() bool {
	return f.Count != 1 && (f.Every > 0 || f.MTBF > 0 && (f.Duration > 0 || f.MTTR > 0 || f.Kind.EndsByItself()))
}
