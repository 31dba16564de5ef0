package output

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/remplictl/rempli/internal/result"
)

// Account is what `why` says of one device.
type Account struct {
	result.Explanation
	// MarginDB and PER repeat those of the weakest link. ShortfallDB is what a margin below 0 lacks.
	MarginDB    *float64 `json:"margin_db"`
	ShortfallDB *float64 `json:"shortfall_db"`
	PER         *float64 `json:"per"`

	Kind      string `json:"kind"`
	Segment   string `json:"segment"`
	Bus       string `json:"bus"`
	LoggedIn  bool   `json:"logged_in"`
	Offered   int64  `json:"offered"`
	Delivered int64  `json:"delivered"`
	Failed    int64  `json:"failed"`
	// Events are the latest of the timeline that concern the device or the culprit.
	Events []result.Event `json:"events"`
	// Incomplete says how to get the rest, if the result is from before causes were recorded.
	Incomplete string `json:"incomplete,omitempty"`

	device  *result.Device
	result  *result.Result
	earlier int // events
}

// NewAccount needs a device of the result. again is the command that repeats its run.
func NewAccount(r *result.Result, name, again string) *Account {
	const mostEvents = 12
	d := r.Devices[name]
	a := &Account{
		Kind: d.Kind, Segment: d.Segment, Bus: d.Bus, LoggedIn: d.LoggedIn, Offered: d.Offered, Delivered: d.Delivered, Failed: d.Failed,
		Events: []result.Event{}, device: d, result: r,
	}
	if e := result.Explain(r, name); e != nil {
		a.Explanation = *e
	} else {
		a.Explanation, a.Incomplete = withoutCause(name, d), Unexplained(again)
	}
	if link := a.Weakest; link != nil {
		if a.MarginDB, a.PER = link.MarginDB, &link.PER; link.MarginDB != nil {
			a.ShortfallDB = new(max(-*link.MarginDB, 0))
		}
	}
	for _, e := range r.Timeline {
		if a.concerns(&e) {
			a.Events = append(a.Events, e)
		}
	}
	a.earlier = max(len(a.Events)-mostEvents, 0)
	a.Events = a.Events[a.earlier:]
	return a
}

// Unexplained says how to get the causes that a result lacks.
func Unexplained(again string) string {
	return "This result holds no causes, paths or margins: it is from an earlier release, or from a sweep. To get them, repeat the run and ask of its folder: " + again
}

func withoutCause(name string, d *result.Device) result.Explanation {
	e := result.Explanation{Device: name, GridName: d.Label, Cause: result.Undecided, Text: "The cause was not recorded.", Path: []result.Hop{}}
	switch {
	case d.Kind == "access_point":
		e.Text = "It is an access point."
	case d.Note != "":
		e.Text += " All that the run noted is: " + d.Note + "."
	case d.Failed > 0 || !d.LoggedIn:
	case d.Delivered > 0:
		e.Cause, e.Text = result.Read, "It was read."
	default:
		e.Cause, e.Text = result.LoggedIn, "It is logged in."
	}
	if d.Link != nil {
		if e.Phase, e.Master = d.Link.Phase, d.Link.Master; d.Link.CableM >= 0 {
			e.CableM = &d.Link.CableM
		}
	}
	return e
}

func (a *Account) concerns(e *result.Event) bool {
	if e.Kind != "fault" && e.Kind != "fault_end" {
		return e.Device == a.Device
	}
	return e.Device == a.Device || e.Device == a.Culprit || e.Detail == a.Culprit && a.result.Devices[e.Device] == nil
}

// Write puts the cause first, and then the facts that it rests on.
func (a *Account) Write(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n%s\n\n", a.Device, a.outcome(), wrap(a.Text, "  "))
	facts := [][]string{{"Segment", a.Segment}}
	add := func(name, value string) {
		if value != "" {
			facts = append(facts, []string{name, value})
		}
	}
	if segment := a.result.Segments[a.Segment]; segment != nil {
		facts[0][1] += " (" + segment.Protocol + ")"
	}
	add("Name in the grid", a.GridName)
	if a.Bus != a.GridName {
		add("Bus", a.Bus)
	}
	if a.Phase > 0 {
		add("Phase", fmt.Sprint(a.Phase))
	}
	if a.CableM != nil {
		add("Cable", result.Length(*a.CableM)+" to "+a.Master)
	}
	add("Logged in", a.logins())
	add("Parent", a.device.Parent)
	if link := a.Weakest; link != nil && !link.Flawless() {
		add("Weakest link", link.From+" to "+link.To+": "+strength(link))
	}
	WriteTable(&text, 2, facts)
	a.writePath(&text)
	a.writeEvents(&text)
	if note := cmp.Or(a.Incomplete, a.assumptions()); note != "" {
		fmt.Fprintf(&text, "\n%s\n", wrap(note, ""))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (a *Account) outcome() string {
	if a.Offered == 0 {
		return "nothing was asked of it"
	}
	text := fmt.Sprintf("%s of %s delivered", Count(a.Delivered), Plural(a.Offered, "operation"))
	if a.Failed > 0 {
		text += ", " + Count(a.Failed) + " failed"
	}
	if pending := a.Offered - a.Delivered - a.Failed; pending > 0 {
		text += ", " + Count(pending) + " still under way"
	}
	return text
}

func (a *Account) logins() string {
	d := a.device
	switch {
	case d.Kind == "access_point":
		return ""
	case d.Logins == 0:
		return "never"
	case d.LoggedIn:
		return fmt.Sprintf("first at %s; at the end %s from its master", Seconds(d.FirstLoginS), Plural(d.Hops, "hop"))
	}
	return fmt.Sprintf("first at %s, but not at the end (%s)", Seconds(d.FirstLoginS), d.Note)
}

func strength(link *result.Hop) string {
	loses := "loses " + result.Percent(link.PER) + " of its frames"
	switch {
	case link.MarginDB == nil:
		return loses
	case *link.MarginDB < 0:
		return result.Decibels(-*link.MarginDB) + " missing; " + loses
	}
	return result.Decibels(*link.MarginDB) + " to spare; " + loses
}

func (a *Account) writePath(w io.Writer) {
	if len(a.Path) == 0 {
		return
	}
	title := "Path: the best chain of stations, worked out from the links"
	if a.Routed {
		title = "Path: the link layer's own, at the end of the run"
	}
	rows := [][]string{{"  From", "To", "Margin", "Frames lost", ""}}
	for i := range a.Path {
		hop := &a.Path[i]
		row := []string{"  " + hop.From, hop.To, "-", result.Percent(hop.PER), ""}
		if hop.MarginDB != nil {
			row[2] = result.Decibels(*hop.MarginDB)
		}
		if hop == a.Weakest && len(a.Path) > 1 && !hop.Flawless() {
			row[4] = "weakest"
		}
		if hop.From == a.Culprit && slices.Contains([]result.Cause{result.DeadRelay, result.BridgeDown, result.AccessPointDown}, a.Cause) {
			row[0] += " (was down)"
		}
		rows = append(rows, row)
	}
	fmt.Fprintf(w, "\n%s\n", title)
	WriteTable(w, 2, rows)
}

func (a *Account) writeEvents(w io.Writer) {
	if len(a.Events) == 0 {
		return
	}
	fmt.Fprintln(w, "\nWhat happened")
	if a.earlier > 0 {
		fmt.Fprintf(w, "  ... %s earlier in timeline.csv\n", Count(a.earlier))
	}
	var rows [][]string
	for _, e := range a.Events {
		rows = append(rows, []string{"  " + Seconds(e.AtS), e.Kind, e.Device, e.Peer, e.Detail})
	}
	WriteTable(w, 5, rows)
}

func (a *Account) assumptions() string {
	segment := a.result.Segments[a.Segment]
	switch {
	case len(a.Path) == 0 || segment == nil:
		return ""
	case !slices.ContainsFunc(a.Path, func(hop result.Hop) bool { return hop.MarginDB != nil }):
		return "These links have error rates, and no levels in dB."
	case segment.Channel != nil:
		return "A link with a margin of 0 dB loses half of its frames. The margins come from a circuit whose inputs are " + segment.Channel.Inputs + ", and from this seed's draw."
	}
	return "A link with a margin of 0 dB loses half of its frames. The margins come from an assumed loss for each km and tap."
}

// wrap breaks a text into indented lines that fit a terminal.
func wrap(text, indent string) string {
	const width = 118
	var lines strings.Builder
	column := 0
	for word := range strings.SplitSeq(text, " ") {
		length := utf8.RuneCountInString(word)
		switch {
		case column == 0:
			lines.WriteString(indent)
		case column+length > width-len(indent) && !strings.HasPrefix(word, "dB") && !strings.HasPrefix(word, "km"):
			lines.WriteString("\n" + indent)
			column = 0
		default:
			lines.WriteByte(' ')
		}
		lines.WriteString(word)
		column += length + 1
	}
	return lines.String()
}
