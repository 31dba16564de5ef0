package control

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/remplictl/rempli/actors/kernel"
	"github.com/remplictl/rempli/actors/transport"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/run/live"
)

// Tree is the supervisors of devices and of segments' slots.
type Tree struct {
	Devices  []Supervisor `json:"devices"`
	Segments []Supervisor `json:"segments"`
}

// Supervisor is the root of one tree.
type Supervisor struct {
	Name     string  `json:"name"`
	Kind     string  `json:"kind"`
	Address  uint32  `json:"address,omitempty"`
	State    string  `json:"state"` // running, degraded, or off: without power or rebooting
	Restarts int     `json:"restarts"`
	Actors   []Actor `json:"actors"`
}

// Actor is a supervisor's child.
type Actor struct {
	Name     string `json:"name"`
	State    string `json:"state"` // running, hung or down
	Restarts int    `json:"restarts"`
}

func describeActors(cells []*kernel.Cell) []Actor {
	actors := make([]Actor, len(cells))
	for i, cell := range cells {
		actors[i] = Actor{cell.Name(), "running", int(cell.Incarnation()) - 1}
		if cell.Down() {
			actors[i].State = "down"
		} else if cell.Hung() {
			actors[i].State = "hung"
		}
	}
	return actors
}

func stateOf(actors []Actor) string {
	all := func(state string) bool {
		return !slices.ContainsFunc(actors, func(a Actor) bool { return a.State != state })
	}
	switch {
	case all("running"):
		return "running"
	case all("down"):
		return "off"
	}
	return "degraded"
}

func describeSupervisor(name, kind string, address uint32, cells []*kernel.Cell) Supervisor {
	s := Supervisor{Name: name, Kind: kind, Address: address, Actors: describeActors(cells)}
	s.State = stateOf(s.Actors)
	for _, actor := range s.Actors {
		s.Restarts += actor.Restarts
	}
	return s
}

// matching is the devices that any pattern names, in file order, or all without patterns.
func (s *Server) matching(patterns []string) (devices []int, err error) {
	const maxPatterns = 1000
	if len(patterns) > maxPatterns {
		return nil, fmt.Errorf("a call takes at most %d names. Use a glob", maxPatterns)
	} else if len(patterns) == 0 && len(s.network.Plan.Devices) > 0 {
		patterns = []string{"*"}
	}
	for _, pattern := range patterns {
		found, err := s.network.Matching(pattern)
		if err != nil {
			return nil, err
		}
		devices = append(devices, found...)
		slices.Sort(devices)
		devices = slices.Compact(devices)
	}
	return devices, nil
}

func (s *Server) tree(r *http.Request) (any, error) {
	p, patterns := s.network.Plan, r.URL.Query()["device"]
	var segments []int
	for i := range p.Segments {
		if len(patterns) == 0 || slices.Contains(patterns, p.Segments[i].Name) {
			segments = append(segments, i)
		}
	}
	ofDevices := slices.DeleteFunc(slices.Clone(patterns), func(pattern string) bool {
		_, err := s.network.Named(pattern)
		return err != nil && slices.ContainsFunc(segments, func(i int) bool { return p.Segments[i].Name == pattern })
	})
	devices, err := s.matching(ofDevices)
	if err != nil {
		return nil, err
	} else if len(ofDevices) == 0 && len(patterns) > 0 {
		devices = nil
	}
	tree := &Tree{Devices: []Supervisor{}, Segments: []Supervisor{}}
	return tree, s.lookAtLength(func(view live.View) {
		for _, i := range devices {
			tree.Devices = append(tree.Devices, describeSupervisor(p.Devices[i].Name, string(p.Devices[i].Kind), p.Devices[i].Address, view.Actors(i)))
		}
		for _, i := range segments {
			tree.Segments = append(tree.Segments, describeSupervisor(p.Segments[i].Name, "segment", 0, view.Slots(i)))
		}
	})
}

// Routes is what access points know, or one bridge.
type Routes struct {
	Routes []Route `json:"routes"`
}

// Route is one way to a device. Those from one master to one device come best first.
type Route struct {
	From    string  `json:"from"`
	To      string  `json:"to"`
	Via     string  `json:"via,omitempty"` // the first bridge
	Address uint32  `json:"address"`
	Hops    int     `json:"hops"`
	CostS   float64 `json:"cost_s"`
	Status  uint8   `json:"status"`
}

func (s *Server) routeTables(r *http.Request) (any, error) {
	p, masters := s.network.Plan, s.network.AccessPoints
	targets, err := s.matching(r.URL.Query()["device"])
	if err != nil {
		return nil, err
	}
	if from := r.URL.Query().Get("from"); from != "" {
		master, err := s.network.Named(from)
		if err != nil {
			return nil, err
		} else if p.Devices[master].Downstream == plan.None {
			return nil, fmt.Errorf("only access points and bridges keep routes, and %q is a %s", from, p.Devices[master].Kind)
		}
		masters = []int{master}
	}
	wanted := map[uint32]bool{}
	for _, target := range targets {
		wanted[p.Devices[target].Serial] = true
	}
	tables := make([][]transport.Route, len(masters))
	err = s.lookAtLength(func(view live.View) {
		for i, master := range masters {
			tables[i] = view.Routes(master)
		}
	})
	listed := &Routes{Routes: []Route{}}
	for i, table := range tables {
		for _, found := range table {
			target := s.network.WithSerial(found.Serial)
			route := Route{p.Devices[masters[i]].Name, target.Name, "", target.Address, found.Hops, found.Cost.Seconds(), found.Status}
			if found.Via != found.Serial {
				route.Via = s.network.WithSerial(found.Via).Name
			}
			if wanted[found.Serial] {
				listed.Routes = append(listed.Routes, route)
			}
		}
	}
	return listed, err
}
