package topologies

import (
	"path"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
)

// nameIndex finds segments, devices or stations by name or glob.
type nameIndex struct {
	names   []string
	byName  map[string]int
	sorted  []int // made once globs are many
	scans   int
	aliases map[string][]int // from a grid file's own names, which need not be unique
}

// add returns the index of an earlier bearer of the name, if there is one.
func (n *nameIndex) add(name string) (earlier int, duplicate bool) {
	if n.byName == nil {
		n.byName = map[string]int{}
	}
	if earlier, duplicate = n.byName[name]; !duplicate {
		n.byName[name] = len(n.names)
	}
	n.names, n.sorted = append(n.names, name), nil
	return earlier, duplicate
}

// addDevice is add, with the other names that a grid file gives a device.
func (n *nameIndex) addDevice(d *plan.Device) (earlier int, duplicate bool) {
	for _, alias := range d.Aliases() {
		n.alias(len(n.names), alias)
	}
	return n.add(d.Name)
}

func (n *nameIndex) alias(index int, alias string) {
	if n.aliases == nil {
		n.aliases = map[string][]int{}
	}
	if alias != "" {
		n.aliases[alias] = append(n.aliases[alias], index)
	}
}

// findAliased is for a pattern that matches no name.
func (n *nameIndex) findAliased(pattern string) (found []int, examined int) {
	if exact := n.aliases[pattern]; exact != nil || !isGlob(pattern) {
		return slices.Clone(exact), 0
	}
	for alias, bearers := range n.aliases {
		if matches(pattern, alias) {
			found = append(found, bearers...)
		}
	}
	slices.Sort(found)
	return slices.Compact(found), len(n.aliases)
}

const globCharacters = `*?[\`

func isGlob(pattern string) bool { return strings.ContainsAny(pattern, globCharacters) }

// escapesAndSets are the parts of a glob inside which a bracket opens nothing.
var escapesAndSets = regexp.MustCompile(`\\.|\[(\\.|[^\]\\])*`)

// matches is path.Match in which a slash is an ordinary character, and [!0] negates as in a shell.
func matches(pattern, name string) bool {
	if strings.Contains(pattern, "[!") {
		pattern = escapesAndSets.ReplaceAllStringFunc(pattern, func(part string) string {
			if set, negated := strings.CutPrefix(part, "[!"); negated {
				return "[^" + set
			}
			return part
		})
	}
	matched, _ := path.Match(strings.ReplaceAll(pattern, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
	return matched
}

// find returns what a pattern matches, in file order, and how many names it looked at.
// A name is never taken for a glob.
func (n *nameIndex) find(pattern string) (found []int, examined int) {
	if index, ok := n.byName[pattern]; ok {
		return []int{index}, 1
	}
	if !isGlob(pattern) {
		return nil, 1
	}
	prefix := pattern[:strings.IndexAny(pattern, globCharacters)]
	consider := func(index int) {
		examined++
		if name := n.names[index]; strings.HasPrefix(name, prefix) && (pattern[len(prefix):] == "*" || matches(pattern, name)) {
			found = append(found, index)
		}
	}
	// Sorting costs as much as some tens of scans.
	const scansBeforeSorting = 8
	if n.scans++; n.scans <= scansBeforeSorting {
		for index := range n.names {
			consider(index)
		}
		return found, examined
	}
	for _, index := range n.withPrefix(prefix) {
		consider(index)
	}
	slices.Sort(found)
	return found, examined
}

func (n *nameIndex) withPrefix(prefix string) []int {
	if n.sorted == nil {
		n.sorted = make([]int, len(n.names))
		for i := range n.sorted {
			n.sorted[i] = i
		}
		slices.SortFunc(n.sorted, func(a, b int) int { return strings.Compare(n.names[a], n.names[b]) })
	}
	rest := n.sorted[sort.Search(len(n.sorted), func(i int) bool { return n.names[n.sorted[i]] >= prefix }):]
	return rest[:sort.Search(len(rest), func(i int) bool { return !strings.HasPrefix(n.names[rest[i]], prefix) })]
}

// hint suggests a name, or for a glob or the label of a counted block, a glob.
func (n *nameIndex) hint(pattern string) lazyText {
	return func() string {
		if _, counted := n.byName[pattern+"-0"]; counted {
			return hint{pattern + "-*", []string{pattern + "-*"}}.String()
		}
		if !isGlob(pattern) {
			return hint{pattern, n.names}.String()
		}
		var globs []string
		for _, name := range n.names {
			if stem := strings.TrimRight(name, "0123456789"); stem == name {
				globs = append(globs, name)
			} else if len(globs) == 0 || strings.TrimSuffix(globs[len(globs)-1], "*") != stem {
				globs = append(globs, stem+"*")
			}
		}
		return hint{pattern, globs}.String()
	}
}

// lazyText is worked out only if its message is kept.
type lazyText func() string

func (t lazyText) String() string { return t() }

// match is find that charges for the search, and reports a pattern that matches nothing.
func (b *block) match(attribute string, among *nameIndex, noun, pattern string) []int {
	found := b.search(attribute, among, pattern)
	switch _, err := path.Match(pattern, ""); {
	case len(found) > 0 || b.loader.selected > maxSelected || b.loader.leftOut(pattern):
	case err != nil:
		b.errorf(attribute, "%.200q is neither a name nor a valid glob. Globs use *, ? and [0-9].", pattern)
	case slices.Contains(b.loader.zeroed, stemOf(pattern)):
		b.errorf(attribute, "%.200q matches no %s, as %q has count = 0. Raise that, or leave this out.", pattern, noun, stemOf(pattern))
	case isGlob(pattern):
		b.errorf(attribute, "the glob %.200q matches no %s.%s", pattern, noun, among.hint(pattern))
	default:
		b.errorf(attribute, "there is no %s named %.200q.%s", noun, pattern, among.hint(pattern))
	}
	return found
}

// stemOf is the label of the counted block that a name or glob would come from.
func stemOf(pattern string) string {
	return strings.TrimSuffix(strings.TrimRight(pattern, "*?0123456789"), "-")
}

func (b *block) search(attribute string, among *nameIndex, pattern string) []int {
	if b.loader.selected > maxSelected {
		return nil
	}
	found, examined := among.find(pattern)
	if b.chargeSelected(attribute, examined) && len(found) == 0 {
		found, examined = among.findAliased(pattern)
		b.chargeSelected(attribute, examined)
	}
	return found
}

func (b *block) chargeSelected(attribute string, names int) bool {
	l := b.loader
	if l.selected <= maxSelected && l.selected+names > maxSelected {
		b.errorf(attribute, "the file's globs go through more than the limit of %d names. Use fewer, and begin each with fixed text.", maxSelected)
	}
	l.selected += names
	return l.selected <= maxSelected
}

// leftOut reports whether a pattern may stand for something that an earlier mistake kept from being made.
func (l *loader) leftOut(pattern string) bool {
	return l.errors > 0 && slices.ContainsFunc(l.unmade, func(label string) bool { return strings.HasPrefix(pattern, label) || strings.HasPrefix(pattern, "*") })
}

// matchAll is match for several patterns. It names each thing once.
func (b *block) matchAll(attribute string, among *nameIndex, noun string, patterns []string) []int {
	var found []int
	for _, pattern := range patterns {
		found = append(found, b.match(attribute, among, noun, pattern)...)
	}
	if len(patterns) > 1 {
		return distinct(found)
	}
	return found
}

// distinct drops repetitions and keeps the order.
func distinct[T comparable](items []T) []T {
	seen := make(map[T]bool, len(items))
	return slices.DeleteFunc(items, func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}
