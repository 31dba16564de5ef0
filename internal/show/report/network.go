package report

import (
	"github.com/remplictl/rempli/internal/plan"
)

// maxSites is how many devices a map draws one by one. A larger network is summarised.
const maxSites = 20_000

// Network is what a map shows that never changes. Its JSON is what the script's NetworkView takes.
type Network struct {
	Sites  []Site  `json:"sites"`
	Wires  []wire  `json:"wires"`
	Labels []label `json:"labels"`
	// Actors lists the children of each kind of device's supervisor.
	Actors map[plan.DeviceKind][]string `json:"actors"`
	// Layout is "coordinates" if the places are a grid's, "tree" for a grid without any, or "schematic".
	Layout        string  `json:"layout"`
	Pitch         float64 `json:"pitch"` // the usual distance between neighbours
	MetresPerUnit float64 `json:"metres_per_unit,omitempty"`

	plan    *plan.Plan
	siteOf  []int32 // by device; plan.None if it has no site
	standIn []int32 // by device: the site that summarises it; plan.None if it is drawn
	finder  *finder // made when it is first needed
	// busAt is where a bus meets its line to another, which may be itself. It is nil if the map shows no buses.
	busAt func(grid, bus, towards int) (at point, known bool)
}

// Site is one device that the page knows by name.
type Site struct {
	Name       string          `json:"name"`
	Label      string          `json:"label,omitempty"` // from a grid file
	Kind       plan.DeviceKind `json:"kind"`
	Upstream   string          `json:"upstream,omitempty"`
	Downstream string          `json:"downstream,omitempty"`
	X          float32         `json:"x"`
	Y          float32         `json:"y"`
	// Stack counts the earlier sites in the very same place.
	Stack int `json:"stack,omitempty"`
	// Members counts the devices that it stands for in a summarised map.
	Members int `json:"members,omitempty"`
	// Within is the site that stands for it, if it is not drawn itself.
	Within *int32 `json:"within,omitempty"`

	device int
}

// wire is a polyline of a segment: x, y, x, y and so on.
type wire struct {
	Segment string    `json:"segment"`
	Points  []float32 `json:"points"`
}

type label struct {
	Text string  `json:"text"`
	X    float32 `json:"x"`
	Y    float32 `json:"y"`
}

// NewNetwork lays a plan out.
func NewNetwork(p *plan.Plan) *Network { return newNetwork(p, maxSites, nil) }

// newNetwork draws about limit devices at most, and knows the named ones even if it does not draw them.
func newNetwork(p *plan.Plan, limit int, named []int) *Network {
	n := &Network{
		plan: p, Sites: []Site{}, Wires: []wire{}, Labels: []label{}, Actors: map[plan.DeviceKind][]string{},
		siteOf: make([]int32, len(p.Devices)), standIn: make([]int32, len(p.Devices)),
	}
	leaders := segmentLeaders(p, limit)
	for i := range p.Devices {
		n.siteOf[i], n.standIn[i] = plan.None, plan.None
		if leader(p, leaders, i) == plan.None {
			n.addSite(i)
		}
	}
	for i := range p.Devices {
		if l := leader(p, leaders, i); l != plan.None {
			n.standIn[i] = n.siteOf[l]
			n.Sites[n.siteOf[l]].Members++
		}
	}
	if !n.placeByCoordinates() && !n.placeAsFeeders() {
		n.placeSchematically()
	}
	for _, device := range named {
		if n.siteOf[device] == plan.None {
			n.addSite(device).Within = &n.standIn[device]
		}
	}
	return n
}

func (n *Network) addSite(device int) *Site {
	d := &n.plan.Devices[device]
	site := Site{Name: d.Name, Label: d.Label(), Kind: d.Kind, device: device}
	if d.Upstream != plan.None {
		site.Upstream = n.plan.Segments[d.Upstream].Name
	}
	if d.Downstream != plan.None {
		site.Downstream = n.plan.Segments[d.Downstream].Name
	}
	if n.Actors[d.Kind] == nil {
		n.Actors[d.Kind] = d.Kind.Components()
	}
	n.siteOf[device], n.Sites = int32(len(n.Sites)), append(n.Sites, site)
	return &n.Sites[len(n.Sites)-1]
}

// drawn lists the sites of those devices that have one.
func (n *Network) drawn(devices []int) []int {
	var sites []int
	for _, device := range devices {
		if site := n.siteOf[device]; site != plan.None {
			sites = append(sites, int(site))
		}
	}
	return sites
}

// leadership says which device stands for the slaves of each segment.
type leadership struct {
	bySegment []int // nil if every device is drawn
	bridges   bool  // they are summarised too
}

// segmentLeaders lets a segment's first master stand for its nodes. If the masters
// alone are too many, an access point stands for all that lies behind it.
func segmentLeaders(p *plan.Plan, limit int) leadership {
	if len(p.Devices) <= limit {
		return leadership{}
	}
	l, masters := leadership{bySegment: make([]int, len(p.Segments))}, 0
	for i := range p.Segments {
		s := &p.Segments[i]
		l.bySegment[i], masters = plan.None, masters+s.Masters
		if len(s.Stations) > 0 {
			l.bySegment[i] = s.Stations[0]
		}
	}
	if l.bridges = masters > limit; l.bridges {
		leadFromAccessPoints(p, l.bySegment)
	}
	return l
}

func leadFromAccessPoints(p *plan.Plan, leaders []int) {
	var queue []int
	reached := make([]bool, len(p.Segments))
	reach := func(segment, accessPoint int) {
		if segment != plan.None && !reached[segment] {
			reached[segment], leaders[segment], queue = true, accessPoint, append(queue, segment)
		}
	}
	for i := range p.Devices {
		if p.Devices[i].Kind == plan.AccessPoint {
			reach(p.Devices[i].Downstream, i)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, device := range p.Segments[queue[0]].Stations {
			reach(p.Devices[device].Downstream, leaders[queue[0]])
		}
	}
}

// leader is the device that stands for another, or plan.None if that one is drawn.
func leader(p *plan.Plan, l leadership, device int) int {
	d := &p.Devices[device]
	if l.bySegment == nil || d.Upstream == plan.None || l.bySegment[d.Home()] == device || d.Kind == plan.Bridge && !l.bridges {
		return plan.None
	}
	return l.bySegment[d.Home()]
}
