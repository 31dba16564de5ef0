package transport

// Owed counts the room, turns and expectations that have been taken and not
// given back. An idle device owes nothing.
func (s *Stack) Owed() int {
	abs := func(n int) int { return max(n, -n) }
	owed := abs(s.qm.relays) + len(s.qm.spreads) + abs(s.trm.table.heldInAll)
	for side, scheduler := range s.trm.schedulers {
		if scheduler != nil {
			owed += abs(scheduler.backlog()) + len(scheduler.lanes)
		}
		for _, g := range s.qm.gates[side] {
			if g != nil {
				owed += abs(g.starting)
				for _, f := range g.flows {
					owed += abs(f.open) + abs(f.lines) + f.turns.Len() + f.late.Len()
				}
			}
		}
	}
	for _, n := range s.qm.neighbours {
		owed += len(n.outbound()) + len(n.controls) + len(n.lines) + len(n.gatherings)
		for _, awaited := range n.awaited {
			owed += abs(int(awaited))
		}
	}
	return owed
}
