package engine

import (
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/why"
)

// maxHistory is how many strikes a shard remembers, and how many changes of parent.
const maxHistory = 100_000

// history keeps what causes are later worked out from. Unlike the timeline, a storm of logouts cannot fill it.
type history struct {
	why.History
	untilRestart map[int][]int // by device or plan.None: the strikes that its supervisor will end
}

// began notes a strike, and returns what notes its end.
func (h *history) began(c *course, supervised bool) (ended func()) {
	if len(h.Strikes) == maxHistory {
		if h.FullAt == 0 {
			h.FullAt = c.shard.Now()
		}
		return func() {}
	}
	index := len(h.Strikes)
	h.Strikes = append(h.Strikes, why.Strike{Fault: c.fault.Name, Device: c.target.Device, Actor: c.target.Component, From: c.shard.Now(), Until: kernel.Never})
	if supervised || c.fault.Kind == plan.Hang {
		if h.untilRestart == nil {
			h.untilRestart = map[int][]int{}
		}
		h.untilRestart[c.target.Device] = append(h.untilRestart[c.target.Device], index)
	}
	return func() { h.end(index, c.shard.Now()) }
}

func (h *history) end(index int, now kernel.Time) {
	strike := &h.Strikes[index]
	strike.Until = min(strike.Until, max(now, strike.From+1))
}

func (h *history) restarted(device int, actor string, now kernel.Time) {
	if len(h.untilRestart[device]) == 0 {
		return
	}
	h.untilRestart[device] = slices.DeleteFunc(h.untilRestart[device], func(index int) bool {
		struck := h.Strikes[index].Actor
		if struck == "" || struck == actor {
			h.end(index, now)
		}
		return struck == "" || struck == actor
	})
}

func (h *history) moved(move why.Move) {
	if len(h.Moves) < maxHistory {
		h.Moves = append(h.Moves, move)
	}
}
