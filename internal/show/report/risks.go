package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
	"github.com/remplictl/rempli/internal/show/output"
)

const (
	maxRisks    = 10_000
	pinnedRisks = 10
)

// Risks is a ranking of single failures.
type Risks struct {
	Headline string
	Ranked   []Risk   // the worst first
	Notes    []string // what is assumed
	// Baseline is the run without a failure, for the device panel. It may be nil.
	Baseline *result.Result
}

// Risk is one failure, and the devices that it takes with it.
type Risk struct {
	Kind, Name string
	Spot
	LosePower []string
	LoseLink  []string // they have power, and do not come back
	Recover   []string // they are cut off, and come back
	RecoveryS *float64
	Detail    string
}

// alike is the failures of one kind that take the very same meters for as long, such as the spans of a cable without a house.
type alike struct {
	rank  int // of the first
	risks []*Risk
}

func fold(ranked []Risk) (groups []alike) {
	known := map[string]int{}
	for i := range ranked {
		r := &ranked[i]
		key := fmt.Sprintf("%q %q %q %q %s", r.Kind, r.LosePower, r.LoseLink, r.Recover, r.recovery())
		// Those that take nothing have nothing in common.
		if at, found := known[key]; found && len(r.LosePower)+len(r.LoseLink)+len(r.Recover) > 0 {
			groups[at].risks = append(groups[at].risks, r)
		} else {
			known[key], groups = len(groups), append(groups, alike{i + 1, []*Risk{r}})
		}
	}
	return groups
}

// WriteRisks writes the page of what fails worst.
func WriteRisks(w io.Writer, p *plan.Plan, r *Risks) error {
	n, groups := NewNetwork(p), fold(r.Ranked)
	data := findingsOn(n, r.Baseline)
	data.Title, data.Empty, data.Pinned = "Failures, the worst first", "Nothing was failed.", pinnedRisks
	worst := table{Title: "The worst failures", Note: "risks.csv has all", Header: header("What fails|No power|No link|Delayed|Recovery"), TextColumns: 1}
	for i, group := range groups[:min(len(groups), maxRisks)] {
		f, risk := n.failure(group), group.risks[0]
		if data.Findings = append(data.Findings, f); i < pinnedRisks {
			worst.Rows = append(worst.Rows, cells(fmt.Sprintf("%d. %s", group.rank, f.Title),
				output.Count(len(risk.LosePower)), output.Count(len(risk.LoseLink)), output.Count(len(risk.Recover)), risk.recovery()))
		}
	}
	if len(groups) > maxRisks {
		data.Title = fmt.Sprintf("The worst %s failures", output.Count(maxRisks))
	}
	page := &page{
		Name: p.Name, Verdict: "RISKS", Headline: r.Headline, About: sizeOf(p), Tone: neutral,
		Tables: []table{worst}, Method: r.Notes, Footer: "Made by remplictl risks.",
	}
	return page.writeFindings(w, data)
}

func (n *Network) failure(group alike) finding {
	r := group.risks[0]
	lost, title := len(r.LosePower)+len(r.LoseLink), wordsOf(r.Kind)+" "+r.Name
	f := finding{
		Number: group.rank, Kind: wordsOf(r.Kind), Title: title, Figure: output.Count(lost) + " lost", Tone: bad.onlyIf(lost > 0),
		Note: r.note(), Detail: r.Detail, Device: r.Device, Pin: n.pin(r.Spot, cmp.Or(r.Device, wordsOf(r.Kind)+" "+cmp.Or(r.Line, r.Name))),
		Paint: &colouring{Title: "If " + title + " fails", Classes: []class{
			n.class("without power", black, r.LosePower), n.class("without a link", red, r.LoseLink), n.class("delayed", amber, r.Recover),
		}},
	}
	var others []string
	for _, other := range group.risks[1:] {
		others = append(others, other.Name)
		if also := n.pin(other.Spot, ""); also != nil && f.Pin != nil && len(also.Points) == 4 {
			f.Pin.Lines = append(f.Pin.Lines, also.Points)
		}
	}
	if len(others) > 0 {
		f.Title += fmt.Sprintf(", or %s more", output.Count(len(others)))
		f.Detail = strings.TrimSpace(f.Detail + " The same meters depend on " + strings.Join(others, ", ") + ".")
	}
	return f
}

func (r *Risk) recovery() string {
	if r.RecoveryS == nil || len(r.Recover) == 0 {
		return "–"
	}
	return output.Seconds(*r.RecoveryS)
}

func (r *Risk) note() string {
	var parts []string
	if len(r.LosePower) > 0 {
		parts = append(parts, output.Count(len(r.LosePower))+" without power")
	}
	if len(r.LoseLink) > 0 {
		parts = append(parts, output.Count(len(r.LoseLink))+" without a link")
	}
	if len(r.Recover) > 0 {
		parts = append(parts, output.Count(len(r.Recover))+" delayed")
		if r.RecoveryS != nil {
			parts = append(parts, "recovery in "+r.recovery())
		}
	}
	return strings.Join(parts, " · ")
}
