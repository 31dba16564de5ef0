package chaos

import (
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/plan"
)

// scene aims a few faults at one telling moment in the life of a device.
type scene struct {
	aim  string
	draw func(d *dice, device int, at time.Duration)
}

var scenes = []scene{
	{"mid_transfer", (*dice).midTransfer},
	{"unacknowledged", (*dice).unacknowledged},
	{"during_login", (*dice).duringLogin},
	{"during_restart", (*dice).duringRestart},
	{"repeated_reboots", (*dice).repeatedReboots},
	{"under_load", (*dice).underLoad},
}

func (d *dice) midTransfer(device int, at time.Duration) {
	takes := d.operations(device, at, d.upTo(4*d.RoundTrip), 1+d.IntN(3))
	d.add(d.anyFault(d.near(device), at+d.upTo(takes)))
}

// unacknowledged lets data arrive while the way back is cut, so that it is sent
// again, often to a receiver that has meanwhile forgotten it.
func (d *dice) unacknowledged(device int, at time.Duration) {
	way := d.way(device)
	if len(way) < 2 {
		d.midTransfer(device, at)
		return
	}
	hop := d.IntN(len(way) - 1)
	receiver, sender := way[hop], way[hop+1]
	if d.IntN(4) == 0 {
		receiver, sender = sender, receiver
	}
	takes := d.operations(device, at, d.upTo(d.RoundTrip), 1+d.IntN(3))
	cut := plan.Fault{Kind: plan.LinkDown, A: []int{receiver}, B: []int{sender}, OneWay: true, At: at + d.upTo(takes/4)}
	cut.Duration = d.between(takes, 30*takes)
	d.add(cut)
	if d.IntN(4) > 0 {
		d.add(d.forget(receiver, cut.At+d.upTo(min(cut.Duration, 2*takes))))
	}
}

// forget draws a fault that takes from a device what it knows of its transfers.
func (d *dice) forget(device int, at time.Duration) plan.Fault {
	f := d.stop(device, at)
	if d.IntN(2) == 0 && d.plan.Devices[device].Kind != plan.Repeater {
		f.Kind, f.Duration, f.Targets[0].Component = plan.Crash, 0, "qm"
	} else if f.Kind == plan.Hang {
		f.Kind = plan.Crash
	}
	return f
}

// duringLogin strikes as the device first logs in, or as it comes back from an outage.
func (d *dice) duringLogin(device int, at time.Duration) {
	first := d.firstLogin[device]
	moment := max(round(first-2*d.RoundTrip)+d.upTo(3*d.RoundTrip), 0)
	if d.IntN(2) == 0 {
		outage := plan.Fault{Kind: plan.PowerOff, At: at, Duration: d.length(), Targets: []plan.Target{{Device: d.near(device), Segment: plan.None}}}
		d.add(outage)
		moment = at + outage.Duration + d.upTo(first+d.RoundTrip)
	}
	d.add(d.anyFault(d.near(device), moment))
	if d.IntN(2) == 0 {
		d.add(d.stop(d.near(device), moment+d.upTo(d.RoundTrip)))
	}
	d.operations(device, moment, d.RoundTrip, 1+d.IntN(6))
}

// duringRestart fails a device again just before, as or just after its supervisor acts.
func (d *dice) duringRestart(device int, at time.Duration) {
	policy, victim := &d.plan.Supervision, d.near(device)
	at += d.upTo(d.operations(device, at, d.upTo(2*d.RoundTrip), 1+d.IntN(6)))
	first := d.stop(victim, at)
	if first.Kind == plan.Hang {
		first.Kind, first.Duration = plan.Crash, d.between(policy.Backoff+time.Millisecond, 40*policy.Backoff+2*policy.Reboot)
	}
	d.add(first)
	back := first.Duration
	if back == 0 {
		back = policy.Backoff
	}
	d.add(d.stop(victim, at+pick(d, []time.Duration{0, d.upTo(back), back, back + time.Millisecond, back + d.upTo(d.RoundTrip)})))
}

// repeatedReboots makes a device start its counters again and again while its neighbours remember the old numbers.
func (d *dice) repeatedReboots(device int, at time.Duration) {
	if d.IntN(2) == 0 && slices.Contains(d.probed, device) {
		at = d.useUpNumbers(device, at)
	}
	f := d.forget(d.near(device), at+d.upTo(4*d.RoundTrip))
	f.Count, f.Every = 2+d.IntN(6), d.between(d.RoundTrip, 2*d.Formation+20*d.RoundTrip)
	f.Duration = min(f.Duration, round(f.Every/4))
	d.add(f)
	const operationsPerLife = 3
	d.operations(device, at, max(round(f.Every/operationsPerLife), d.RoundTrip), operationsPerLife*(f.Count+1))
}

// useUpNumbers sends more small requests than a neighbour remembers transfers, and returns when they end.
func (d *dice) useUpNumbers(device int, at time.Duration) time.Duration {
	t := request(d.loadName(), []int{device}, at, d.timeout())
	t.Count, t.Every = 100, d.RoundTrip
	d.trial.Traffic = append(d.trial.Traffic, t)
	return at + time.Duration(t.Count)*t.Every
}

// underLoad lets one fault recur at random while two kinds of traffic flow.
func (d *dice) underLoad(device int, at time.Duration) {
	const operations = 12
	every := d.between(d.RoundTrip, d.long()/operations+d.RoundTrip)
	d.operations(device, at, every, operations)
	d.operations(d.anyDevice(), at+d.upTo(every), every, operations)
	f := d.anyFault(d.near(device), at)
	if d.IntN(2) == 0 {
		f.MTBF, f.Stop, f.Duration = 2*every, at+operations*every, min(f.Duration, 2*every)
	}
	d.add(f)
}
