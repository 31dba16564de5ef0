package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// The colours of classes of devices. Colour-blind readers can tell them apart.
const (
	blue     = "#2b7bba"
	paleBlue = "#8fc3dd"
	purple   = "#6d28a8"
	amber    = "#f0b429"
	red      = "#c22032"
	black    = "#1c2733"
	grey     = "#c3cad3"
)

// findingsData is what the script of a page of advice, risks or differences takes: a map with a list beside it.
type findingsData struct {
	Network    *Network    `json:"network"`
	State      []SiteState `json:"state"`
	Colourings []colouring `json:"colourings"`
	Title      string      `json:"title"`
	Empty      string      `json:"empty"` // what stands for an empty list
	Findings   []finding   `json:"findings"`
	// Pinned is how many of the first findings the map always marks.
	Pinned int `json:"pinned"`
}

// finding is one entry of the list.
type finding struct {
	Number int    `json:"number"`
	Kind   string `json:"kind"`
	Title  string `json:"title"`
	Figure string `json:"figure"`
	Tone   tone   `json:"tone,omitempty"`
	Note   string `json:"note,omitempty"`
	Device string `json:"device,omitempty"`
	Pin    *pin   `json:"pin,omitempty"`
	// While it is chosen, the list shows its Detail, and Paint colours the map.
	Detail string     `json:"detail,omitempty"`
	Paint  *colouring `json:"paint,omitempty"`
}

// colouring sorts devices into classes. A site in several takes the first.
type colouring struct {
	Name    string  `json:"name"`
	Title   string  `json:"title"`
	Classes []class `json:"classes"`
}

type class struct {
	Text   string  `json:"text"`
	Colour string  `json:"colour"`
	Count  int     `json:"count"` // of devices
	Sites  []int32 `json:"sites"`
}

// class holds the named devices. A site that stands for one of them is in it too.
func (n *Network) class(text, colour string, devices []string) class {
	c := class{Text: text, Colour: colour, Count: len(devices), Sites: []int32{}}
	for _, name := range devices {
		if device, known := n.deviceNamed(name); known {
			c.Sites = append(c.Sites, n.siteOf[device], n.standIn[device])
		}
	}
	slices.Sort(c.Sites)
	c.Sites = slices.DeleteFunc(slices.Compact(c.Sites), func(site int32) bool { return site == plan.None })
	return c
}

// findingsOn begins a page's data. The run, if there is one, fills the device panel.
func findingsOn(n *Network, r *result.Result) *findingsData {
	data := &findingsData{Network: n, Colourings: []colouring{}, Findings: []finding{}, State: []SiteState{}}
	if r != nil {
		data.State = n.State(r)
	}
	return data
}

func (p *page) writeFindings(w io.Writer, data *findingsData) error {
	p.Findings, p.About = true, fmt.Sprint(p.About, data.Network.remark())
	return p.write(w, data, "showFindings", "assets/findings.js")
}

// remark tells how to read a map that is not the plain truth.
func (n *Network) remark() string {
	if slices.ContainsFunc(n.Sites, func(s Site) bool { return s.Members > 0 }) {
		return " · each mark on the map sums up the devices behind it"
	}
	if n.Layout == "tree" {
		return " · the grid has no coordinates, so the map is not to scale"
	}
	return ""
}

func sizeOf(p *plan.Plan) string { return output.Size(p.Counts()) }
