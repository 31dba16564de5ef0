package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

const causeColouring = "Cause"

// causeColours are for the largest groups. The last is for all the rest.
var causeColours = []string{red, "#e69f00", purple, "#0072b2", "#009e73", "#cc79a7", "#56b4e9", black}

// examples lists a device of each of the largest groups, so that even a summarised map knows it.
func (r *run) examples() (devices []int) {
	for i := range r.causes[:min(len(r.causes), len(causeColours))] {
		name := exampleOf(&r.causes[i])
		if device := slices.IndexFunc(r.plan.Devices, func(d plan.Device) bool { return d.Name == name }); device >= 0 {
			devices = append(devices, device)
		}
	}
	return devices
}

func exampleOf(g *output.CauseGroup) string { return cmp.Or(g.Example, g.Devices[0]) }

// causeTitles names the cause of each device that missed something.
func causeTitles(groups []output.CauseGroup) map[string]string {
	titles := map[string]string{}
	for i := range groups {
		for _, name := range groups[i].Devices {
			titles[name] = groups[i].Title
		}
	}
	return titles
}

func (r *run) causeTable() table {
	t := table{Title: "Missed or out of service", Note: "by cause", Header: header("Cause|For example|Why"), TextColumns: 3, Prose: true}
	shown := r.causes[:min(len(r.causes), len(causeColours))]
	if len(shown) < len(r.causes) {
		t.Note = fmt.Sprintf("the %d largest of %s causes; devices.csv has all", len(shown), output.Count(len(r.causes)))
	}
	for i := range shown {
		g := &shown[i]
		row := cells(output.Plural(len(g.Devices), "device")+": "+g.Title, exampleOf(g), g.Text)
		row[1].Device, row[1].Label = true, r.result.Devices[exampleOf(g)].Label
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (n *Network) byCause(groups []output.CauseGroup) colouring {
	c := colouring{Name: causeColouring, Title: "Cause"}
	for i := range groups {
		if i == len(causeColours)-1 && len(groups) > len(causeColours) {
			var rest []string
			for j := range groups[i:] {
				rest = append(rest, groups[i+j].Devices...)
			}
			c.Classes = append(c.Classes, n.class("· other causes", causeColours[i], rest))
			break
		}
		c.Classes = append(c.Classes, n.class("· "+groups[i].Title, causeColours[i], groups[i].Devices))
	}
	return c
}
