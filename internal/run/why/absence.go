package why

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/text/duration"
)

// absence explains a device that could not be reached although its links were not blocked throughout.
func (q *inquiry) absence(seen []*finding) *finding {
	if now := q.obstacleAt(q.At); now != nil && now.blocks {
		return now
	}
	if found := q.issuerDown(); found != nil {
		return found
	}
	for _, device := range append([]int{q.device}, q.relaysAndSelf()...) {
		if found := q.turnedAway(device); found != nil {
			return found
		}
	}
	for _, device := range slices.Backward(q.lineage) {
		if found := q.late(device, len(seen) > 0); found != nil {
			return found
		}
	}
	if q.Reason == "restarted" || q.Reason == "link_lost" {
		if found := q.blow(q.Offered, q.At); found != nil {
			return found
		}
	}
	return q.aftermath()
}

// aftermath is what made a device of the lineage lose a login that it had not regained when the operation began.
func (q *inquiry) aftermath() *finding {
	for _, device := range q.lineage {
		if out, isOut := q.loggedOut(device); isOut {
			from := q.patienceBefore(out)
			if found := q.blow(from, out); found != nil {
				return with(found, " That was over, but the way to it had not been restored yet.")
			}
			if found := q.diversion(from, out); found != nil {
				return found
			}
		}
	}
	return nil
}

func with(f *finding, more string) *finding {
	longer := *f
	longer.text += more
	return &longer
}

// issuerDown is for a block that names its access points, if none of those ran.
func (q *inquiry) issuerDown() *finding {
	if q.Reason != "source_down" || q.Traffic == plan.None || q.plan.Traffic[q.Traffic].Kind == plan.Alarm {
		return nil
	}
	for _, device := range q.plan.Traffic[q.Traffic].From {
		if own := q.obstacle(device, q.At, false); own != nil {
			name := q.plan.Devices[device].Name
			return &finding{cause: result.AccessPointDown, culprit: name, text: "Its access point " + name + own.text[len("It"):]}
		}
	}
	return nil
}

// late explains a device on the path that had not yet logged in for the first time.
func (q *inquiry) late(device int, weak bool) *finding {
	s, d := q.segment(q.plan.Devices[device].Upstream), q.devices[device]
	joined, subject := duration.OfSeconds(d.FirstLoginS), "It"
	// The news of a login takes a while to pass the bridges.
	if d.Logins > 0 && joined+s.profile.Timeout/10 < q.Offered || q.Since > 0 {
		return nil
	}
	if _, mostly := q.sample(0, q.At); mostly != nil {
		return with(mostly, " That was over, but it had not logged in yet.")
	}
	if device != q.device {
		subject = "Its bridge " + q.plan.Devices[device].Name
	}
	measured, end := q.result.Segments[s.spec.Name], q.Shards[s.index].Reached
	found, lastJoined := &finding{cause: result.NotJoined}, duration.OfSeconds(measured.FormationS)
	switch {
	case weak && q.At > s.profile.Formation:
		return nil
	case d.Logins > 0 && joined < q.At:
		found.text = fmt.Sprintf("%s had only just joined the network, at %s, and no access point knew of it yet.", subject, clock(joined))
	case d.Logins > 0:
		found.text = fmt.Sprintf("%s had not joined the network yet: it first logged in at %s.", subject, clock(joined))
	case lastJoined > end*3/4 || lastJoined > end/4 && end < s.profile.Formation:
		found.text = fmt.Sprintf("%s had not joined yet when the run ended at %s, and others were still joining at %s.", subject, clock(end), clock(lastJoined))
	case lastJoined == 0 && end < s.profile.Formation:
		found.text = fmt.Sprintf("%s had not joined yet when the run ended at %s, nor had any other: this link layer may take %s to form.", subject, clock(end), clock(s.profile.Formation))
	default:
		return nil
	}
	return found
}

// turnedAway explains a device on the path that its link layer does not let in.
func (q *inquiry) turnedAway(device int) *finding {
	s, d := q.segment(q.plan.Devices[device].Upstream), q.devices[device]
	if d.LoggedIn || q.Reason != "no_route" || d.Logins > 0 && q.Traffic != plan.None {
		return nil
	}
	found, word := &finding{cause: result.NoRoom, culprit: s.spec.Name}, "."
	refused := slices.ContainsFunc(s.profile.Refusals, func(start string) bool { return strings.HasPrefix(d.Note, start) })
	if refused {
		word = ": " + strings.TrimPrefix(d.Note, "refused: ") + "."
	}
	switch {
	case d.Gauges[link.CrowdedOut] > 0 || s.profile.Slaves > 0 && q.result.Segments[s.spec.Name].LoggedIn >= s.profile.Slaves:
		found.text = "It found no room on " + s.spec.Name + word
	case refused:
		found.cause, found.text = result.Refused, "It was not let in on "+s.spec.Name+word
	default:
		return nil
	}
	if device != q.device {
		found.text = "It depends on " + q.plan.Devices[device].Name + ", which" + found.text[len("It"):]
	}
	return found
}

// relaysAndSelf lists the stations of the device's path, from the access point's end on.
func (q *inquiry) relaysAndSelf() (devices []int) {
	for at := q.device; at != plan.None && q.plan.Devices[at].Upstream != plan.None && !slices.Contains(devices, at); at = q.vias[at] {
		devices = append(devices, at)
	}
	slices.Reverse(devices)
	return devices
}

// loggedOut is the time of the latest logout that the device had not made good when the operation began.
func (q *inquiry) loggedOut(device int) (at time.Duration, isOut bool) {
	settled := q.Offered - q.segment(q.plan.Devices[device].Upstream).profile.Timeout/10
	back := map[int]bool{} // by master
	for _, session := range slices.Backward(q.Sessions[device]) {
		switch {
		case session.At > q.At:
		case session.Begins:
			back[session.Master] = back[session.Master] || session.At < settled
		case !back[session.Master]:
			return session.At, true
		}
	}
	return 0, false
}

// patienceBefore is how far back a strike can lie whose harm shows at a time. A delivery since then clears it.
func (q *inquiry) patienceBefore(at time.Duration) time.Duration {
	var patience time.Duration
	for _, device := range q.lineage {
		profile := &q.segment(q.plan.Devices[device].Upstream).profile
		patience = max(patience, profile.Formation+profile.Timeout)
	}
	return max(at-patience, min(q.Since, at), 0)
}

// strikeTimes lists, latest first, an instant of each strike that was in force on the device's
// path within a time, and of each disturber's last spell.
func (q *inquiry) strikeTimes(from, until time.Duration) (times []time.Duration) {
	const most = 64
	for _, device := range q.lineage {
		for _, strike := range q.strikesOn[q.plan.Devices[device].Upstream] {
			if strike.From > until {
				break
			}
			if strike.Until > from {
				times = append(times, max(strike.From, from))
			}
		}
		if n := q.plan.Segments[q.plan.Devices[device].Upstream].Medium.Circuit; n != nil {
			for i := range n.Disturbers {
				if on, off, found := n.Disturbers[i].Latest(until); found && off > from {
					times = append(times, max(on, from))
				}
			}
		}
	}
	slices.Sort(times)
	times = slices.Compact(times)
	slices.Reverse(times)
	return times[:min(len(times), most)]
}

// blow is the latest fault or disturber that blocked the device within a time, however briefly.
func (q *inquiry) blow(from, until time.Duration) *finding {
	for _, at := range append([]time.Duration{until}, q.strikeTimes(from, until)...) {
		if found := q.obstacleAt(at); found != nil && found.blocks && !found.lasting {
			return found
		}
	}
	return nil
}
