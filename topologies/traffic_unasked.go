package topologies

import (
	"fmt"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/traffic"
	"github.com/remplictl/rempli/internal/show/output"
)

// warnOfUnasked catches a round that is spread over more time than there is. One with a deadline is not spread.
func (l *loader) warnOfUnasked(b *block, t *plan.Traffic) {
	if l.errors > 0 || t.HasDeadline() || l.plan.Duration > 0 && t.Start >= l.plan.Duration {
		return
	}
	unasked := traffic.NeverAsked(l.plan, t)
	if unasked == 0 {
		return
	}
	whole := t.Start + t.Every
	cause, remedy := fmt.Sprintf("the run ends at %s", formatDuration(l.plan.Duration)), "duration"
	if t.Stop > 0 && t.Stop < whole {
		if remedy = "stop and duration"; l.plan.Duration == 0 || l.plan.Duration >= whole {
			remedy = "stop"
		}
		if l.plan.Duration == 0 || t.Stop <= l.plan.Duration {
			cause = fmt.Sprintf("it stops at %s", formatDuration(t.Stop))
		}
	}
	b.warnf("every", "%s of the %s of traffic %q are never asked: its first round is spread from %s to %s, and %s. "+
		"Raise %s to %[5]s, or shorten every; without every, count and stop, all are asked at once.",
		output.Count(unasked), output.Plural(len(t.Subjects()), "device"), t.Name, formatDuration(t.Start), formatDuration(whole), cause, remedy)
}
