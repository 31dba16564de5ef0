package output

import (
	"fmt"
	"strings"

	"github.com/remplictl/rempli/internal/result"
)

// Verdict is the outcome in one line.
func Verdict(r *result.Result) string {
	var offered, delivered, pending, slaves, loggedIn, held int64
	for _, t := range r.Traffic {
		offered, delivered, pending = offered+t.Offered, delivered+t.Delivered, pending+t.Pending
	}
	for _, s := range r.Segments {
		slaves, loggedIn = slaves+int64(s.Slaves), loggedIn+int64(s.LoggedIn)
	}
	for _, ok := range r.Expectations {
		if ok {
			held++
		}
	}
	var facts []string
	if len(r.Violations) > 0 {
		facts = append(facts, Plural(len(r.Violations), "violation"))
	}
	if all := int64(len(r.Expectations)); held < all {
		facts = append(facts, fmt.Sprintf("%s of %s failed", Count(all-held), Plural(all, "expectation")))
	}
	if offered > 0 {
		facts = append(facts, fmt.Sprintf("%s of %s delivered (%s)", Count(delivered), Plural(offered, "operation"), percent(delivered, offered)))
	}
	if pending > 0 {
		facts = append(facts, Count(pending)+" still under way")
	}
	facts = append(facts, fmt.Sprintf("%s of %s logged in", Count(loggedIn), Plural(slaves, "device")))
	if r.Partial {
		return "PARTIAL, stopped after " + Seconds(r.SimulatedS) + shortfall(r) + ": " + strings.Join(facts, ", ")
	}
	word, text, left := "OK", strings.Join(facts, ", "), unasked(r)
	if len(left) > 0 {
		text += "; but " + strings.Join(left, ", ") + ": the first round was cut short, so raise duration or stop, or shorten every"
	}
	switch {
	case r.Failed():
		word = "FAILED"
	case held > 0 && len(left) > 0:
		word = "PASSED with gaps"
	case held > 0:
		word = "PASSED"
	case delivered < offered || loggedIn < slaves || len(left) > 0:
		word = "FINISHED with gaps"
	}
	return word + ": " + text
}

// shortfall counts the segments that did not get as far as the rest.
func shortfall(r *result.Result) string {
	short := 0
	for _, s := range r.Segments {
		if s.SimulatedS != nil {
			short++
		}
	}
	if short == 0 {
		return ""
	}
	return fmt.Sprintf(" (%s of %s did not get that far)", Count(short), Plural(len(r.Segments), "segment"))
}

// unasked says how many devices had no operation of a block, without which its share delivered would mislead.
func unasked(r *result.Result) (facts []string) {
	const most = 3
	for _, name := range sortedNames(r.Traffic) {
		if t := r.Traffic[name]; t.NeverAsked > 0 {
			facts = append(facts, fmt.Sprintf("%s of %s never asked by %q", Count(t.NeverAsked), Plural(t.NeverAsked+t.Offered, "device"), name))
		}
	}
	if len(facts) > most {
		return append(facts[:most], "and some by "+Plural(len(facts)-most, "more block"))
	}
	return facts
}

// FormationHeading names the time of the last first login. A network with devices missing has not formed.
func FormationHeading(r *result.Result, formed string) string {
	if r.DevicesMissing() {
		return "Last joined"
	}
	return formed
}
