package trace

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// Request is one operation, as the driver that issued it saw it.
type Request struct {
	Name    string   `json:"request"`
	From    string   `json:"from"`
	To      string   `json:"to,omitempty"`
	AtS     float64  `json:"at_s"`
	TookS   *float64 `json:"took_s"`
	Outcome string   `json:"outcome"`

	at time.Duration
}

type issue struct {
	label  link.Label
	issuer int
}

// Requests yields the operations that began by a time and concern a selected
// device. Each comes when it ends, so that only those under way are held.
func (h *Header) Requests(records iter.Seq[*Record], latest time.Duration, selection Selection) iter.Seq[*Request] {
	return func(yield func(*Request) bool) {
		open := map[issue]*Request{}
		for r := range records {
			switch {
			case r.At > latest && len(open) == 0:
				return
			case r.Type == "Command" && r.At <= latest && r.From != plan.None:
				if target, to := h.target(r.Label); selection.has(r.From) || selection.has(target) {
					open[issue{r.Label, r.From}] = &Request{h.requestName(r.Label), h.ownerName(r.From), to, r.At.Seconds(), nil, "no outcome", r.At}
				}
			case r.Type == "Outcome" && open[issue{r.Label, r.To[0]}] != nil:
				request := open[issue{r.Label, r.To[0]}]
				delete(open, issue{r.Label, r.To[0]})
				if request.TookS, request.Outcome = new((r.At - request.at).Seconds()), h.outcome(r); !yield(request) {
					return
				}
			}
		}
		for _, request := range slices.SortedFunc(maps.Values(open), func(a, b *Request) int {
			return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.Name, b.Name), cmp.Compare(a.From, b.From))
		}) {
			if !yield(request) {
				return
			}
		}
	}
}

// target is the one device that an operation goes to, or plan.None, and how to call it.
func (h *Header) target(label link.Label) (int, string) {
	switch t := h.trafficOf(label); {
	case t == nil || len(t.Subjects) == 0 || t.Kind == string(plan.Alarm):
		return plan.None, ""
	case t.Kind == string(plan.Multicast):
		return plan.None, output.Plural(len(t.Subjects), "device")
	default:
		device := t.Subjects[label.Tag%uint64(len(t.Subjects))]
		return device, h.Devices[device].Name
	}
}

func (h *Header) outcome(r *Record) string {
	if failure := r.field("failure"); failure != nil {
		return fmt.Sprint(failure)
	}
	// Their sender never learns whether they arrived.
	if t := h.trafficOf(r.Label); t != nil && (t.Kind == string(plan.Send) || t.Kind == string(plan.Multicast)) {
		return "sent"
	}
	return "delivered"
}

// WriteRequests prints a table, or JSON Lines.
func WriteRequests(w io.Writer, requests iter.Seq[*Request], asJSON bool) (err error) {
	const row = "%-20s  %-16s  %-20s  %13s  %7s  %s\n"
	if !asJSON {
		_, err = fmt.Fprintf(w, row, "Request", "From", "To", "Began (s)", "Took", "Outcome")
	}
	for r := range requests {
		took := "-"
		if r.TookS != nil {
			took = output.Seconds(*r.TookS)
		}
		if asJSON {
			err = json.NewEncoder(w).Encode(r)
		} else {
			_, err = fmt.Fprintf(w, row, r.Name, r.From, cmp.Or(r.To, "-"), secondsText(r.at), took, r.Outcome)
		}
		if err != nil {
			break
		}
	}
	return err
}
