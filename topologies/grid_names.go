package topologies

import (
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"golang.org/x/text/unicode/norm"

	"github.com/remplictl/rempli/topologies/internal/grid"
)

// fileNames finds a grid's buses, lines or switches by what its file calls them.
type fileNames struct {
	count  int
	of     func(element int) (id, name string)
	folded map[string][]int // made at the first search
}

func namesOf[T any](elements []T, of func(*T) (id, name string)) *fileNames {
	return &fileNames{count: len(elements), of: func(i int) (string, string) { return of(&elements[i]) }}
}

// identifiers is list that also takes numbers, by which some files know their elements.
func (b *block) identifiers(name string, into *[]string) bool {
	value, ok := b.value(name)
	if !ok {
		return false
	}
	items := []cty.Value{value}
	if isList(value.Type()) {
		items = value.AsValueSlice()
	}
	for i, item := range items {
		if item.Type() == cty.Number {
			items[i], _ = convert.Convert(item, cty.String) // a number always converts
		}
	}
	texts, ok := b.flatten(name, cty.TupleVal(items), nil)
	if ok {
		*into = texts
	}
	return ok
}

// fold makes names the same that differ in case, in outer spaces, or in how accents are stored.
func fold(name string) string { return norm.NFC.String(strings.ToLower(strings.TrimSpace(name))) }

// alike lists the elements whose identifier or name folds to the same as text.
func (n *fileNames) alike(text string) []int {
	if n.folded == nil {
		n.folded = make(map[string][]int, n.count)
		for i := range n.count {
			id, name := n.of(i)
			for _, key := range slices.Compact([]string{fold(id), fold(name)}) {
				if key != "" {
					n.folded[key] = append(n.folded[key], i)
				}
			}
		}
	}
	return n.folded[fold(text)]
}

// best keeps those that have text as their identifier, or else as their name, or else all.
func (n *fileNames) best(text string, candidates []int) []int {
	var byID, byName []int
	for _, i := range candidates {
		if id, name := n.of(i); id == text {
			byID = append(byID, i)
		} else if name == text {
			byName = append(byName, i)
		}
	}
	for _, found := range [][]int{byID, byName} {
		if len(found) > 0 {
			return found
		}
	}
	return candidates
}

// globbed lists the elements whose identifier or name matches a glob, in any case.
func (n *fileNames) globbed(b *block, attribute, pattern string) (found []int) {
	if !isGlob(pattern) || !b.chargeSelected(attribute, n.count) {
		return nil
	}
	pattern = fold(pattern)
	for i := range n.count {
		if id, name := n.of(i); matches(pattern, fold(id)) || name != "" && matches(pattern, fold(name)) {
			found = append(found, i)
		}
	}
	return found
}

// one chooses among the elements that text may mean, and reports it if that leaves none or several.
func (n *fileNames) one(b *block, attribute, noun, text string, candidates []int) (element int, ok bool) {
	switch best := n.best(text, candidates); {
	case len(best) == 0:
		b.errorf(attribute, "the grid has no %s with the identifier or name %.200q.%s", noun, text, n.hint(text))
	case len(best) > 1:
		b.errorf(attribute, "%.200q may be any of these: %s. Write the identifier of one, or a glob for all.", text, n.some(best))
	default:
		if id, _ := n.of(best[0]); id == text && slices.ContainsFunc(candidates, func(i int) bool { _, name := n.of(i); return i != best[0] && name == text }) {
			b.warnf(attribute, "%.200q is taken as an identifier, though it is also a name: %s.", text, n.some(candidates))
		}
		return best[0], true
	}
	return 0, false
}

func (n *fileNames) some(elements []int) string {
	called := make([]string, len(elements))
	for i, element := range elements {
		if id, name := n.of(element); name == "" {
			called[i] = id
		} else {
			called[i] = id + " (" + name + ")"
		}
	}
	return grid.Some(called)
}

func (n *fileNames) hint(text string) lazyText {
	return func() string {
		var known []string
		for i := range n.count {
			id, name := n.of(i)
			known = append(known, id, name)
		}
		return hint{text, slices.DeleteFunc(distinct(known), func(name string) bool { return name == "" })}.String()
	}
}

// ofClass takes a name such as "Line.L1" or "switch.14", for files in which lines and switches share identifiers.
func (n *fileNames) ofClass(text string, isSwitch func(element int) bool) (name string, candidates []int) {
	class, name, _ := strings.Cut(text, ".")
	class = fold(class)
	if !slices.Contains([]string{"line", "switch", "swtcontrol", "fuse", "recloser", "relay"}, class) {
		return text, nil
	}
	// Some files call a switch a line, but none of those that number the two apart.
	numbered := strings.Trim(name, "0123456789") == ""
	candidates = slices.DeleteFunc(slices.Clone(n.alike(name)), func(i int) bool { return isSwitch(i) == (class == "line") })
	if len(candidates) == 0 && class == "line" && !numbered {
		return name, n.alike(name)
	}
	return name, candidates
}
