package world

import (
	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
)

// Actors lists the children of a device's supervisor.
func (w *World) Actors(device int) []*kernel.Cell { return w.device(device).Cells() }

// Slots lists a segment's slot actors.
func (w *World) Slots(segment int) []*kernel.Cell { return w.shards[segment].Slots.Cells() }

// Routes lists every way that an access point or bridge knows, by serial number and then best first.
func (w *World) Routes(device int) []transport.Route { return w.device(device).Transport.Routes() }

// Issuers gives each address to an access point of its island: the first that
// runs and has a route, or else the first that runs, or else the first.
// Addresses for which there is none come back as strays.
func (w *World) Issuers(addresses []uint32) (shares map[int][]uint32, strays []uint32) {
	shares = map[int][]uint32{}
	merit := func(accessPoint int, address uint32) int {
		switch {
		case w.device(accessPoint).Transport.RCIM.Down():
			return 0
		case w.reaches(accessPoint, address):
			return 2
		}
		return 1
	}
	for _, address := range addresses {
		best := plan.None
		if device, known := w.byAddress[address]; known {
			for _, candidate := range w.accessPointsNear(device) {
				if best == plan.None || merit(candidate, address) > merit(best, address) {
					best = candidate
				}
			}
		}
		if best == plan.None {
			strays = append(strays, address)
		} else {
			shares[best] = append(shares[best], address)
		}
	}
	return shares, strays
}

func (w *World) reaches(accessPoint int, address uint32) bool {
	if w.reached[accessPoint] == nil {
		w.reached[accessPoint] = map[uint32]bool{}
		for _, route := range w.Routes(accessPoint) {
			w.reached[accessPoint][route.Address] = true
		}
	}
	return w.reached[accessPoint][address]
}
