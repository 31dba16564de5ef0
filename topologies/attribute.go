package topologies

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// attribute remembers what the instances of a block need not work out again.
type attribute struct {
	syntax    *hclsyntax.Attribute
	prepared  bool
	usesIndex bool
	shortcut  shortcut // or nil
	failed    bool

	value     cty.Value
	evaluated bool
	index     int // for which value holds, if usesIndex
}

// attribute makes a name known and returns its syntax, or nil.
func (b *block) attribute(name string) *hclsyntax.Attribute {
	if a := b.ask(name); a != nil {
		return a.syntax
	}
	return nil
}

func (b *block) ask(name string) *attribute {
	a, asked := b.attributes[name]
	if !asked && b.attributes != nil {
		if syntax := b.syntax.Body.Attributes[name]; syntax != nil {
			a = &attribute{syntax: syntax}
		}
		b.attributes[name] = a
	}
	return a
}

// has reports whether the block sets an attribute, rightly or wrongly. Null is as good as absent.
func (b *block) has(name string) bool {
	_, valid := b.value(name)
	a := b.ask(name)
	return valid || a != nil && (a.failed || b.index == noInstance)
}

// require reports the attributes that are not set, and returns whether all are.
func (b *block) require(names ...string) bool {
	all := true
	for _, name := range names {
		if !b.has(name) {
			all = false
			if !slices.Contains(b.missing, name) {
				b.missing = append(b.missing, name)
			}
		}
	}
	return all
}

// value evaluates an attribute. It returns false if that is absent, null or wrong.
func (b *block) value(name string) (cty.Value, bool) {
	a := b.ask(name)
	if a == nil || b.index == noInstance {
		return cty.NilVal, false
	}
	if !a.prepared {
		b.prepare(a)
	}
	if !a.failed && (!a.evaluated || a.usesIndex && a.index != b.index) {
		b.evaluate(a)
	}
	return a.value, !a.failed && !a.value.IsNull()
}

func (b *block) prepare(a *attribute) {
	l := b.loader
	a.prepared = true
	for _, reference := range a.syntax.Expr.Variables() {
		at, sound := reference.SourceRange(), false
		switch root := reference.RootName(); {
		case root == "var" || root == "local":
			sound = l.checkReference(reference)
		case root != "count":
			l.errorAt(at, "unknown name %q. Text needs quotes, as in %[1]q; a variable is var.NAME and a local is local.NAME.", root)
		case b.index == uncounted:
			l.errorAt(at, "count.index exists only inside a segment, device, link or span that sets count.")
		case referenceName(reference) != "index":
			l.errorAt(at, `count has only an index. Did you mean "count.index"?`)
		default:
			a.usesIndex, sound = true, true
		}
		a.failed = a.failed || !sound
	}
	if a.usesIndex && !a.failed {
		a.shortcut = compileShortcut(a.syntax.Expr, l.scope)
	}
	l.budget.Meter(a.syntax.Expr)
}

func (b *block) evaluate(a *attribute) {
	l, scope := b.loader, b.loader.scope
	a.evaluated, a.index = true, b.index
	if a.shortcut != nil {
		if value, ok := a.shortcut(b.index); ok {
			a.value = value
			return
		}
	}
	if l.budget.Spent() {
		a.failed = true
		return
	}
	if a.usesIndex {
		l.budget.Refill(stepsPerInstance)
		scope = scope.NewChild()
		scope.Variables = map[string]cty.Value{"count": cty.ObjectVal(map[string]cty.Value{"index": cty.NumberIntVal(int64(b.index))})}
	}
	var found hcl.Diagnostics
	a.value, found = l.budget.Evaluate(a.syntax.Expr, scope)
	l.relay(b, a.syntax.Expr.Range(), found)
	a.failed = found.HasErrors() || !a.value.IsWhollyKnown()
	switch {
	case !a.failed && !finite(a.value):
		a.failed = true
		b.errorf(a.syntax.Name, "%s is infinite. Does it divide by zero?", a.syntax.Name)
	case a.failed && l.errors == 0:
		b.errorf(a.syntax.Name, "%s has no definite value.", a.syntax.Name)
	}
}
