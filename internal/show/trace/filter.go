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
	selection, names, aliases := make(Selection, h.owners()), make([]string, h.owners()), make([]string, len(h.Aliases))
	for owner := range names {
		names[owner] = h.ownerName(owner)
	}
	for i, alias := range h.Aliases {
		aliases[i] = alias.Name
	}
	for _, pattern := range patterns {
		owners := matching(pattern, names)
		if len(owners) == 0 {
			for _, i := range matching(pattern, aliases) {
				owners = append(owners, h.Aliases[i].Owner)
			}
		}
		if len(owners) == 0 {
			return nil, fmt.Errorf("the trace has no device or segment %q%s", pattern, suggestion(pattern, slices.Concat(names, aliases)))
		}
		for _, owner := range owners {
			selection[owner] = true
		}
	}
	return selection, nil
}

// matching lists the names that equal a pattern, or else those that match it as a glob.
func matching(pattern string, names []string) (found []int) {
	// A slash in a name is a letter like any other.
	flat, exact := strings.NewReplacer("/", "\x00"), slices.Contains(names, pattern)
	for i, name := range names {
		if matched, _ := path.Match(flat.Replace(pattern), flat.Replace(name)); name == pattern || matched && !exact {
			found = append(found, i)
		}
	}
	return found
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
