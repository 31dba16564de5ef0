package trace

import (
	"fmt"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/text/suggest"
)

// Selection is some of a trace's devices and segments, by owner. Nil is all.
type Selection []bool

func (s Selection) has(owner int) bool { return owner != plan.None && (s == nil || s[owner]) }

// Select finds the devices and segments that names or globs stand for.
func (h *Header) Select(patterns []string) (Selection, error) {
	if len(patterns) == 0 {
		return nil, nil
	}
	selection, names := make(Selection, h.owners()), make([]string, h.owners())
	for owner := range names {
		names[owner] = h.ownerName(owner)
	}
	// A slash in a name is a letter like any other.
	flat := strings.NewReplacer("/", "\x00")
	for _, pattern := range patterns {
		found, exact := false, slices.Contains(names, pattern)
		for owner, name := range names {
			if matched, _ := path.Match(flat.Replace(pattern), flat.Replace(name)); name == pattern || matched && !exact {
				selection[owner], found = true, true
			}
		}
		if !found {
			return nil, fmt.Errorf("the trace has no device or segment %q%s", pattern, suggestion(pattern, names))
		}
	}
	return selection, nil
}

func suggestion(word string, names []string) string {
	if closest, found := suggest.Nearest(word, names); found {
		return fmt.Sprintf(". Did you mean %q?", closest)
	}
	return ""
}

// Keep passes on what a selected device or segment sent, received or carried.
func (h *Header) Keep(records iter.Seq[*Record], selection Selection) iter.Seq[*Record] {
	return func(yield func(*Record) bool) {
		for r := range records {
			if !selection.has(r.From) && (!r.Frame || !selection.has(h.ownerOfSegment(r.Shard))) {
				if r.To = slices.DeleteFunc(r.To, func(owner int) bool { return !selection.has(owner) }); len(r.To) == 0 {
					continue
				}
			}
			if !yield(r) {
				return
			}
		}
	}
}
