package topologies

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"

	"github.com/remplictl/rempli/internal/text/textfile"
)

// Diagnostic is one mistake or warning.
type Diagnostic struct {
	Warning      bool
	File         string
	Line, Column int // 0 if it concerns the whole file
	Message      string

	snippet string
}

// String gives the place, the message and the line of source.
func (d Diagnostic) String() string {
	severity, place := "Error", d.File
	if d.Warning {
		severity = "Warning"
	}
	if d.Line > 0 {
		place = fmt.Sprintf("%s:%d:%d", d.File, d.Line, d.Column)
	}
	return fmt.Sprintf("%s: %s%s", severity, textfile.Printable(place+": "+d.Message), d.snippet)
}

// Diagnostics are in the order of the file.
type Diagnostics []Diagnostic

// Error renders them all.
func (d Diagnostics) Error() string {
	texts := make([]string, len(d))
	for i := range d {
		texts[i] = d[i].String()
	}
	return strings.Join(texts, "\n\n")
}

const (
	maxDiagnostics = 100 // of each severity
	maxAlike       = 5   // from one attribute, such as a list of wrong names
)

// wholeFile is the place of a mistake that has no line.
var wholeFile hcl.Range

// reporter collects diagnostics.
type reporter struct {
	file             string
	source           []byte
	found            Diagnostics
	errors, warnings int
	alike            map[complaint]*occurrence
}

// complaint is a kind of message at a place.
type complaint struct {
	at     int
	format string
}

type occurrence struct {
	by    *block
	times int
}

func (r *reporter) errorAt(at hcl.Range, format string, args ...any) {
	r.report(false, nil, at, format, args)
}

// report keeps a complaint only from the first instance of a counted block that makes it.
func (r *reporter) report(warning bool, by *block, at hcl.Range, format string, args []any) {
	key := complaint{at.Start.Byte, format}
	first := r.alike[key]
	if first == nil {
		if r.alike == nil {
			r.alike = map[complaint]*occurrence{}
		}
		first = &occurrence{by: by}
		r.alike[key] = first
	}
	if first.by != by || first.times == maxAlike {
		return
	}
	first.times++
	tally := &r.errors
	if warning {
		tally = &r.warnings
	}
	if *tally++; *tally <= maxDiagnostics {
		message := fmt.Sprintf(format, args...)
		d := Diagnostic{warning, r.file, at.Start.Line, at.Start.Column, message, r.snippet(at)}
		if !slices.Contains(r.found, d) {
			r.found = append(r.found, d)
		}
	}
}

// relay reports what the HCL library found.
func (r *reporter) relay(by *block, fallback hcl.Range, found hcl.Diagnostics) {
	for _, d := range found {
		at := fallback
		if d.Subject != nil {
			at = *d.Subject
		}
		// A function that panics on its arguments appends a stack, which is of no use to the reader.
		detail, _, _ := strings.Cut(d.Detail, "\ngoroutine ")
		detail = strings.Join(strings.Fields(strings.Replace(detail, "panic in function implementation: ", "", 1)), " ")
		r.report(d.Severity == hcl.DiagWarning, by, at, "%s. %.500s", []any{d.Summary, detail})
	}
}

func (r *reporter) diagnostics() Diagnostics {
	slices.SortStableFunc(r.found, func(a, b Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
	if more := r.errors - maxDiagnostics; more > 0 {
		return append(r.found, Diagnostic{File: r.file, Message: fmt.Sprintf("%d more mistakes are not shown.", more)})
	}
	return r.found
}

// snippet is the first line of a range, underlined and cut to fit a terminal.
func (r *reporter) snippet(at hcl.Range) string {
	const beforeRunes, afterRunes = 60, 100
	if at.Start.Line == 0 {
		return ""
	}
	start := min(at.Start.Byte, len(r.source))
	rest, _, _ := bytes.Cut(r.source[start:], []byte("\n"))
	before := []rune(textfile.Printable(string(r.source[bytes.LastIndexByte(r.source[:start], '\n')+1 : start])))
	after := []rune(textfile.Printable(string(rest)))
	marked := len([]rune(string(rest[:max(0, min(at.End.Byte-start, len(rest)))])))
	if len(before) > beforeRunes {
		before = append([]rune("..."), before[len(before)-beforeRunes:]...)
	}
	if len(after) > afterRunes {
		after = append(after[:afterRunes], []rune("...")...)
	}
	return fmt.Sprintf("\n%5d | %s%s\n      | %s%s", at.Start.Line, string(before), string(after),
		strings.Repeat(" ", len(before)), strings.Repeat("^", max(1, min(marked, len(after)))))
}
