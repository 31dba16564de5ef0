package why

import (
	"time"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/traffic"
)

// Evidence is what the observers of a run know beyond its result.
type Evidence struct {
	Injected []*plan.Fault // into a live run
	Shards   []Shard       // by segment
	Failures map[int][]traffic.Failure
	Sessions map[int][]Session // by slave, in order; first logins are left out
}

// Shard is what one shard saw.
type Shard struct {
	History
	Reached time.Duration
	Solved  *circuit.Solution // its circuit, if that is still at hand
}

// History is what struck in one shard, and how its trees changed, in order.
type History struct {
	Strikes []Strike
	Moves   []Move
	FullAt  time.Duration // when it first had no room for a strike, or 0
}

// Strike is a time in which a fault was in force at one site.
type Strike struct {
	Fault       string
	Device      int    // or plan.None, for the shard's segment
	Actor       string // empty for all
	From, Until time.Duration
}

// Move is a change of a device's parent.
type Move struct {
	At           time.Duration
	Device, From int
}

// Session is a login or a logout.
type Session struct {
	At     time.Duration
	Master int
	Begins bool
}
