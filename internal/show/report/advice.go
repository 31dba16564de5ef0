package report

import (
	"cmp"
	"io"
	"math"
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
	// Before and After are a run without the changes and one with them, of the same seed. Either may be nil.
	Before, After *result.Result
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
	data := findingsOn(n, a.After)
	data.Title, data.Empty, data.Pinned = "What to install", "Nothing.", len(a.Changes)
	list := table{Title: "What to install", Note: "costs " + costText(a.Cost) + " in all", Header: header("What|Where|Detail|Cost"), TextColumns: 3}
	for i, c := range a.Changes {
		kind, where := wordsOf(c.Kind), c.where()
		title := kind
		if where != "" {
			title += " at " + where
		}
		data.Findings = append(data.Findings, finding{
			Number: i + 1, Kind: kind, Title: title, Figure: costText(c.Cost), Note: c.Detail, Device: c.Device, Pin: n.pin(c.Spot, kind+" at "+cmp.Or(c.Bus, c.Device)),
		})
		list.Rows = append(list.Rows, cells(output.Count(i+1)+". "+kind, cmp.Or(where, "–"), c.Detail, costText(c.Cost)))
	}
	if a.Before != nil && a.After != nil {
		data.Colourings = append(data.Colourings, n.helped(a.Before, a.After))
	}
	if a.Before != nil {
		data.Colourings = append(data.Colourings, n.served("Before", "Without the changes, in one run", a.Before))
	}
	if a.After != nil {
		data.Colourings = append(data.Colourings, n.served("After", "With the changes, in one run", a.After))
	}
	figures := table{Title: "Before and after", Header: header("Figure|Before|After"), TextColumns: 3}
	for _, f := range a.Figures {
		figures.Rows = append(figures.Rows, cells(f.Name, f.Before, f.After))
	}
	page := &page{
		Name: p.Name, Verdict: a.Verdict, Headline: a.Headline, About: sizeOf(p), Tone: cmp.Or(good.onlyIf(a.Met), bad),
		Lead: []table{figures}, Tables: []table{list}, Method: a.Notes, Footer: "Made by remplictl advise.",
	}
	return page.writeFindings(w, data)
}

func (s Spot) where() string {
	switch {
	case s.Line != "":
		return "line " + s.Line
	case s.Bus != "":
		return "bus " + s.Bus
	}
	return s.Device
}

func wordsOf(name string) string { return strings.ReplaceAll(name, "_", " ") }

func costText(cost float64) string {
	if cost == math.Trunc(cost) && math.Abs(cost) < 1e15 {
		return output.Count(int64(cost))
	}
	return strconv.FormatFloat(cost, 'f', 2, 64)
}

// missedShare is the share of a device's operations that were not delivered. Without any, it says whether it is logged out.
func missedShare(d *result.Device) float64 {
	if d.Offered == 0 && !d.LoggedIn {
		return 1
	}
	return float64(d.Offered-d.Delivered) / float64(max(d.Offered, 1))
}

// meters lists the nodes that have a result and for which something is so.
func (n *Network) meters(r *result.Result, so func(name string, d *result.Device) bool) (names []string) {
	for i := range n.plan.Devices {
		if d := &n.plan.Devices[i]; d.Kind == plan.Node && r.Devices[d.Name] != nil && so(d.Name, r.Devices[d.Name]) {
			names = append(names, d.Name)
		}
	}
	return names
}

func (n *Network) served(name, title string, r *result.Result) colouring {
	missing := func(so func(share float64) bool) []string {
		return n.meters(r, func(_ string, d *result.Device) bool { return so(missedShare(d)) })
	}
	return colouring{name, title, []class{
		n.class("never reached", red, missing(func(share float64) bool { return share == 1 })),
		n.class("missed at times", amber, missing(func(share float64) bool { return share > 0 && share < 1 })),
		n.class("always reached", blue, missing(func(share float64) bool { return share == 0 })),
	}}
}

func (n *Network) helped(before, after *result.Result) colouring {
	went := func(wasMissed, isMissed bool) []string {
		return n.meters(after, func(name string, d *result.Device) bool {
			was := before.Devices[name]
			return was != nil && missedShare(was) > 0 == wasMissed && missedShare(d) > 0 == isMissed
		})
	}
	return colouring{"Effect", "In one run", []class{
		n.class("still missed", red, went(true, true)), n.class("newly missed", amber, went(false, true)),
		n.class("no longer missed", blue, went(true, false)), n.class("never missed", grey, went(false, false)),
	}}
}
