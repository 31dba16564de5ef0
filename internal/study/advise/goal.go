package advise

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/run/expect"
	"github.com/remplictl/rempli/internal/text/duration"
)

// Goal is what advice aims at.
type Goal struct {
	Words string
	// Blocks must be added to the topology, and its run must last for Duration, for it to state the goal.
	Blocks   string
	Duration time.Duration
}

// GoalOf is a plan's expectations or, without any, that every meter is read.
func GoalOf(p *plan.Plan) Goal {
	g := Goal{Words: "the file's expectations hold", Duration: p.Duration}
	if len(p.Expectations) > 0 {
		return g
	}
	g.Words = "every meter is read, and no operation on a meter fails"
	if !readsEveryMeter(p) {
		const window = time.Hour
		name := "reading"
		for slices.ContainsFunc(p.Traffic, func(t plan.Traffic) bool { return t.Name == name }) {
			name += "_again"
		}
		start := (p.Formation() + time.Minute - 1).Truncate(time.Minute)
		g.Duration = max(p.Duration, start+window)
		g.Words += fmt.Sprintf(". The file does not read them all, so a reading is assumed: 64 bytes from each, between %s and %s", duration.Format(start), duration.Format(start+window))
		g.Blocks = fmt.Sprintf("# Assumed by `remplictl advise`, as the file did not read every meter.\ntraffic \"request\" %q {\nresponse_size = 64\nstart = %q\ndeadline = %q\n}\n\n",
			name, duration.Format(start), duration.Format(window))
	}
	g.Blocks += "# The goal of `remplictl advise`, as the file had no expectations.\nexpect \"every_meter_read\" {\n" +
		`condition = alltrue([for d in devices : d.delivered > 0 && d.failed == 0 if d.kind == "node"])` + "\n}"
	return g
}

func readsEveryMeter(p *plan.Plan) bool {
	read := make([]bool, len(p.Devices))
	for i := range p.Traffic {
		t := &p.Traffic[i]
		if service := plan.TrafficKinds[t.Kind]; (service == transport.Request || service == transport.Status) && (t.Start < p.Duration) {
			for _, device := range t.To {
				read[device] = true
			}
		}
	}
	for i := range p.Devices {
		if p.Devices[i].Kind == plan.Node && !read[i] {
			return false
		}
	}
	return true
}

// needsEveryMeter reports whether a run that has passed would have failed for the loss of one meter.
func needsEveryMeter(p *plan.Plan, passed *result.Result) bool {
	meter := slices.IndexFunc(p.Devices, func(d plan.Device) bool { return d.Kind == plan.Node })
	if meter < 0 || len(missedMeters(passed)) > 0 {
		return false
	}
	r, name := *passed, p.Devices[meter].Name
	r.Devices, r.Segments, r.Traffic = maps.Clone(r.Devices), maps.Clone(r.Segments), maps.Clone(r.Traffic)
	d := *r.Devices[name]
	d.LoggedIn, d.Delivered, d.Failed = false, 0, d.Offered
	r.Devices[name], r.Segments[d.Segment] = &d, new(*r.Segments[d.Segment])
	r.Segments[d.Segment].LoggedIn--
	for i := range p.Traffic {
		if subjects := p.Traffic[i].Subjects(); slices.Contains(subjects, meter) {
			t := *r.Traffic[p.Traffic[i].Name]
			lost := t.Offered / int64(len(subjects))
			t.Delivered, t.OnTime, t.Failed = t.Delivered-lost, t.OnTime-lost, t.Failed+lost
			r.Traffic[p.Traffic[i].Name] = &t
		}
	}
	return slices.ContainsFunc(p.Expectations, func(e plan.Expectation) bool { return expect.Gap(e.Condition, &r) > 0 })
}
