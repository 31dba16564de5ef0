package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

// Advice is what to install, and what came of it in simulation.
type Advice struct {
	Verdict  string // a word or two
	Headline string
	Met      bool // the goal is reached, with the changes if there are any
	Changes  []Change
	Cost     float64
	Figures  []Figure
	Notes    []string // what is assumed, and how the answer was proved
	// Before and After are the runs without the changes and with them, on the same seeds. Either may be empty.
	Before, After []*result.Result
}

// Change is one thing to install.
type Change struct {
	Kind string // such as "repeater" or "access_point"
	Spot
	Detail string
	Cost   float64
}

// Figure is one measure, in words with any interval, without the changes and with them.
type Figure struct{ Name, Before, After string }

// WriteAdvice writes the page of what to install. The plan is the one with the changes in it.
func WriteAdvice(w io.Writer, p *plan.Plan, a *Advice) error {
	n := NewNetwork(p)
	data, method := findingsOn(n, nil), a.Notes
	if len(a.After) > 0 {
		data.State = n.State(a.After[0])
		method = append(slices.Clip(method), fmt.Sprintf("The device panel shows the run of seed %d, with the changes.", a.After[0].Seed))
	}
	data.Title, data.Empty, data.Pinned = "What to install", "Nothing.", len(a.Changes)
	list := table{Title: "What to install", Note: "costs " + costText(a.Cost) + " in all", Header: header("What|Where|Detail|Cost"), TextColumns: 3}
	for i, c := range a.Changes {
		kind, where := wordsOf(c.Kind), n.where(c.Spot)
		title := kind
		if where != "" {
			title += " at " + where
		}
		data.Findings = append(data.Findings, finding{
			Number: i + 1, Kind: kind, Title: title, Figure: costText(c.Cost), Note: c.Detail, Device: c.Device, Pin: n.pin(c.Spot, kind+" at "+cmp.Or(c.Bus, c.Device)),
		})
		list.Rows = append(list.Rows, cells(output.Count(i+1)+". "+kind, cmp.Or(where, "–"), c.Detail, costText(c.Cost)))
	}
	before, after := sum(a.Before), sum(a.After)
	if before != nil && after != nil {
		data.Colourings = append(data.Colourings, n.helped("Over "+output.Plural(len(a.After), "seed"), before, after))
	}
	if before != nil {
		data.Colourings = append(data.Colourings, n.served("Before", "Before, over "+output.Plural(len(a.Before), "seed"), before))
	}
	if after != nil {
		data.Colourings = append(data.Colourings, n.served("After", "After, over "+output.Plural(len(a.After), "seed"), after))
	}
	figures := table{Title: "Before and after", Header: header("Figure|Before|After"), TextColumns: 3}
	for _, f := range a.Figures {
		figures.Rows = append(figures.Rows, cells(f.Name, f.Before, f.After))
	}
	page := &page{
		Name: p.Name, Verdict: a.Verdict, Headline: a.Headline, About: sizeOf(p), Tone: cmp.Or(good.onlyIf(a.Met), bad),
		Lead: []table{figures}, Tables: []table{list}, Method: method, Footer: "Made by remplictl advise.",
	}
	return page.writeFindings(w, data)
}

func wordsOf(name string) string { return strings.ReplaceAll(name, "_", " ") }

func costText(cost float64) string {
	if cost == math.Trunc(cost) && math.Abs(cost) < 1e15 {
		return output.Count(int64(cost))
	}
	return strconv.FormatFloat(cost, 'f', 2, 64)
}
