package output

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/remplictl/rempli/internal/result"
)

var causeTitles = map[result.Cause]string{
	result.TooFar: "too far", result.WeakLink: "a weak link", result.OneWay: "a one-way link", result.TooManyHops: "too many hops",
	result.Disturber: "a disturber", result.Noise: "noise", result.DeadRelay: "a dead relay", result.LinkDown: "a broken link",
	result.CutCable: "a cut cable", result.NoPower: "no power", result.Crashed: "a crash or hang",
	result.AccessPointDown: "an access point down", result.BridgeDown: "a bridge down", result.NoMaster: "no master",
	result.Busy: "a busy line", result.NotJoined: "not yet joined", result.NoRoom: "no room", result.Refused: "refused",
	result.Undecided: "undecided",
}

// CauseGroup is the devices that were missed for one cause, with one culprit.
type CauseGroup struct {
	Cause   result.Cause `json:"cause"`
	Culprit string       `json:"culprit"`
	Title   string       `json:"title"`   // both, in a few words
	Devices []string     `json:"devices"` // those with most failures first
	// Text explains Example, the one with the weakest link. That is empty if it holds for them all.
	Text    string `json:"text"`
	Example string `json:"example"`
}

// CauseGroups sorts the devices that had a failure, or are not logged in at the end, by cause: the largest
// group first. In a result without causes they are grouped by their notes, and have no Cause.
func CauseGroups(r *result.Result) []CauseGroup {
	type key struct {
		cause         result.Cause
		culprit, note string
	}
	members := map[key][]string{}
	for name, d := range r.Devices {
		switch {
		case d.Why != nil && !d.Why.Cause.Fine():
			k := key{cause: d.Why.Cause, culprit: d.Why.Culprit}
			members[k] = append(members[k], name)
		case d.Why == nil && d.Kind != "access_point" && (d.Failed > 0 || !d.LoggedIn):
			k := key{note: cmp.Or(d.Note, "logged in at the end, but some operations failed")}
			members[k] = append(members[k], name)
		}
	}
	groups := make([]CauseGroup, 0, len(members))
	for k, names := range members {
		slices.SortFunc(names, func(a, b string) int {
			return cmp.Or(cmp.Compare(r.Devices[b].Failed, r.Devices[a].Failed), compareNames(a, b))
		})
		g := CauseGroup{Cause: k.cause, Culprit: k.culprit, Devices: names, Title: cmp.Or(k.note, causeTitles[k.cause], string(k.cause))}
		if k.culprit != "" {
			g.Title += " (" + k.culprit + ")"
		}
		if k.note == "" {
			g.chooseExample(r)
		}
		groups = append(groups, g)
	}
	slices.SortFunc(groups, func(a, b CauseGroup) int {
		return cmp.Or(len(b.Devices)-len(a.Devices), compareNames(a.Devices[0], b.Devices[0]))
	})
	return groups
}

func (g *CauseGroup) chooseExample(r *result.Result) {
	g.Text = r.Devices[g.Devices[0]].Why.Text
	if !slices.ContainsFunc(g.Devices, func(name string) bool { return r.Devices[name].Why.Text != g.Text }) {
		return
	}
	var worst *result.Hop
	for _, name := range g.Devices {
		if link := result.Explain(r, name).Weakest; g.Example == "" || link != nil && (worst == nil || link.WeakerThan(worst)) {
			g.Example, g.Text, worst = name, r.Devices[name].Why.Text, link
		}
	}
}

// WriteCauses lists the groups, up to some number, and reports whether there are any.
func WriteCauses(w io.Writer, r *result.Result, most int) bool {
	groups, total, absent := CauseGroups(r), 0, 0
	if len(groups) == 0 {
		return false
	}
	for _, g := range groups {
		total += len(g.Devices)
		for _, name := range g.Devices {
			if d := r.Devices[name]; d.Logins == 0 && d.Kind != "access_point" {
				absent++
			}
		}
	}
	title := "Missed or out of service, by cause: " + Plural(total, "device")
	if absent > 0 {
		title += ", of which " + Count(absent) + " never logged in"
	}
	fmt.Fprintln(w, title)
	for _, g := range groups[:min(len(groups), most)] {
		fmt.Fprintf(w, "  %s, %s: %s\n", Plural(len(g.Devices), "device"), g.Title, someDevices(r, g.Devices))
		if g.Example != "" {
			g.Text = g.Example + ": " + g.Text
		}
		if g.Text != "" {
			fmt.Fprintln(w, wrap(g.Text, "    "))
		}
	}
	if len(groups) > most {
		fmt.Fprintf(w, "  ... and %s, which remplictl why DIR lists\n", Plural(len(groups)-most, "more cause"))
	}
	return true
}

func (s *summary) causes() {
	before := s.Len()
	if s.line(""); WriteCauses(s, s.result, maxRows/2) {
		s.line("  For one device: remplictl why DIR DEVICE")
	} else {
		s.Truncate(before)
	}
}
