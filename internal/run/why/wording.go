package why

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// accuse names the first of some hindrances as the cause, and mentions the rest.
func (s *segment) accuse(guilty []int, at time.Duration) *finding {
	found := s.charge(s.hindrances[guilty[0]], at)
	if len(guilty) > 1 {
		found.text += " Also in the way: " + s.listed(guilty[1:]) + "."
	}
	return found
}

func (s *segment) listed(numbers []int) string {
	const named = 3
	var names []string
	for _, number := range numbers[:min(len(numbers), named)] {
		names = append(names, s.called(s.hindrances[number]))
	}
	if more := len(numbers) - named; more > 0 {
		names = append(names, fmt.Sprintf("%d more", more))
	}
	return strings.Join(names, ", ")
}

func (s *segment) called(h hindrance) string {
	switch {
	case h.disturber != plan.None:
		d := &s.whole.solved.Disturbers[h.disturber]
		return fmt.Sprintf("the disturber %q at %s", d.Name, d.Device)
	case h.fault == nil:
		return s.name(h.station) + ", which was cut off"
	case h.station != plan.None:
		return s.name(h.station) + ", which " + stoppage(h)
	}
	return fmt.Sprintf("the fault %q", h.fault.Name)
}

func (s *segment) charge(h hindrance, at time.Duration) *finding {
	switch {
	case h.disturber != plan.None:
		name := s.whole.solved.Disturbers[h.disturber].Name
		return &finding{cause: result.Disturber, culprit: name, text: "The signal was drowned by " + s.called(h) + "."}
	case h.fault == nil:
		return s.behind(h.station, s.obstacle(s.spec.Stations[h.station], at, true))
	case h.station != plan.None:
		cause, role := result.DeadRelay, "relay"
		if h.station < s.spec.Masters {
			cause, role = masterDown(s.device(h.station))
		}
		return &finding{cause: cause, culprit: s.name(h.station), text: fmt.Sprintf("Its %s %s %s.", role, s.name(h.station), stoppage(h))}
	}
	found := &finding{cause: result.LinkDown, culprit: h.fault.Name, text: fmt.Sprintf("The fault %q had broken a link that it needs.", h.fault.Name)}
	switch h.fault.Kind {
	case plan.CableCut:
		found.cause, found.text = result.CutCable, "It was cut off from its master, as "+s.cutText([]*plan.Fault{h.fault})+"."
	case plan.Noise:
		found.cause, found.text = result.Noise, fmt.Sprintf("The noise %q spoiled %s of the frames on its path.", h.fault.Name, result.Percent(spoils(h.fault)))
	case plan.Crash, plan.Hang:
		found.cause, found.text = result.Crashed, fmt.Sprintf("The medium of %s %s.", s.spec.Name, stoppage(h))
	default:
		if h.fault.OneWay {
			found.text = fmt.Sprintf("The fault %q had broken one direction of a link that it needs.", h.fault.Name)
		}
	}
	return found
}

func masterDown(d *plan.Device) (cause result.Cause, role string) {
	if d.Kind == plan.Bridge {
		return result.BridgeDown, "bridge"
	}
	return result.AccessPointDown, "access point"
}

// behind passes what was found of a bridge on to a device that depends on it.
func (s *segment) behind(master int, bridge *finding) *finding {
	if bridge == nil {
		return nil
	}
	found, name := *bridge, s.name(master)
	if bridge.path != nil {
		found.above = bridge.path
	}
	found.path, found.text = nil, fmt.Sprintf("It is behind the bridge %s, of which this holds: %s", name, bridge.text)
	if own, isOwn := strings.CutPrefix(bridge.text, "It "); isOwn {
		found.text = fmt.Sprintf("Its bridge %s %s", name, own)
		if bridge.cause == result.NoPower || bridge.cause == result.Crashed {
			found.cause, found.culprit = result.BridgeDown, name
		}
	} else if bridge.cause == result.AccessPointDown {
		found.text = bridge.text
	}
	return &found
}

// stoppage completes a sentence about what a fault has struck.
func stoppage(h hindrance) string {
	what := "had no power"
	switch h.fault.Kind {
	case plan.Crash:
		what = "had crashed"
	case plan.Hang:
		what = "hung"
	}
	if h.actor != "" {
		what += " in its " + h.actor
	}
	return fmt.Sprintf("%s (fault %q)", what, h.fault.Name)
}

func (e *explainer) cutText(faults []*plan.Fault) string {
	var parts []string
	for _, f := range faults {
		lines := fmt.Sprintf("%d lines were", len(f.Lines))
		if len(f.Lines) == 1 {
			lines = "the line " + e.plan.Grids[f.Grid].Lines[f.Lines[0]].Called() + " was"
		}
		parts = append(parts, fmt.Sprintf("%s cut (fault %q)", lines, f.Name))
	}
	return strings.Join(parts, " and ")
}

// linkText describes the last link of a chain. It leaves out the name of the station in question, so that neighbours share the text.
func (v *survey) linkText(link *chain, station int) string {
	const reliablePER = 0.01
	near, far := link.before.station, link.station
	hop := v.hop(near, far, link.way)
	what := fmt.Sprintf("the weakest link on its way, between %s and %s", hop.From, hop.To)
	if far == station {
		what = "its link with " + hop.From
	}
	if m := v.cableM(near, far); m != nil {
		what += ", over " + result.Length(*m) + " of cable,"
	} else if far != station {
		what += ","
	}
	if hop.MarginDB == nil {
		return what + " loses " + result.Percent(hop.PER) + " of its frames"
	}
	hour := ""
	if n := v.links.solved; n != nil && len(n.Disturbers) > 0 && !v.disturbed {
		hour = " at the background noise alone"
	} else if n != nil {
		hour = " at the noise when it failed"
	}
	if *hop.MarginDB >= 0 {
		return fmt.Sprintf("%s has only %s to spare%s, and loses %s of its frames", what, result.Decibels(*hop.MarginDB), hour, result.Percent(hop.PER))
	}
	reliableDB := math.Ceil(v.links.scale.strength(reliablePER) - *hop.MarginDB)
	return fmt.Sprintf("%s is missing %s%s (%.0f dB for 99%% of its frames to pass)", what, result.Decibels(-*hop.MarginDB), hour, reliableDB)
}

func (v *survey) relayingText() string {
	if v.profile.OnlyRepeatersRelay {
		return " On this link layer only repeaters relay."
	}
	return ""
}

func (v *survey) whatWasLeft(station int) string {
	best := v.best[station]
	if best == nil || best.strength == unheard {
		return " No other chain that the link layer allows reaches it."
	}
	return " On the best chain that was left, " + v.linkText(weakest(best), station) + "."
}

func (v *survey) hopsText(longer, allowed *chain) string {
	text := fmt.Sprintf("It is too many hops away: a chain of %d would reach it, and this link layer allows %d.", longer.hops, v.profile.Hops)
	if allowed != nil && allowed.strength != unheard {
		text += " Within those, " + v.linkText(weakest(allowed), allowed.station) + "."
	}
	return text
}

func (v *survey) oneWayText(link *chain, deafBelow bool) string {
	hears, deaf := v.name(link.station), v.name(link.before.station)
	if deafBelow {
		hears, deaf = deaf, hears
	}
	return fmt.Sprintf("It depends on a one-way link: %s hears %s, but %s of its own frames are lost on the way there.",
		hears, deaf, result.Percent(v.hop(link.before.station, link.station, bothWays).PER))
}

// clock writes a time of the run, or a duration, to the second or to three figures.
func clock(t time.Duration) string {
	if t < 10*time.Second {
		return t.Round(time.Millisecond).String()
	}
	text := t.Round(time.Second).String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
