package chaos

import (
	"time"

	"github.com/remplictl/rempli/internal/plan"
)

// cutCable draws a cut in the segment of a device on a grid: as often beside the device as anywhere.
func (d *dice) cutCable(device int, at time.Duration) (f plan.Fault, ok bool) {
	stand := d.plan.Devices[device].Stand
	g := &d.plan.Grids[stand.Grid]
	var around, beside []int
	for i := range g.Lines {
		if line := &g.Lines[i]; g.Segment(i) == g.Buses[stand.Bus].Segment {
			if around = append(around, i); line.A == stand.Bus || line.B == stand.Bus {
				beside = append(beside, i)
			}
		}
	}
	if len(beside) > 0 && d.IntN(2) == 0 {
		around = beside
	}
	if len(around) == 0 {
		return f, false
	}
	return plan.Fault{Kind: plan.CableCut, At: at, Duration: d.length(), Grid: stand.Grid, Lines: []int{pick(d, around)}}, true
}
