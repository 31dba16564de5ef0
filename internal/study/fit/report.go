package fit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/remplictl/rempli/internal/circuit"
	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// Report is what fit prints.
type Report struct {
	Format      int           `json:"format"`
	Rows        int           `json:"rows"`
	Links       int           `json:"links"`
	Fits        []*Fitted     `json:"fits"` // one for each circuit block
	Unexplained []Unexplained `json:"unexplained"`
	Warnings    []string      `json:"warnings"`
	Out         string        `json:"out,omitempty"`

	Networks []*circuit.Network `json:"-"`
	read     int                // of the warnings, those that came with the measurements
}

// Fitted is the outcome for one circuit block.
type Fitted struct {
	Block        string  `json:"block"`
	Houses       string  `json:"houses"`
	HouseScale   float64 `json:"house_scale"`
	NoiseDBuV    float64 `json:"noise_dbuv"`
	DailyDB      float64 `json:"daily_db"`
	WorstAt      string  `json:"worst_at"`
	DailyFitted  bool    `json:"daily_fitted"`
	SingleHouses int     `json:"single_houses"` // whose spread the measurements have narrowed by a tenth or more
	SingleSites  int     `json:"single_sites"`
	LinksUsed    int     `json:"links_used"`
	Error        Errors  `json:"error"` // on those
	LeftOut      LeftOut `json:"left_out"`

	was circuit.Settings
}

// LeftOut is the error on links that the fit had not seen.
type LeftOut struct {
	Links  int    `json:"links"`
	Before Errors `json:"before"`
	After  Errors `json:"after"`
	Bounds Bounds `json:"bounds"`
	// AtLeast says that the errors only count how far bounds are broken.
	AtLeast bool `json:"at_least"`
}

// Unexplained is a link that no fit explains.
type Unexplained struct {
	From       string   `json:"from"`
	To         string   `json:"to"`
	MeasuredDB *float64 `json:"measured_db"`
	ModelDB    *float64 `json:"model_db"`
	Reason     string   `json:"reason"`
}

// Plan fits each of a plan's circuit blocks that has enough measurements. If none has, the error is a [TooFewError].
func Plan(ctx context.Context, p *plan.Plan, m *Measurements) (*Report, error) {
	r := &Report{Format: 1, Rows: m.Rows, Links: len(m.Links), Unexplained: []Unexplained{}, Warnings: append([]string{}, m.Warnings...), read: len(m.Warnings)}
	for _, pair := range m.Apart {
		r.Unexplained = append(r.Unexplained, Unexplained{From: pair[0], To: pair[1], Reason: "they share no circuit here; check the names and the switches"})
	}
	var blocks []string
	networks, place := map[string][]*circuit.Network{}, make([]int, len(p.Segments))
	for i := range p.Segments {
		if n := p.Segments[i].Medium.Circuit; n != nil {
			if networks[n.Block] == nil {
				blocks = append(blocks, n.Block)
			}
			place[i], networks[n.Block] = len(networks[n.Block]), append(networks[n.Block], n)
		}
	}
	links := map[string][]*Link{}
	for _, l := range m.Links {
		block := p.Segments[l.Segment].Medium.Circuit.Block
		links[block] = append(links[block], &Link{place[l.Segment], l.From, l.To, l.Samples})
	}
	most := &TooFewError{}
	for _, block := range blocks {
		out, err := Networks(ctx, networks[block], links[block], p.Seed)
		if few, ok := errors.AsType[*TooFewError](err); ok {
			if r.warnf("%s stays as it was: %v.", block, err); few.Links > most.Links {
				most = few
			}
		} else if err != nil {
			return nil, err
		} else {
			r.add(out, networks[block][0].Settings, links[block])
		}
	}
	if len(r.Fits) == 0 {
		return nil, most
	}
	return r, nil
}

func (r *Report) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *Report) add(out *Outcome, was circuit.Settings, links []*Link) {
	const narrowed = 0.1
	s := &out.Networks[0].Settings
	f := &Fitted{
		Block: s.Block, Houses: string(s.Class), HouseScale: s.HouseScale, NoiseDBuV: s.Noise.DBuV, DailyDB: s.Noise.DailyDB,
		WorstAt: time.Time{}.Add(s.Noise.WorstAt).Format("15:04"), DailyFitted: out.SwingFitted,
		LinksUsed: out.Used, Error: out.Within, LeftOut: LeftOut{out.LeftOut, out.Before, out.After, out.Bounds, out.ErrorIsLeast}, was: was,
	}
	for _, n := range out.Networks {
		n.Seen = nil
		for _, h := range n.Houses {
			if h.Known >= narrowed && h.Known < 1 {
				f.SingleHouses++
			}
		}
		for _, j := range n.Junctions {
			if j.Known >= narrowed && j.Known < 1 {
				f.SingleSites++
			}
		}
	}
	measured := make([]bool, len(out.Networks))
	for _, l := range links {
		measured[l.Segment] = true
		if n := out.Networks[l.Segment]; min(l.From, l.To) < n.Masters {
			if db, exact := l.exactDB(); exact {
				n.Seen = append(n.Seen, circuit.Seen{From: l.From, To: l.To, SNRdB: round(db, 10)})
			}
		}
	}
	for _, stray := range out.Strays {
		stations, reason := out.Networks[stray.Segment].Stations, "worse than the other links allow: a disturber, a bad joint, or a wrong name?"
		if stray.OffDB > 0 {
			reason = "better than the other links allow: a shorter way, a relayed figure, or a wrong name?"
		}
		r.Unexplained = append(r.Unexplained, Unexplained{
			stations[stray.From].Name, stations[stray.To].Name, new(round(stray.ModelDB+stray.OffDB, 10)), new(round(stray.ModelDB, 10)), reason,
		})
	}
	r.Fits, r.Networks = append(r.Fits, f), append(r.Networks, out.Networks...)
	r.doubt(f, len(links)-len(out.Strays), len(slices.DeleteFunc(measured, func(has bool) bool { return has })))
}

// doubt adds what limits the trust in a fit.
func (r *Report) doubt(f *Fitted, links, unmeasuredSegments int) {
	// Twins, which differ only in what the fit knows to be open, stay well within these.
	const poorDB, farScale = 8, 3
	if f.LeftOut.After.Mean > poorDB || max(f.HouseScale, 1/f.HouseScale) > farScale {
		r.warnf("the model does not describe the measurements of %s well, so do not act on this fit; check the names, phases, switches and lengths, and look for figures that only stand for no value.", f.Block)
	}
	if f.LeftOut.AtLeast {
		r.warnf("the error of the fit of %s is unknown, as fewer than %d of its links have more than a bound; SNRs or LQIs would tell it.", f.Block, LeastLinks)
	}
	if links < FewLinks {
		r.warnf("%s has few measurements (%d links), so the fit and its error are rough; %d or more, near and far, give a fair one.", f.Block, links, FewLinks)
	}
	if f.LeftOut.After.Mean >= f.LeftOut.Before.Mean {
		r.warnf("the fit of %s predicts the links left out no better than the topology did.", f.Block)
	}
	if f.LinksUsed < links {
		r.warnf("%d link(s) of %s play no part, as a fit takes at most %d of one segment.", links-f.LinksUsed, f.Block, MostLinks)
	}
	if unmeasuredSegments > 0 {
		r.warnf("%d segment(s) of %s have no measurements, and take the houses and noise of the others.", unmeasuredSegments, f.Block)
	}
}

// exactDB is the mean of the samples that are no bounds.
func (l *Link) exactDB() (mean float64, found bool) {
	count := 0.0
	for _, sample := range l.Samples {
		if sample.Side == Exactly {
			count++
			mean += (sample.DB - mean) / count
		}
	}
	return mean, count > 0
}

// WriteText tells a person what was fitted, and how far to trust it.
func (r *Report) WriteText(w io.Writer) error {
	const mostNamed = 20
	var text bytes.Buffer
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	line("Read %s of %s.", output.Plural(r.Rows, "measurement"), output.Plural(r.Links, "link"))
	for _, f := range r.Fits {
		swing := "assumed, as no link was measured around the day"
		if f.DailyFitted {
			swing = "fitted"
		}
		line("\nFitted %s to %s:", f.Block, output.Plural(f.LinksUsed, "link"))
		line("  houses       %s, with %.3g times the class's impedance (was %s)", f.Houses, f.HouseScale, f.was.Class)
		line("  noise        %.1f dBµV (was %.1f)", f.NoiseDBuV, f.was.Noise.DBuV)
		line("  daily swing  %.1f dB, worst at %s (%s)", f.DailyDB, f.WorstAt, swing)
		line("  narrowed     %s, and the noise at %s\n", output.Plural(f.SingleHouses, "single house"), output.Plural(f.SingleSites, "site"))
		row := func(title string, links int, e Errors) []string {
			return []string{title, output.Count(links), fmt.Sprintf("%.1f", e.Mean), fmt.Sprintf("%.1f", e.RMS), fmt.Sprintf("%+.1f", e.Bias)}
		}
		title, bounds := "Error in dB", f.LeftOut.Bounds
		if f.LeftOut.AtLeast {
			title = "Error in dB, at least"
		}
		output.WriteTable(&text, 1, [][]string{
			{title, "Links", "Mean", "RMS", "Bias"}, row("left out, before the fit", f.LeftOut.Links, f.LeftOut.Before),
			row("left out, after the fit", f.LeftOut.Links, f.LeftOut.After), row("on the links fitted", f.LinksUsed, f.Error),
		})
		if bounds.Links > 0 {
			line("Of those left out, %d have only a bound: %d were on its wrong side before the fit, and %d after.", bounds.Links, bounds.WrongBefore, bounds.WrongAfter)
		}
		if bounds.Links > 0 && !f.LeftOut.AtLeast {
			line("The errors are those of the links with values.")
		}
	}
	if len(r.Unexplained) > 0 {
		line("\nNo fit explains %s, which it has set aside:", output.Plural(len(r.Unexplained), "link"))
	}
	for _, u := range r.Unexplained[:min(len(r.Unexplained), mostNamed)] {
		if u.ModelDB == nil {
			line("  %s to %s: %s", u.From, u.To, u.Reason)
		} else {
			line("  %s to %s: %.1f dB against the model's %.1f, %s", u.From, u.To, *u.MeasuredDB, *u.ModelDB, u.Reason)
		}
	}
	if len(r.Unexplained) > mostNamed {
		line("  ... and %s more; --json lists them all", output.Count(len(r.Unexplained)-mostNamed))
	}
	line("")
	for _, warning := range r.Warnings[r.read:] {
		line("Warning: %s", warning)
	}
	if r.Out == "" {
		line("Nothing was written; --out names a file for the fitted topology.")
	} else {
		line("Wrote %s. Its own seed gives the likeliest channel, and `remplictl sweep --seeds 10` the range.", r.Out)
	}
	_, err := text.WriteTo(w)
	return err
}
