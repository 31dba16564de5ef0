package chaos

import (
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
	{"during_login", (*dice).duringLogin},
	{"during_restart", (*dice).duringRestart},
	{"repeated_reboots", (*dice).repeatedReboots},
	{"under_load", (*dice).underLoad},
}

func (d *dice) midTransfer(device int, at time.Duration) {
	takes := d.operations(device, at, d.upTo(4*d.RoundTrip), 1+d.IntN(3))
	d.add(d.anyFault(d.near(device), at+d.upTo(takes)))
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
	d.add(d.stop(d.near(device), moment))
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
	f := d.stop(d.near(device), at+d.upTo(4*d.RoundTrip))
	if f.Kind == plan.Hang {
		f.Kind = plan.Crash
	}
	f.Count, f.Every = 2+d.IntN(6), d.between(d.RoundTrip, 2*d.Formation+20*d.RoundTrip)
	f.Duration = min(f.Duration, round(f.Every/4))
	d.add(f)
	const operationsPerLife = 3
	d.operations(device, at, max(round(f.Every/operationsPerLife), d.RoundTrip), operationsPerLife*(f.Count+1))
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
