package world

import (
	"slices"

	"github.com/remplictl/rempli/internal/plan"
)

// overhearPushes lets the outside see the alarms of the meters that it is served.
func (w *World) overhearPushes() {
	for i := range w.Plan.Meters {
		if m := &w.Plan.Meters[i]; m.Listen != "" {
			for _, device := range m.Nodes {
				for _, accessPoint := range w.accessPointsNear(device) {
					w.demux(accessPoint).overhearsPushes = true
				}
			}
		}
	}
}

// Reachable reports whether a running access point has a route to a device.
func (w *World) Reachable(device int) bool {
	return slices.ContainsFunc(w.accessPointsNear(device), func(accessPoint int) bool {
		return !w.device(accessPoint).Transport.RCIM.Down() && w.reaches(accessPoint, w.Plan.Devices[device].Address)
	})
}

// WithAddress returns the device that has a node address, or plan.None.
func (d *Directory) WithAddress(address uint32) int {
	if device, known := d.byAddress[address]; known {
		return device
	}
	return plan.None
}
