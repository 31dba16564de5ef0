package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Explanation is all that a result says of why one device fared as it did.
type Explanation struct {
	Device   string   `json:"device"`
	GridName string   `json:"grid_name"` // the grid file's own; empty off a grid
	Cause    Cause    `json:"cause"`
	Culprit  string   `json:"culprit"`
	Text     string   `json:"text"`
	Phase    int      `json:"phase"`   // 0 if it has all, or none is known
	CableM   *float64 `json:"cable_m"` // to Master; nil if the medium has no lengths
	Master   string   `json:"master"`  // where its path enters its segment
	Path     []Hop    `json:"path"`    // from the access point, as far as there is one
	Weakest  *Hop     `json:"weakest_link"`
	// Routed says that the link layer chose the path. Otherwise it is the strongest chain of stations.
	Routed bool `json:"routed"`
}

// Explain puts a device's explanation together. It is nil if the result holds none.
func Explain(r *Result, device string) *Explanation {
	d := r.Devices[device]
	if d == nil || d.Why == nil {
		return nil
	}
	why := d.Why
	e := &Explanation{
		Device: device, GridName: cmp.Or(why.GridName, d.Label), Cause: why.Cause, Culprit: why.Culprit, Text: why.Text,
		Phase: why.Phase, CableM: why.CableM, Path: pathTo(r, device), Routed: d.Via != "" && d.Via == d.Parent && d.LoggedIn && why.Path == nil,
	}
	for i := range e.Path {
		hop := &e.Path[i]
		if e.Weakest == nil || !e.Weakest.WeakerThan(hop) {
			e.Weakest = hop
		}
		if from := r.Devices[hop.From]; from != nil && (from.Kind == "access_point" || from.Segment != d.Segment) {
			e.Master = hop.From
		}
	}
	if why.Cause.Fine() {
		e.Text = fineText(why.Cause, e.Weakest)
	} else if why.Explained < why.Examined {
		e.Text += fmt.Sprintf(" That accounts for %d of the %d failures examined.", why.Explained, why.Examined)
	}
	return e
}

func pathTo(r *Result, device string) []Hop {
	var first []Hop
	if first = r.Devices[device].Why.Path; len(first) > 0 {
		device = first[0].From
	}
	path := make([]Hop, 0, 8)
	// Bridges may feed each other in a circle.
	for d := r.Devices[device]; d != nil && d.Why != nil && d.Via != ""; d = r.Devices[device] {
		if slices.ContainsFunc(path, func(hop Hop) bool { return hop.To == device }) {
			break
		}
		path, device = append(path, Hop{d.Via, device, d.Why.MarginDB, d.Why.PER}), d.Via
	}
	slices.Reverse(path)
	return append(path, first...)
}

// Flawless reports whether a link loses nothing and has no margin to tell it from other such links.
func (h *Hop) Flawless() bool { return h.MarginDB == nil && h.PER == 0 }

// WeakerThan compares error rates, and then margins.
func (h *Hop) WeakerThan(other *Hop) bool {
	switch {
	case h.PER != other.PER:
		return h.PER > other.PER
	case h.MarginDB == nil || other.MarginDB == nil:
		return h.MarginDB != nil
	}
	return *h.MarginDB < *other.MarginDB
}

func fineText(cause Cause, weakest *Hop) string {
	text := "It was read"
	switch cause {
	case Running:
		return "It is an access point, and was running at the end."
	case Pending:
		return "All that was asked of it was still under way at the end."
	case LoggedIn:
		text = "It is logged in"
	}
	switch {
	case weakest == nil || weakest.Flawless():
		return text + "."
	case weakest.MarginDB == nil:
		return text + "; its weakest link loses " + Percent(weakest.PER) + "."
	case *weakest.MarginDB < 0:
		return text + ", although its weakest link is " + Decibels(-*weakest.MarginDB) + " short."
	}
	return text + ", with " + Decibels(*weakest.MarginDB) + " to spare."
}

// Stations lists a path's devices, as in "ap > meter-3 > meter-7".
func Stations(path []Hop) string {
	var text strings.Builder
	for i, hop := range path {
		if i == 0 {
			text.WriteString(hop.From)
		}
		text.WriteString(" > ")
		text.WriteString(hop.To)
	}
	return text.String()
}

// Decibels writes a level to a tenth of a dB.
func Decibels(db float64) string { return strconv.FormatFloat(db, 'f', 1, 64) + " dB" }

// Percent writes a share, and never rounds it to none or all.
func Percent(share float64) string {
	percent := math.Round(share*1000) / 10
	if share > 0 && share < 1 {
		percent = min(max(percent, 0.1), 99.9)
	}
	return strconv.FormatFloat(percent, 'f', -1, 64) + "%"
}

// Length writes a length of cable.
func Length(m float64) string {
	if m < 999.5 {
		return strconv.FormatFloat(m, 'f', 0, 64) + " m"
	}
	return strconv.FormatFloat(m/1000, 'f', 1, 64) + " km"
}
