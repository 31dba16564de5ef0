package report

import (
	"github.com/remplictl/rempli/internal/plan"
)

// Spot names a place: a line or a bus of a grid, by the file's identifier, or a device.
// The map takes the first of these that it can show. The zero Spot is nowhere.
type Spot struct{ Device, Grid, Bus, Line string }

// pin is a Spot on the map.
type pin struct {
	Text string `json:"text"`
	// Site is set if it is at a device, and otherwise Points: x and y, of a bus or of both ends of a line.
	Site   *int32      `json:"site,omitempty"`
	Points []float32   `json:"points,omitempty"`
	Lines  [][]float32 `json:"lines,omitempty"` // others that it stands for
}

// gridPart is a bus or a line, by its grid's name and its identifier.
type gridPart struct {
	grid, id string
	isLine   bool
}

// finder looks names up in a plan.
type finder struct {
	devices map[string]int
	parts   map[gridPart][2]int // the grid, and the bus or line in it
}

func (n *Network) find() *finder {
	if n.finder != nil {
		return n.finder
	}
	f := &finder{map[string]int{}, map[gridPart][2]int{}}
	for i := range n.plan.Devices {
		f.devices[n.plan.Devices[i].Name] = i
	}
	for g := range n.plan.Grids {
		grid := &n.plan.Grids[g]
		for i := range grid.Buses {
			f.parts[gridPart{grid.Name, grid.Buses[i].ID, false}] = [2]int{g, i}
		}
		for i := range grid.Lines {
			// A switch may have the identifier of a line.
			if part := (gridPart{grid.Name, grid.Lines[i].ID, true}); !grid.Lines[i].IsSwitch || !has(f.parts, part) {
				f.parts[part] = [2]int{g, i}
			}
		}
	}
	n.finder = f
	return f
}

func has[K comparable, V any](m map[K]V, key K) bool {
	_, found := m[key]
	return found
}

func (n *Network) deviceNamed(name string) (device int, known bool) {
	device, known = n.find().devices[name]
	return device, known
}

// part finds a bus or a line. The only grid need not be named.
func (n *Network) part(p gridPart) (at [2]int, known bool) {
	if p.grid == "" && len(n.plan.Grids) == 1 {
		p.grid = n.plan.Grids[0].Name
	}
	at, known = n.find().parts[p]
	return at, known && p.id != ""
}

// where words a spot's bus, with any other name that the grid file gives it, or else its device.
func (n *Network) where(s Spot) string {
	if s.Bus == "" {
		return s.Device
	}
	if at, known := n.part(gridPart{s.Grid, s.Bus, false}); known {
		if name := n.plan.Grids[at[0]].Buses[at[1]].Name; name != "" && name != s.Bus {
			return "bus " + s.Bus + " (" + name + ")"
		}
	}
	return "bus " + s.Bus
}

// pin is nil if the map has no place for the spot.
func (n *Network) pin(s Spot, text string) *pin {
	if at, known := n.part(gridPart{s.Grid, s.Line, true}); known {
		line := &n.plan.Grids[at[0]].Lines[at[1]]
		if points := n.busPoints(at[0], line.A, line.B); points != nil {
			return &pin{Text: text, Points: points}
		}
	}
	device, isDevice := n.deviceNamed(s.Device)
	if isDevice && n.standIn[device] == plan.None {
		return &pin{Text: text, Site: &n.siteOf[device]}
	}
	if at, known := n.part(gridPart{s.Grid, s.Bus, false}); known {
		if points := n.busPoints(at[0], at[1]); points != nil {
			return &pin{Text: text, Points: points}
		}
	}
	if isDevice {
		return &pin{Text: text, Site: &n.standIn[device]}
	}
	return nil
}

// busPoints is nil unless the map knows where all the buses are.
func (n *Network) busPoints(grid int, buses ...int) (points []float32) {
	for i, bus := range buses {
		if n.busAt == nil {
			return nil
		}
		at, known := n.busAt(grid, bus, buses[len(buses)-1-i])
		if !known {
			return nil
		}
		points = append(points, float32(at.x), float32(at.y))
	}
	return points
}
