package engine

import (
	"cmp"
	"maps"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/supervision"
)

func (d *Device) onSupervision(event supervision.Event, child *kernel.Cell) {
	d.superviseMetering(event, child)
	switch event {
	case supervision.Crashed, supervision.Halted:
		d.stopped(child)
	case supervision.Restarted, supervision.Booted:
		if d.restarts == nil {
			d.restarts = map[string]int{}
		}
		d.restarts[child.Name()]++
	}
	d.shard.recordSupervision(event, d.index, child)
}

// stopped tells the observers what an actor has taken with it.
func (d *Device) stopped(child *kernel.Cell) {
	if d.witness != nil {
		d.witness.Stopped(child)
	}
	switch {
	case child.Name() == "slave":
		d.shard.note(&faultNote{Kind: noteSlaveStopped, Subject: d.index})
	case child.Name() == "master":
		d.shard.logins.masterStopped(d.shard.Layout.Plan.Devices[d.index].Serial)
	case child.Name() == "trm" && d.shard.Layout.Plan.Devices[d.index].Kind == plan.AccessPoint:
		d.routesLost()
	}
}

// StatusSetFromOutside tells the observers that any status bits of the device are right.
func (d *Device) StatusSetFromOutside() { d.witness.StatusSetFromOutside() }

func (s *Shard) onSlotSupervision(event supervision.Event, child *kernel.Cell) {
	s.recordSupervision(event, plan.None, child)
}

func (s *Shard) recordSupervision(event supervision.Event, device int, child *kernel.Cell) {
	subject := device
	if device == plan.None {
		subject = segmentSubject(int(s.ID()))
	}
	switch event {
	case supervision.Hung:
		s.note(&faultNote{Kind: noteCaught, Subject: subject})
	case supervision.Restarted, supervision.Booted:
		s.history.restarted(device, child.Name(), s.Now())
		s.crashAgain(subject, child)
	}
	s.checkHealth(subject)
	if event == supervision.Halted || event == supervision.Booted {
		return // the device's own event says it
	}
	e := Event{Kind: string(event), Device: device, Peer: plan.None}
	if child != nil {
		e.Detail = child.Name()
	}
	s.record(e)
}

// onRoute follows an access point's routes. Only changes make the timeline:
// the first time that a route appears is part of the network's formation.
func (d *Device) onRoute(serial, via uint32, exists bool) {
	if d.routes == nil {
		d.routes = map[routeKey]bool{}
	}
	key := routeKey{d.shard.Layout.DeviceWithSerial(serial), d.shard.Layout.DeviceWithSerial(via)}
	existed, known := d.routes[key]
	if existed != exists {
		d.noteRoute(key, exists)
	}
	if d.routes[key] = exists; known {
		d.recordRoute(key, exists)
	}
}

type routeKey struct{ target, via int }

func (d *Device) routesLost() {
	for _, key := range sortedRouteKeys(d.routes) {
		if d.routes[key] {
			d.routes[key] = false
			d.noteRoute(key, false)
			d.recordRoute(key, false)
		}
	}
}

func (d *Device) noteRoute(key routeKey, exists bool) {
	if !d.shard.faults.watching || key.target == plan.None {
		return
	}
	n := &faultNote{Kind: noteRouteLost, Subject: key.target, Peer: d.index, Via: key.via}
	if exists {
		n.Kind = noteRouteFound
	}
	d.shard.note(n)
}

func (d *Device) recordRoute(key routeKey, exists bool) {
	e := Event{Kind: "route_lost", Device: key.target, Peer: d.index, Detail: "direct"}
	if exists {
		e.Kind = "route_found"
	}
	if key.via != key.target && key.via != plan.None {
		e.Detail = "via " + d.shard.Layout.Plan.Devices[key.via].Name
	}
	d.shard.record(e)
}

func sortedRouteKeys(routes map[routeKey]bool) []routeKey {
	return slices.SortedFunc(maps.Keys(routes), func(a, b routeKey) int {
		return cmp.Or(cmp.Compare(a.target, b.target), cmp.Compare(a.via, b.via))
	})
}
