package plan

import (
	"time"

	"github.com/remplictl/rempli/actors/dlms"
)

// DLMSComponent is the name of a node's meter, and of an access point's concentrator.
const DLMSComponent = "dlms"

// Meters is a dlms block. A meter that only a job names is in none, and has the default settings.
type Meters struct {
	Name     string
	Nodes    []int
	Settings dlms.Settings
	Listen   string // where a live run serves the first of them, or ""
}

// Deadline makes all of a traffic block's subjects due at the start of each round.
// The zero value is none.
type Deadline struct {
	After time.Duration // the start of the first round
	// Daily says that it is a time of day, so that later rounds may have more or less time.
	Daily    bool
	Parallel int // tries at once on one segment
}

// Job is what the kinds of traffic that speak DLMS have besides.
type Job struct {
	Reconnect  bool // a disconnect job turns the supply on instead
	Broadcasts int  // how often a firmware job broadcasts the image, whose bytes are the traffic's Size
}

// HasDeadline reports whether the block is worked through until a deadline. A job always is.
func (t *Traffic) HasDeadline() bool { return t.Deadline.After > 0 }

// Round gives the start and the deadline of a round of such a block, if there is that round.
func (t *Traffic) Round(round int) (start, deadline time.Duration, exists bool) {
	start = t.Start + time.Duration(round)*t.Every
	if deadline = start + t.Deadline.After; t.Deadline.Daily {
		deadline = start + Day - (start-t.Start-t.Deadline.After+Day)%Day
	}
	return start, deadline, (t.Count == 0 || round < t.Count) && (t.Every > 0 || round == 0) && (t.Stop == 0 || start < t.Stop)
}
