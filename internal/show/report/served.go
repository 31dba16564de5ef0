package report

import (
	"cmp"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// missedShare is the share of a device's operations that were not delivered. Without any, it says whether it is logged out.
func missedShare(d *result.Device) float64 {
	if d.Offered == 0 && !d.LoggedIn {
		return 1
	}
	return float64(d.Offered-d.Delivered) / float64(max(d.Offered, 1))
}

// meters lists the nodes that have a result and for which something is so.
func (n *Network) meters(r *result.Result, so func(name string, d *result.Device) bool) (names []string) {
	for i := range n.plan.Devices {
		if d := &n.plan.Devices[i]; d.Kind == plan.Node && r.Devices[d.Name] != nil && so(d.Name, r.Devices[d.Name]) {
			names = append(names, d.Name)
		}
	}
	return names
}

func (n *Network) served(name, title string, r *result.Result) colouring {
	missing := func(so func(share float64) bool) []string {
		return n.meters(r, func(_ string, d *result.Device) bool { return so(missedShare(d)) })
	}
	return colouring{name, title, []class{
		n.class("never reached", red, missing(func(share float64) bool { return share == 1 })),
		n.class("missed at times", amber, missing(func(share float64) bool { return share > 0 && share < 1 })),
		n.class("always reached", blue, missing(func(share float64) bool { return share == 0 })),
	}}
}

func (n *Network) helped(title string, before, after *result.Result) colouring {
	went := func(wasMissed, isMissed bool) []string {
		return n.meters(after, func(name string, d *result.Device) bool {
			was := before.Devices[name]
			return was != nil && missedShare(was) > 0 == wasMissed && missedShare(d) > 0 == isMissed
		})
	}
	return colouring{"Effect", title, []class{
		n.class("still missed", red, went(true, true)), n.class("newly missed", amber, went(false, true)),
		n.class("no longer missed", blue, went(true, false)), n.class("never missed", grey, went(false, false)),
	}}
}

// sum adds up each device's operations over some runs, or is nil without any. A run that asked nothing of it counts as one operation: to be logged in.
func sum(runs []*result.Result) *result.Result {
	if len(runs) == 0 {
		return nil
	}
	all := &result.Result{Devices: map[string]*result.Device{}}
	for _, r := range runs {
		for name, d := range r.Devices {
			total := cmp.Or(all.Devices[name], &result.Device{})
			total.Offered, total.Delivered, all.Devices[name] = total.Offered+max(d.Offered, 1), total.Delivered+d.Delivered, total
			if d.Offered == 0 && d.LoggedIn {
				total.Delivered++
			}
		}
	}
	return all
}
