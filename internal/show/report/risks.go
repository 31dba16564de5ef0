package report

import (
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

// WriteRisks writes the page of what fails worst.
func WriteRisks(w io.Writer, p *plan.Plan, r *Risks) error {
	n := NewNetwork(p)
	data := findingsOn(n, r.Baseline)
	data.Title, data.Empty, data.Pinned = "Failures, the worst first", "Nothing was failed.", pinnedRisks
	worst := table{Title: "The worst failures", Header: header("Rank|What fails|Kind|Lose power|Lose their link|Come back|Back after"), TextColumns: 3}
	for rank, risk := range r.Ranked[:min(len(r.Ranked), maxRisks)] {
		lost := len(risk.LosePower) + len(risk.LoseLink)
		data.Findings = append(data.Findings, finding{
			Kind: wordsOf(risk.Kind), Title: wordsOf(risk.Kind) + " " + risk.Name, Figure: output.Count(lost) + " lost", Tone: bad.onlyIf(lost > 0),
			Note: risk.note(), Device: risk.Device, Pin: n.pin(risk.Spot, risk.Name),
			Classes: []class{n.class("without power", black, risk.LosePower), n.class("without a link", red, risk.LoseLink), n.class("cut off for a while", amber, risk.Recover)},
		})
		if rank < maxRows {
			back := "–"
			if risk.RecoveryS != nil {
				back = output.Seconds(*risk.RecoveryS)
			}
			worst.Rows = append(worst.Rows, cells(output.Count(rank+1), risk.Name, wordsOf(risk.Kind),
				output.Count(len(risk.LosePower)), output.Count(len(risk.LoseLink)), output.Count(len(risk.Recover)), back))
		}
	}
	if len(r.Ranked) > maxRows {
		worst.Note = fmt.Sprintf("%d of %s", maxRows, output.Count(len(r.Ranked)))
	}
	if len(r.Ranked) > maxRisks {
		data.Title = fmt.Sprintf("The worst %s of %s failures", output.Count(maxRisks), output.Count(len(r.Ranked)))
	}
	page := &page{
		Name: p.Name, Verdict: "RISKS", Headline: r.Headline, About: sizeOf(p), Tone: neutral,
		Tables: []table{worst}, Notes: r.Notes, Footer: "Made by remplictl risks.",
	}
	return page.writeFindings(w, data)
}

func (r *Risk) note() string {
	var parts []string
	if len(r.LosePower) > 0 {
		parts = append(parts, output.Count(len(r.LosePower))+" without power")
	}
	if len(r.LoseLink) > 0 {
		parts = append(parts, output.Count(len(r.LoseLink))+" without a link")
	}
	if len(r.Recover) > 0 && r.RecoveryS != nil {
		parts = append(parts, output.Count(len(r.Recover))+" back within "+output.Seconds(*r.RecoveryS))
	} else if len(r.Recover) > 0 {
		parts = append(parts, output.Count(len(r.Recover))+" cut off for a while")
	}
	if r.Detail != "" {
		parts = append(parts, r.Detail)
	}
	return strings.Join(parts, " · ")
}
