package links

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// format is the version of the JSON.
const format = 1

// WriteJSON writes one object, with a line for each link.
func (l *Listing) WriteJSON(ctx context.Context, to io.Writer) error {
	w := bufio.NewWriter(to) // which keeps its first error for Flush
	put := func(before string, value any) {
		text, _ := json.Marshal(value) // strings and finite numbers cannot fail
		_, _ = w.WriteString(before)
		_, _ = w.Write(text)
	}
	fmt.Fprintf(w, `{"format": %d, "seed": %d, "segments": {`, format, l.Plan.Seed)
	beforeSegment := "\n"
	for s := range l.segments(ctx) {
		put(beforeSegment, s.Name)
		put(`: {"medium": `, s.Medium.Kind)
		if n := s.Medium.Circuit; n != nil {
			put(`, "inputs": `, n.Inputs())
			put(`, "needs_db": `, rounded(n.Usual.NeedsDB()))
		}
		fmt.Fprint(w, `, "links": [`)
		beforeLink := "\n  "
		for link := range l.of(ctx, s) {
			put(beforeLink, link)
			beforeLink = ",\n  "
		}
		fmt.Fprint(w, "\n]}")
		beforeSegment = ",\n"
	}
	if ctx.Err() == nil {
		fmt.Fprint(w, "\n}}\n")
	}
	return cmp.Or(w.Flush(), ctx.Err())
}

// WriteCSV writes a table that fit can read.
func (l *Listing) WriteCSV(ctx context.Context, w io.Writer) error {
	table := output.NewCSV(w, "segment", "from", "to", "loss_db", "snr_db", "per")
	for s := range l.segments(ctx) {
		for link := range l.of(ctx, s) {
			table.Row(s.Name, link.From, link.To, link.LossDB, link.SNRdB, link.PER)
		}
	}
	return cmp.Or(table.Flush(), ctx.Err())
}

// WriteText cuts each segment's table short, unless all links or those of one device are asked for.
func (l *Listing) WriteText(ctx context.Context, to io.Writer) error {
	const mostRows, rowsAtOnce = 80, 10_000
	w := bufio.NewWriter(to)
	for s := range l.segments(ctx) {
		fmt.Fprintf(w, "Segment %s: %s, medium %s", s.Name, output.Plural(len(s.Stations), "station"), s.Medium.Kind)
		if n := s.Medium.Circuit; n != nil {
			fmt.Fprintf(w, "; %s needs an SNR of %.1f dB for %d bytes", s.Protocol, n.Usual.NeedsDB(), n.Usual.Bytes)
		}
		fmt.Fprintln(w)
		rows := [][]string{{"From", "To", "Loss, dB", "SNR, dB", "Frames lost"}}
		listed, heard, whole := 0, 0, l.All || l.Device != plan.None
		for link := range l.of(ctx, s) {
			if link.PER < 1 {
				heard++
			}
			if listed++; whole || listed <= mostRows {
				rows = append(rows, []string{link.From, link.To, decibelText(link.LossDB), decibelText(link.SNRdB), fmt.Sprintf("%.2f%%", 100*link.PER)})
			}
			if len(rows) > rowsAtOnce {
				output.WriteTable(w, 2, rows)
				rows = rows[:1]
			}
		}
		if len(rows) > 1 {
			output.WriteTable(w, 2, rows)
		}
		if !whole && listed > mostRows {
			fmt.Fprintf(w, "... and %s more; --csv gives them all, and --device those of one station\n", output.Count(listed-mostRows))
		}
		pairs := len(s.Stations) * (len(s.Stations) - 1)
		if l.Device != plan.None {
			pairs = 2 * (len(s.Stations) - 1)
		}
		fmt.Fprintf(w, "Within reach: %s of %s.\n\n", output.Count(heard), output.Plural(pairs, "link"))
	}
	if notes := output.ChannelNotes(l.Plan); len(notes) > 0 {
		fmt.Fprintln(w, strings.Join(notes, "\n"))
	}
	return cmp.Or(w.Flush(), ctx.Err())
}

func decibelText(db *float64) string {
	if db == nil {
		return "-"
	}
	return fmt.Sprintf("%.2f", *db)
}
