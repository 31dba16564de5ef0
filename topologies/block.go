package topologies

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/remplictl/rempli/internal/text/suggest"
)

// block is one instance of a block of the file. There is no schema: whatever
// attribute or block no decoder has asked for by the end is reported as unknown,
// so a decoder asks for all that it knows before it gives up.
type block struct {
	*shape
	index int // count.index, or uncounted or noInstance
}

const (
	uncounted = -1
	// noInstance stands in for a block whose count is 0, so that its spelling is still checked.
	noInstance = -2
)

// shape is what the instances of a block share.
type shape struct {
	loader     *loader
	syntax     *hclsyntax.Block
	attributes map[string]*attribute // those asked for; nil where absent
	blockTypes []string              // asked for
	missing    []string              // required and absent
	skipped    bool                  // its content is beyond checking
}

func (l *loader) open(syntax *hclsyntax.Block, parent *block) *block {
	s := l.shapes[syntax]
	if s == nil {
		s = &shape{loader: l, syntax: syntax, attributes: map[string]*attribute{}}
		l.shapes[syntax] = s
	}
	if parent == nil {
		return &block{s, uncounted}
	}
	return &block{s, parent.index}
}

// kind is the first label.
func (b *block) kind() string { return b.syntax.Labels[0] }

// name is the last label.
func (b *block) name() string { return b.syntax.Labels[len(b.syntax.Labels)-1] }

// present is false for the block that child returns in place of a missing one.
func (b *block) present() bool { return b.attributes != nil }

// skip spares the block the search for unknown attributes.
func (b *block) skip() { b.skipped = true }

// place is where an attribute's value stands, or else the block's header.
func (b *block) place(attribute string) hcl.Range {
	if syntax := b.syntax.Body.Attributes[attribute]; syntax != nil {
		return syntax.Expr.Range()
	}
	return b.syntax.DefRange()
}

// errorf reports a mistake at an attribute, or with "" at the block. Of a
// counted block, only the first instance to use a format is heard.
func (b *block) errorf(attribute, format string, args ...any) {
	if b.index != noInstance {
		b.loader.report(false, b, b.place(attribute), format, args)
	}
}

// warnf is errorf for what can run but is probably not meant.
func (b *block) warnf(attribute, format string, args ...any) {
	if b.index != noInstance {
		b.loader.report(true, b, b.place(attribute), format, args)
	}
}

// children returns the nested blocks of a type that have the labels described.
func (b *block) children(blockType string, labels ...string) []*block {
	return b.childrenOf([]string{blockType}, labels...)
}

func (b *block) childrenOf(blockTypes []string, labels ...string) []*block {
	for _, blockType := range blockTypes {
		if !slices.Contains(b.blockTypes, blockType) {
			b.blockTypes = append(b.blockTypes, blockType)
		}
	}
	var found []*block
	for _, syntax := range b.syntax.Body.Blocks {
		if !slices.Contains(blockTypes, syntax.Type) {
			continue
		}
		if len(syntax.Labels) != len(labels) {
			header := syntax.Type
			for _, label := range labels {
				header += " " + strconv.Quote(label)
			}
			b.loader.errorAt(syntax.DefRange(), "wrong number of labels. Write: %s { ... }", header)
			b.loader.incomplete = true
			continue
		}
		found = append(found, b.loader.open(syntax, b))
	}
	return found
}

// named is children whose last labels must be valid names, and differ.
func (b *block) named(blockType string, labels ...string) []*block {
	found, first := b.children(blockType, labels...), map[string]*block{}
	for _, child := range found {
		if earlier := first[child.name()]; earlier != nil {
			child.errorf("", "duplicate name: line %d already has a %s named %q.", earlier.place("").Start.Line, blockType, child.name())
		} else if child.checkName(child.name()) {
			first[child.name()] = child
		}
	}
	return found
}

// child returns the only nested block of a type. In its absence it returns one that sets nothing.
func (b *block) child(blockType string, labels ...string) *block {
	found := b.children(blockType, labels...)
	if len(found) == 0 {
		absent := &hclsyntax.Block{Type: blockType, Body: &hclsyntax.Body{}, TypeRange: b.place("")}
		return &block{&shape{loader: b.loader, syntax: absent}, b.index}
	}
	for _, extra := range found[1:] {
		extra.skip()
		extra.errorf("", "duplicate %s block: line %d already has one.", blockType, found[0].place("").Start.Line)
	}
	return found[0]
}

// checkName allows any printable text, so whoever puts a name in a path or a page must escape it.
func (b *block) checkName(name string) bool {
	switch {
	case strings.TrimSpace(name) == "":
		b.errorf("", "a name must not be empty.")
	case len(name) > maxNameBytes:
		b.errorf("", "a name may have at most %d bytes, and this one has %d.", maxNameBytes, len(name))
	case strings.ContainsFunc(name, unicode.IsControl):
		b.errorf("", "the name %q holds a control character.", name)
	default:
		return true
	}
	return false
}

// repetition is a block with its count worked out.
type repetition struct {
	*block
	count   int
	counted bool
}

func (b *block) repetition(most int) repetition {
	r := repetition{b, 1, b.has("count")}
	if r.counted && !b.integer("count", &r.count, 0, most) {
		r.count, b.loader.incomplete = 0, true
	}
	return r
}

// each calls decode for every instance, or once for noInstance.
func (r repetition) each(decode func(b *block)) {
	switch {
	case !r.counted:
		decode(r.block)
	case r.count == 0:
		decode(&block{r.shape, noInstance})
	default:
		for i := 0; i < r.count && !r.loader.overfull; i++ {
			decode(&block{r.shape, i})
		}
	}
}

// instanceName is the name of a segment or device.
func (b *block) instanceName() string {
	if b.index < 0 {
		return b.name()
	}
	return b.name() + "-" + strconv.Itoa(b.index)
}

// attributeNames lists what the block sets, in file order.
func (s *shape) attributeNames() []string {
	set := s.syntax.Body.Attributes
	return slices.SortedFunc(maps.Keys(set), func(a, b string) int {
		return cmp.Compare(set[a].SrcRange.Start.Byte, set[b].SrcRange.Start.Byte)
	})
}

func (l *loader) reportUnknown() {
	for _, s := range slices.SortedFunc(maps.Values(l.shapes), func(a, b *shape) int {
		return cmp.Compare(a.syntax.Body.SrcRange.Start.Byte, b.syntax.Body.SrcRange.Start.Byte)
	}) {
		if !s.skipped {
			s.reportUnknown()
		}
	}
}

func (s *shape) reportUnknown() {
	l, known := s.loader, slices.Sorted(maps.Keys(s.attributes))
	where := "in " + strings.TrimSpace(s.syntax.Type+" "+kindLabel(s.syntax))
	if s.syntax.Type == "" {
		where = "outside a block"
	}
	for _, name := range s.attributeNames() {
		if _, asked := s.attributes[name]; asked {
			continue
		}
		at := s.syntax.Body.Attributes[name].NameRange
		if slices.Contains(s.blockTypes, name) {
			l.errorAt(at, "%s is a block, not an attribute. Write it with braces and no equals sign.", name)
			continue
		}
		l.errorAt(at, "unknown attribute %q %s.%s", name, where, hint{name, known})
		if meant, ok := suggest.Nearest(name, known); ok {
			s.missing = slices.DeleteFunc(s.missing, func(absent string) bool { return absent == meant })
		}
	}
	for _, child := range s.syntax.Body.Blocks {
		if _, isAttribute := s.attributes[child.Type]; isAttribute {
			l.errorAt(child.TypeRange, "%s is an attribute, not a block. Write: %[1]s = ...", child.Type)
		} else if !slices.Contains(s.blockTypes, child.Type) {
			l.errorAt(child.TypeRange, "unknown block %q%s.%s", child.Type, strings.TrimSuffix(" "+where, " outside a block"), hint{child.Type, s.blockTypes})
		}
	}
	for _, name := range s.missing {
		l.errorAt(s.syntax.DefRange(), "this %s block needs the attribute %q.", s.syntax.Type, name)
	}
}

func kindLabel(syntax *hclsyntax.Block) string {
	if len(syntax.Labels) == 2 || syntax.Type == "medium" && len(syntax.Labels) == 1 {
		return strconv.Quote(syntax.Labels[0])
	}
	return ""
}

// checkKind reports whether the first label is one of kinds.
func (b *block) checkKind(kinds ...string) bool {
	if slices.Contains(kinds, b.kind()) {
		return true
	}
	b.skip()
	b.loader.errorAt(b.syntax.LabelRanges[0], "unknown kind of %s %q.%s", b.syntax.Type, b.kind(), hint{b.kind(), kinds})
	return false
}
