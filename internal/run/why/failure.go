package why

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/traffic"
)

// inquiry is the search for the cause of one failure.
type inquiry struct {
	*explainer
	traffic.Failure // without a block, it is the device's absence at the end
	device          int
	lineage         []int // the device, and the bridges on its path
}

// cutOff reports whether the reason is that something on the way was not there, rather than slow.
func (q *inquiry) cutOff() bool {
	return slices.Contains([]string{"no_route", "link_lost", "restarted", "source_down"}, q.Reason)
}

func (q *inquiry) decide() *finding {
	if q.Reason == "too_large" || q.Reason == "refused" {
		return &finding{cause: result.Refused, text: "The operation was refused as too large, or as one that the device does not offer (" + q.Reason + ")."}
	}
	for _, device := range q.lineage {
		for _, shard := range []int{q.plan.Devices[device].Upstream, q.plan.Devices[device].Home()} {
			if full := q.Shards[shard].FullAt; full > 0 && full <= q.At {
				return undecided("So many faults struck that those after " + clock(full) + " were not recorded.")
			}
		}
	}
	seen, mostly := q.sample(q.Offered, q.At)
	if mostly != nil {
		return mostly
	}
	if q.cutOff() {
		if found := q.absence(seen); found != nil {
			return found
		}
	}
	return q.weigh(seen)
}

// sample looks at instants from the end of a time back to its start. It returns what it
// found, and the obstacle that blocked most of them, if they were mostly blocked.
func (q *inquiry) sample(from, until time.Duration) (seen []*finding, mostly *finding) {
	instants, blocked := 5, []*finding(nil)
	if until-from < time.Second {
		instants = 1
	}
	for i := range instants {
		if found := q.obstacleAt(until - (until-from)/4*time.Duration(i)); found != nil {
			if seen = append(seen, found); found.blocks {
				blocked = append(blocked, found)
			}
		}
	}
	if 2*len(blocked) > instants {
		mostly, _ = commonest(blocked)
	}
	return seen, mostly
}

func (q *inquiry) obstacleAt(at time.Duration) *finding {
	found := q.obstacle(q.device, at, false)
	if found != nil && found.lasting && found.blocks && q.devices[q.device].Delivered > 0 {
		// The run shows that something does get through.
		weak := *found
		weak.blocks = false
		return &weak
	}
	return found
}

// commonest prefers a cause to none, then the weakest path, then the first.
func commonest(findings []*finding) (best *finding, count int) {
	for _, f := range findings {
		n := 0
		for _, other := range findings {
			if f.sameAs(other) {
				n++
			}
		}
		if n > count || n == count && (best.cause == result.Undecided && f.cause != best.cause || f.sameAs(best) && f.strength < best.strength) {
			best, count = f, n
		}
	}
	return best, count
}

// weigh names the only suspect, if there is just one.
func (q *inquiry) weigh(seen []*finding) *finding {
	var suspects []*finding
	suspect := func(f *finding) {
		if f != nil && !slices.ContainsFunc(suspects, f.sameAs) {
			suspects = append(suspects, f)
		}
	}
	busy, surely := q.busy()
	if surely && q.Reason == "deadline" {
		return busy // it was not its own link that kept it waiting
	}
	for _, f := range seen {
		// On a full line, what blocked a small part of the wait made no difference.
		if !f.blocks || !surely || len(seen) > 1 {
			suspect(f)
		}
	}
	suspect(q.diversion(q.patienceBefore(q.Offered), q.At))
	suspect(q.layerLoss())
	if len(seen) == 0 {
		suspect(q.poorRoute())
	}
	if !q.cutOff() {
		suspect(q.aftermath())
	}
	if !surely {
		suspect(q.blow(q.Offered, q.At))
		suspect(q.application())
	}
	if surely || len(suspects) == 0 {
		suspect(busy)
	}
	switch len(suspects) {
	case 0:
		return undecided(q.nothingFound())
	case 1:
		return suspects[0]
	}
	var texts []string
	for i, f := range suspects {
		texts = append(texts, fmt.Sprintf("(%d) %s", i+1, f.text))
	}
	return undecided("It may be any of these. " + strings.Join(texts, " "))
}

func undecided(text string) *finding {
	return &finding{cause: result.Undecided, text: "The run does not show the cause. " + text}
}

func (q *inquiry) nothingFound() string {
	d, what := q.devices[q.device], "It failed with "+q.Reason
	if d.Logins == 0 {
		what = "It never logged in"
	} else if q.Traffic == plan.None {
		what = "It is not logged in"
	}
	text := fmt.Sprintf("%s, although a chain of links that each lose under %s reached it, and no fault was found in its way.", what, result.Percent(soundPER))
	if s := q.segment(q.plan.Devices[q.device].Upstream); d.Logins == 0 && q.Shards[s.index].Reached < s.profile.Formation {
		text += " The run may be too short: this link layer can take " + clock(s.profile.Formation) + " to form."
	}
	if q.Reason == "timeout" {
		text += " The timeout of " + clock(q.plan.Traffic[q.Traffic].Timeout) + " may be too short for this link layer."
	}
	if d.Note != "" {
		text += " The link layer's last word: " + d.Note + "."
	}
	return text
}

// layerLoss is the loss that a link layer's own settings add to every link.
func (q *inquiry) layerLoss() *finding {
	for _, device := range q.lineage {
		if s := q.segment(q.plan.Devices[device].Upstream); s.profile.Loss >= soundPER {
			text := fmt.Sprintf("The link layer of %s is set to lose %s of its frames.", s.spec.Name, result.Percent(s.profile.Loss))
			return &finding{cause: result.WeakLink, culprit: s.spec.Name, text: text}
		}
	}
	return nil
}

// application is a strike on the actor that was to answer, where that is not the driver.
func (q *inquiry) application() *finding {
	if q.Traffic == plan.None {
		return nil
	}
	block, d := &q.plan.Traffic[q.Traffic], &q.plan.Devices[q.device]
	for _, strike := range q.strikesOn[d.Home()] {
		if strike.Device != q.device || strike.From > q.At || strike.Until < q.Offered || stopsDevice(d, strike.Actor, true) || stopsDevice(d, strike.Actor, false) {
			continue
		}
		if strike.Actor == plan.DLMSComponent && block.IsJob() || strike.Actor != plan.DLMSComponent && block.Application != "" {
			return &finding{cause: result.Crashed, culprit: strike.Fault, text: "It " + stoppage(hindrance{fault: q.faults[strike.Fault], actor: strike.Actor}) + "."}
		}
	}
	return nil
}
