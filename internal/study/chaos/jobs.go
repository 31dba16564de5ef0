package chaos

import (
	"slices"
	"time"

	"github.com/hashicorp/hcl/v2/hclwrite"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
)

// deadlineScene is drawn, as often as any two others, for a topology that has meters or deadlines.
var deadlineScene = scene{"before_deadline", (*dice).beforeDeadline}

func (s *Survey) scenes() []scene {
	if slices.ContainsFunc(s.traffic, func(t plan.Traffic) bool { return t.HasDeadline() }) || len(s.plan.Meters) > 0 {
		return append(slices.Clone(scenes), deadlineScene, deadlineScene)
	}
	return scenes
}

// beforeDeadline strikes while a concentrator works through a few targets, with a job where they have meters.
func (d *dice) beforeDeadline(device int, at time.Duration) {
	if !slices.Contains(d.probed, device) {
		d.midTransfer(device, at)
		return
	}
	t := plan.Traffic{
		Name: d.loadName(), To: []int{device, d.anyDevice(), d.anyDevice()}, Size: pick(d, []int{16, 300, 1000}), Priority: normal,
		Kind:  pick(d, []plan.TrafficKind{plan.Request, plan.Send, plan.Multicast, plan.Alarm}),
		Start: at, Count: 1 + d.IntN(2), Timeout: d.timeout(), Deadline: plan.Deadline{After: d.length() + 20*d.RoundTrip, Parallel: 4},
	}
	slices.Sort(t.To)
	t.To, t.Every = slices.Compact(t.To), d.between(t.Deadline.After/2, 2*t.Deadline.After)
	if d.plan.Devices[device].DLMS && d.IntN(4) > 0 {
		t.To = slices.DeleteFunc(t.To, func(other int) bool { return !d.plan.Devices[other].DLMS })
		t.Kind = pick(d, []plan.TrafficKind{plan.Profile, plan.Firmware, plan.Disconnect})
	}
	switch t.Kind {
	case plan.Alarm:
		t.From, t.To = t.To, nil
	case plan.Firmware:
		t.Job.Broadcasts = d.IntN(2)
	case plan.Profile, plan.Disconnect:
		t.Size = 0
	}
	d.trial.Traffic = append(d.trial.Traffic, t)
	d.trial.CalmAt = max(d.trial.CalmAt, at+time.Duration(t.Count-1)*t.Every+t.Deadline.After)
	for range 1 + d.IntN(3) {
		d.add(d.anyFault(d.near(device), at+d.upTo(20*d.RoundTrip)))
	}
}

// shorten brings the deadline of the topology's own traffic inside a trial.
func (d *dice) shorten(t *plan.Traffic) {
	if t.HasDeadline() {
		t.Deadline.After, t.Deadline.Daily = min(t.Deadline.After, d.Settling), false
	}
}

func renderDeadline(body *hclwrite.Body, t *plan.Traffic) {
	if t.HasDeadline() {
		body.SetAttributeValue("deadline", cty.StringVal(t.Deadline.After.String()))
	}
	if t.HasDeadline() && t.Kind != plan.Alarm {
		body.SetAttributeValue("parallel", cty.NumberIntVal(int64(t.Deadline.Parallel)))
	}
	if t.Kind == plan.Firmware {
		body.SetAttributeValue("broadcasts", cty.NumberIntVal(int64(t.Job.Broadcasts)))
	} else if t.Job.Reconnect {
		body.SetAttributeValue("reconnect", cty.True)
	}
}

// renderMeters keeps the meters that only the topology's own jobs asked for, since a trial drops those.
func renderMeters(p *plan.Plan) []byte {
	declared := map[int]bool{}
	for i := range p.Meters {
		for _, device := range p.Meters[i].Nodes {
			declared[device] = true
		}
	}
	var nodes []cty.Value
	for i := range p.Devices {
		if d := &p.Devices[i]; d.DLMS && d.Kind != plan.AccessPoint && !declared[i] {
			nodes = append(nodes, cty.StringVal(d.Name))
		}
	}
	file := hclwrite.NewEmptyFile()
	if nodes != nil {
		file.Body().AppendNewBlock("dlms", []string{"meters-of-the-dropped-jobs"}).Body().SetAttributeValue("nodes", cty.TupleVal(nodes))
	}
	return file.Bytes()
}

// mayStillPush reports whether a meter has the right to hold its alarm at the end: it has no steady way to deliver it.
func (s *Survey) mayStillPush(device int) bool {
	d := &s.plan.Devices[device]
	return d.DLMS && d.Kind != plan.AccessPoint && !slices.Contains(s.Steady, device)
}
