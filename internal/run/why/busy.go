package why

import (
	"fmt"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/duration"
)

// busy is the line's load as a suspect, or nil. Retries on a bad link also fill a line,
// so it is sure only if other operations were being delivered, and were slow as well.
func (q *inquiry) busy() (found *finding, surely bool) {
	const full = 0.5
	if !slices.Contains([]string{"timeout", "lost", "deadline", "queue_full"}, q.Reason) {
		return nil, false
	}
	wait, block := q.At-q.Offered, &q.plan.Traffic[q.Traffic]
	if found := q.tooSlow(block, wait); found != nil {
		return found, true
	}
	name, share, idle := q.busiest()
	queueing := q.Slowest > 0 && q.Slowest >= wait/2
	text := "The line was busy: no answer came within " + clock(wait) + ", the traffic's timeout."
	switch {
	case q.Reason == "queue_full":
		surely, text = true, "The line was busy: too many operations were under way to take another."
	case q.Reason == "deadline":
		surely, text = queueing, "The line was busy: the deadline came before its turn, or during its first try."
	case share >= full || q.Waiting > 1 && (queueing || share > 2*idle):
		if surely = queueing && q.Waiting > 1 && !block.HasDeadline(); block.HasDeadline() {
			text = "The line was busy: no try was answered in time."
		}
	default:
		return nil, false
	}
	// Round figures let the devices of an overloaded city share a few sentences.
	if q.Waiting > 1 {
		text += fmt.Sprintf(" At least %d other operations were waiting too.", roundDown(q.Waiting))
	}
	if queueing {
		text += " Even some that were delivered used over half of their time."
	}
	// Where a link layer hands out few slots, air time says little of how full it is.
	if share >= full {
		text += fmt.Sprintf(" Frames took %d%% or more of the time on %s.", roundDown(int(min(share, 0.99)*100)), name)
	} else if name = ""; len(q.lineage) == 1 {
		name = q.devices[q.device].Segment
	}
	return &finding{cause: result.Busy, culprit: name, text: text}, surely
}

// tooSlow is for an operation whose own bytes cannot cross a segment in the time that it had.
func (q *inquiry) tooSlow(block *plan.Traffic, wait time.Duration) *finding {
	if block.IsJob() || q.Reason == "queue_full" {
		return nil
	}
	for _, device := range q.lineage {
		segment, bytes := &q.plan.Segments[q.plan.Devices[device].Upstream], block.Size
		if block.Kind == plan.Request {
			bytes += block.ResponseSize
		}
		if least := duration.OfSeconds(8 * float64(bytes) / segment.Layer().BitRate()); least > min(wait, block.Timeout) && block.Kind != plan.Status {
			return &finding{cause: result.Busy, culprit: segment.Name, text: fmt.Sprintf(
				"The line is too slow: the operation's %d bytes alone take %s at the bit rate of %s, and it had %s.", bytes, clock(least), segment.Name, clock(min(wait, block.Timeout)))}
		}
	}
	return nil
}

// busiest is the segment on the path that had most air time while the operation waited, that share, and its lowest in the run.
func (q *inquiry) busiest() (name string, share, idle float64) {
	for _, device := range q.lineage {
		index := q.plan.Devices[device].Upstream
		segment := q.plan.Segments[index].Name
		measured := q.result.Segments[segment]
		during, least := measured.Utilisation, measured.Utilisation
		if parts := measured.UtilisationOverTime; len(parts) > 0 {
			step := q.plan.Duration / result.UtilisationParts
			first, last := min(int(q.Offered/step), len(parts)-1), min(int(q.At/step), len(parts)-1)
			during, least = 0, slices.Min(parts)
			for _, part := range parts[first : last+1] {
				during += part / float64(last+1-first)
			}
		}
		// The air time during the wait of an operation that was alone is its own.
		if index == q.Segment && q.At > q.Offered && q.Waiting > 0 {
			during = float64(q.AirTime) / float64(q.At-q.Offered)
		}
		if name == "" || during > share {
			name, share, idle = segment, during, least
		}
	}
	return name, share, idle
}

// roundDown keeps the first digit.
func roundDown(n int) int {
	unit := 1
	for n/unit >= 10 {
		unit *= 10
	}
	return n / unit * unit
}
