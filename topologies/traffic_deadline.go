package topologies

import (
	"cmp"
	"time"

	"github.com/remplictl/rempli/actors/dlms"
	"github.com/remplictl/rempli/internal/plan"
)

const (
	defaultParallel, maxParallel = 4, 1000
	defaultImageBytes            = 128 << 10
	maxBroadcasts                = 100
	// maxOverlap is how many rounds of a block may be open at once.
	maxOverlap = 1000
)

// decodeJob is decodePayload for the kinds that speak DLMS, whose sizes follow from the protocol.
func decodeJob(b *block, t *plan.Traffic) {
	switch t.Size = 0; t.Kind {
	case plan.Firmware:
		t.Size, t.Job.Broadcasts = defaultImageBytes, 1
		b.integer("size", &t.Size, 1, dlms.MaxImageBytes)
		b.integer("broadcasts", &t.Job.Broadcasts, 0, maxBroadcasts)
	case plan.Disconnect:
		b.flag("reconnect", &t.Job.Reconnect)
	}
}

// decodeDeadline needs the rest of the schedule.
func (l *loader) decodeDeadline(b *block, t *plan.Traffic) {
	d := plan.Deadline{Daily: b.isTimeOfDay("deadline"), Parallel: defaultParallel}
	paced := b.integer("parallel", &d.Parallel, 1, maxParallel)
	switch {
	case d.Daily:
		if b.moment("deadline", &d.After, 0, t.Start+1) {
			d.After -= t.Start
		}
	case b.has("deadline"):
		b.duration("deadline", &d.After, time.Millisecond, maxDuration)
	case t.IsJob():
		d.After = cmp.Or(t.Every, max(l.plan.Duration-t.Start, 0), day)
		l.draft.fillIn(b, "deadline", d.After)
	}
	if paced && !b.has("deadline") && !t.IsJob() {
		b.warnf("parallel", "parallel has no effect without a deadline.")
	} else if paced && t.Kind == plan.Alarm {
		b.warnf("parallel", "parallel has no effect on alarm traffic, whose sources act alone.")
	}
	if d.After == 0 {
		return
	}
	if t.Deadline = d; t.Application != "" && (t.Kind == plan.Send || t.Kind == plan.Multicast) {
		b.errorf("deadline", "a deadline needs the receiver to confirm, and an application need not answer %s traffic. Use a request.", t.Kind)
	}
	longest := d.After
	if d.Daily {
		longest = day
	}
	if t.Every > 0 && longest/t.Every > maxOverlap && (t.Count == 0 || t.Count > maxOverlap) {
		b.errorf("deadline", "with a round every %s, more than %d rounds would be open at once. Bring the deadline forward, or set count.", formatDuration(t.Every), maxOverlap)
	}
	if end := l.plan.Duration; t.Start < end && t.Start+d.After > end {
		b.warnf("deadline", "the run ends at %s, before the first deadline of traffic %q at %s, so on_time may be too low. Make the run longer.",
			formatDuration(end), t.Name, formatDuration(t.Start+d.After))
	} else if b.has("deadline") {
		warnOfCutRound(b, t, end)
	}
}

// warnOfCutRound is for a last round that the run ends in, if that is enough of all to move a share by 1%.
func warnOfCutRound(b *block, t *plan.Traffic, end time.Duration) {
	const few = 100
	if start, _, exists := t.Round(few); exists && start < end {
		return
	}
	for round := range few {
		if start, deadline, exists := t.Round(round); exists && start < end && deadline > end {
			b.warnf("deadline", "the run ends at %s, before the deadline of round %d of traffic %q at %s. That round counts in offered, so the share on time may be too low. Make the run longer, or set count = %d.",
				formatDuration(end), round+1, t.Name, formatDuration(deadline), round)
			return
		}
	}
}
