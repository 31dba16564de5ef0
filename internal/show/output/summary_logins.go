package output

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// absentees names the devices that are not logged in at the end, grouped by cause.
func (s *summary) absentees() {
	never, lost := map[string][]string{}, map[string][]string{}
	paths := pathFinder{plan: s.plan, reached: map[int][]bool{}}
	for i := range s.plan.Devices {
		planned := &s.plan.Devices[i]
		d := s.result.Devices[planned.Name]
		switch {
		case d == nil || planned.Upstream == plan.None || d.LoggedIn:
		case d.Logins > 0:
			cause := cmp.Or(d.Note, "logged out and not back yet; see timeline.csv")
			lost[cause] = append(lost[cause], planned.Name)
		default:
			cause := cmp.Or(paths.obstacle(i, d.Link), d.Note, "no master heard it")
			never[cause] = append(never[cause], planned.Name)
		}
	}
	s.causes("Never logged in", never)
	s.causes("Not logged in at the end", lost)
}

func (s *summary) causes(title string, devices map[string][]string) {
	causes, total := sortedNames(devices), 0
	slices.SortStableFunc(causes, func(a, b string) int { return len(devices[b]) - len(devices[a]) })
	var lines []string
	for _, cause := range causes {
		total += len(devices[cause])
		lines = append(lines, fmt.Sprintf("%s: %s", s.someDevices(devices[cause]), cause))
	}
	s.list(title+": "+Plural(total, "device"), lines, "devices.csv")
}

// pathFinder looks in the channel model for what keeps a device from its masters.
type pathFinder struct {
	plan    *plan.Plan
	reached map[int][]bool // by segment and station
}

func (f *pathFinder) obstacle(device int, link *result.Link) string {
	index := f.plan.Devices[device].Upstream
	segment := &f.plan.Segments[index]
	if segment.Masters == 0 {
		return "its segment has no access point or bridge"
	}
	if segment.Medium.Circuit != nil {
		if link != nil && link.RelayedMarginDB < 0 {
			return "out of reach at the typical noise: the best chain of stations to a master has a link that is too weak (relayed_margin_db)"
		}
		return ""
	}
	if f.reached[index] == nil {
		f.reached[index] = reachedFromMasters(segment)
	}
	if station, _ := slices.BinarySearch(segment.Stations[segment.Masters:], device); !f.reached[index][segment.Masters+station] {
		return "out of reach: no chain of stations carries a master's signal that far"
	}
	return ""
}

func reachedFromMasters(segment *plan.Segment) []bool {
	stations := len(segment.Stations)
	reached, per, model := make([]bool, stations), make([]float64, stations), segment.Medium.Model()
	queue := make([]int, segment.Masters, stations)
	for master := range queue {
		queue[master], reached[master] = master, true
	}
	for next := 0; next < len(queue) && len(queue) < stations; next++ {
		model.Row(queue[next], per)
		for station := range per {
			if per[station] < 1 && !reached[station] {
				reached[station], queue = true, append(queue, station)
			}
		}
	}
	return reached
}
