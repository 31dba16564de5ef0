package chaos

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

const (
	normal    = link.Normal
	probeName = "probe"
)

// Trial is one schedule of faults, with the traffic that they strike.
type Trial struct {
	Faults    []plan.Fault
	Traffic   []plan.Traffic
	CalmAt    time.Duration // when all of both has ended
	Patience  int           // how many times the survey's settling time passes before the probes
	Displaced bool          // in its last run, a steady device had lost its place to another
}

// patiences are tried in turn, the later ones with more and slower probes. A
// network that is merely slow, busy or unlucky passes with one of them.
var patiences = []int{1, 4, 16}

// Plan is the run of a trial.
func (s *Survey) Plan(t *Trial) *plan.Plan {
	p := *s.plan
	probe := s.probe(t)
	p.Faults, p.Traffic = t.Faults, slices.Clone(t.Traffic)
	if len(probe.To) > 0 {
		p.Traffic = append(p.Traffic, probe)
	}
	p.Duration = probe.Start + time.Duration(probe.Count)*probe.Every + time.Duration(t.Patience)*probe.Timeout + time.Second
	return &p
}

func (s *Survey) probe(t *Trial) plan.Traffic {
	probe := request(probeName, s.probed, t.CalmAt+time.Duration(t.Patience)*s.Settling, s.timeout())
	probe.Count, probe.Every = 1, s.probeGap*time.Duration(len(s.probed))
	if t.Patience > 1 {
		probe.Count, probe.Every = probeRounds, probe.Every*time.Duration(t.Patience/2)
	}
	return probe
}

// Problem is a check that a trial has failed.
type Problem struct {
	// Check is the kind of a violation, or pending, login, answer or drained.
	Check string `json:"check"`
	Text  string `json:"text"`
	// Condition is an expectation that fails in the same way. A violation needs none.
	Condition string `json:"condition,omitempty"`

	signature string // equal for what is likely one bug
}

// attempt runs a trial, and leaves in it the patience that it came to.
// The problem is nil if the network was sound.
func (s *Survey) attempt(ctx context.Context, run plan.Runner, t *Trial) (problem *Problem, err error) {
	for _, t.Patience = range patiences {
		r, err := complete(ctx, run, s.Plan(t))
		if err != nil {
			return nil, err
		}
		if problem = s.check(t, r); problem == nil || problem.Condition == "" {
			break
		}
	}
	return problem, nil
}

func (s *Survey) check(t *Trial, r *result.Result) *Problem {
	if len(r.Violations) > 0 {
		v := r.Violations[0]
		return &Problem{Check: v.Kind, Text: fmt.Sprintf("at %.3f s in %s: %s", v.AtS, v.Where, v.Text), signature: v.Kind + v.Stack}
	}
	failed := func(check, text, condition string, name string) *Problem {
		return &Problem{check, name + text, fmt.Sprintf(condition, quote(name)), check}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Traffic)) {
		if r.Traffic[name].Pending > 0 {
			return failed("pending", " has operations without an outcome", "traffic[%s].pending == 0", name)
		}
	}
	probedFromS := s.probe(t).Start.Seconds()
	displaced := s.displaced(r)
	t.Displaced = len(displaced) > 0
	for _, d := range s.Steady {
		name := s.plan.Devices[d].Name
		if device := r.Devices[name]; !device.LoggedIn && !displaced[d] {
			return failed("login", " is not logged in again: "+device.Note, "devices[%s].logged_in", name)
		}
	}
	for _, d := range s.probed {
		if name := s.plan.Devices[d].Name; r.Devices[name].LastDeliveredS < probedFromS && !displaced[d] {
			return failed("answer", " is logged in but answers no probe", fmt.Sprintf("devices[%%s].last_delivered_s >= %.3f", probedFromS), name)
		}
	}
	if probes := r.Traffic[probeName]; s.Lossless && !t.Displaced && probes != nil && probes.Failed > 0 {
		return failed("answer", fmt.Sprintf(" requests fail on a channel without loss: %v", probes.Failures), "traffic[%s].failed == 0", probeName)
	}
	for d := range s.plan.Devices {
		if name := s.plan.Devices[d].Name; r.Devices[name].Queued > 0 && !s.mayStillPush(d) {
			return failed("drained", " still holds transfers in its queues", "devices[%s].queued == 0", name)
		}
	}
	return nil
}
