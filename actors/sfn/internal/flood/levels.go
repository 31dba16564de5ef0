package flood

import (
	"runtime"
	"sync"

	"github.com/remplictl/rempli/medium"
)

// hopeless is the chance of a successful poll below which a slave counts as unreachable.
const hopeless = 1e-6

// Levels are the repeater levels at which polling a slave costs least.
type Levels struct {
	Down    int     `json:"level_down"`
	Up      int     `json:"level_up"`
	Success float64 `json:"success"`    // of one attempt
	Slots   float64 `json:"poll_slots"` // equation 3: per poll, retries included
}

// Reachable reports whether any levels work.
func (l Levels) Reachable() bool { return l.Slots > 0 }

// best minimises equation 3 over the chances of arriving at each level.
func best(down, up []float64) (least Levels) {
	for d, pDown := range down {
		for u, pUp := range up {
			success := pDown * pUp
			if slots := float64(2+d+u) / success; success >= hopeless && (!least.Reachable() || slots < least.Slots) {
				least = Levels{d, u, success, slots}
			}
		}
	}
	return least
}

// Best gives the best levels by master, and then by slave. The masters are the first stations.
func Best(model medium.Model, stations, masters, maxLevel int) [][]Levels {
	n, all := newNetwork(model, stations, masters, maxLevel), make([][]Levels, masters)
	for master := range all {
		all[master] = n.levels(master)
	}
	return all
}

// levels gives the best levels from one master to each slave, in order.
func (n *network) levels(master int) []Levels {
	levels, inRange := make([]Levels, len(n.rows)-n.masters), n.inRange(master)
	workers := runtime.GOMAXPROCS(0)
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			f := n.newFlooder()
			for i := worker; i < len(levels); i += workers {
				if slave := n.masters + i; inRange[slave] {
					levels[i] = best(f.arrivals(master, slave), f.arrivals(slave, master))
				}
			}
		})
	}
	group.Wait()
	return levels
}
