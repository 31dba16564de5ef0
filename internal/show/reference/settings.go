package reference

import (
	"cmp"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/remplictl/rempli/actors/link"
	"github.com/remplictl/rempli/actors/setting"
	"github.com/remplictl/rempli/internal/show/output"
	"github.com/remplictl/rempli/internal/text/duration"
	"github.com/remplictl/rempli/medium"
)

// Block lists the settings of one type of block.
type Block struct {
	Type string
	Rows []Row
}

// Row is one setting. Its cells mark code with backquotes.
type Row struct{ Name, Default, Range, Help string }

// Blocks lists a protocol's own block, and then those that nest in it.
func Blocks(protocol *link.Protocol) []*Block {
	all := []*Block{{Type: cmp.Or(protocol.Block, protocol.Name)}}
	protocol.Configure(listener{all: &all, block: all[0]})
	return all
}

// listener is a block that states nothing, has one nested block of each type
// and kind, and notes what it is asked for.
type listener struct {
	all   *[]*Block
	block *Block
	kind  string
}

func (l listener) Read(settings ...setting.Setting) bool {
	for _, s := range settings {
		if !slices.ContainsFunc(l.block.Rows, func(r Row) bool { return r.Name == s.Name }) {
			l.block.Rows = append(l.block.Rows, Row{s.Name, cmp.Or(s.DefaultWords, defaultOf(s)), cmp.Or(s.RangeWords, rangeOf(s)), s.Help})
		}
	}
	return false
}

func (l listener) Blocks(blockType string, kinds ...string) (nested []setting.Block) {
	block := &Block{Type: blockType}
	*l.all = append(*l.all, block)
	if len(kinds) == 0 {
		kinds = []string{""}
	}
	for _, kind := range kinds {
		nested = append(nested, listener{l.all, block, kind})
	}
	return nested
}

func (l listener) Labels() (kind, name string) { return l.kind, "" }
func (listener) Has(string) bool               { return false }
func (listener) Stations() []medium.Station    { return nil }
func (listener) Errorf(string, string, ...any) {}
func (listener) Warnf(string, string, ...any)  {}

func defaultOf(s setting.Setting) string {
	value := reflect.ValueOf(s.Value).Elem()
	switch {
	case s.Required:
		return "Required"
	case value.Kind() == reflect.Slice && value.Len() == 0:
		return "None"
	}
	switch v := value.Interface().(type) {
	case time.Duration:
		return fmt.Sprintf("`%q`", duration.Format(v))
	case string, bool:
		return fmt.Sprintf("`%#v`", v)
	default:
		return figure(v)
	}
}

func rangeOf(s setting.Setting) string {
	switch {
	case s.Form == setting.FormStations:
		return "Names or globs"
	case len(s.Options) > 0:
		return "`\"" + strings.Join(s.Options, "\"`, `\"") + "\"`"
	case s.Least == nil:
		return ""
	}
	return figure(s.Least) + " to " + figure(s.Most)
}

func figure(value any) string {
	switch v := value.(type) {
	case int:
		return output.Count(v)
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64)
	case time.Duration:
		return duration.Format(v)
	}
	return fmt.Sprint(value)
}

// Markdown is the block's table in the manual.
func (b *Block) Markdown() string {
	var table strings.Builder
	table.WriteString("| Attribute | Default | Range | Meaning |\n|---|---|---|---|\n")
	for _, r := range b.Rows {
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s |\n", r.Name, r.Default, r.Range, r.Help)
	}
	return table.String()
}

// WriteText writes the block's table for a terminal.
func (b *Block) WriteText(w io.Writer) {
	plain := strings.NewReplacer("`", "").Replace
	rows := [][]string{{b.Type + " block", "default", "range", "meaning"}}
	for _, r := range b.Rows {
		rows = append(rows, []string{r.Name, plain(r.Default), plain(r.Range), plain(r.Help)})
	}
	output.WriteTable(w, len(rows[0]), rows)
}
