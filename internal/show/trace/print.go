package trace

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"strings"
	"time"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/show/output"
)

// secondsText is exact to the microsecond, however long the run.
func secondsText(t time.Duration) string {
	return fmt.Sprintf("%d.%06d", t/time.Second, t%time.Second/time.Microsecond)
}

func (h *Header) path(owner int, actor string) string {
	if owner == plan.None {
		return ""
	}
	return h.ownerName(owner) + "/" + actor
}

func andMore(first string, count int) string {
	if count > 1 {
		return fmt.Sprintf("%s and %d more", first, count-1)
	}
	return first
}

// WriteText prints a line for each record.
func (h *Header) WriteText(w io.Writer, records iter.Seq[*Record]) error {
	for r := range records {
		var way string
		words := []string{r.Type}
		if r.Frame {
			way, words[0] = andMore(h.ownerName(r.From), r.Copies)+" => "+h.Segments[r.Shard].Name, "frame"
		} else {
			way = strings.TrimLeft(h.path(r.From, r.FromActor)+" -> "+andMore(h.path(r.To[0], r.ToActor), len(r.To)), " ")
		}
		if request := h.requestName(r.Label); request != "" {
			words = append(words, "["+request+"]")
		}
		for _, field := range r.Fields {
			words = append(words, fmt.Sprintf("%s=%v", field.Name, field.Value))
		}
		if r.Size > 0 {
			words = append(words, output.Plural(r.Size, "byte"))
		}
		if r.Frame {
			words = append(words, hex.EncodeToString(r.Data))
		}
		if _, err := fmt.Fprintf(w, "%13s  %-40s  %s\n", secondsText(r.At), way, strings.Join(words, " ")); err != nil {
			return err
		}
	}
	return nil
}

type jsonRecord struct {
	AtS     float64        `json:"at_s"`
	Kind    string         `json:"kind"`
	Segment string         `json:"segment,omitempty"`
	From    string         `json:"from,omitempty"`
	To      []string       `json:"to,omitempty"`
	Type    string         `json:"type,omitempty"`
	Request string         `json:"request,omitempty"`
	StartS  *float64       `json:"start_s,omitempty"`
	Copies  int            `json:"copies,omitempty"`
	Fields  map[string]any `json:"fields,omitempty"`
	Bytes   int            `json:"bytes,omitempty"`
	Data    string         `json:"data,omitempty"`
}

// WriteJSON prints JSON Lines.
func (h *Header) WriteJSON(w io.Writer, records iter.Seq[*Record]) error {
	lines := json.NewEncoder(w)
	for r := range records {
		line := jsonRecord{
			AtS: r.At.Seconds(), Kind: "message", From: h.path(r.From, r.FromActor), Type: r.Type, Request: h.requestName(r.Label),
			Copies: r.Copies, Fields: map[string]any{}, Bytes: r.Size, Data: hex.EncodeToString(r.Data),
		}
		if r.Frame {
			line.Kind, line.Segment, line.From, line.StartS = "frame", h.Segments[r.Shard].Name, h.ownerName(r.From), new(r.Start.Seconds())
		}
		for _, owner := range r.To {
			line.To = append(line.To, h.path(owner, r.ToActor))
		}
		for _, field := range r.Fields {
			line.Fields[field.Name] = field.Value
		}
		if err := lines.Encode(line); err != nil {
			return err
		}
	}
	return nil
}
