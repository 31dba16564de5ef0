package topologies

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"

	"github.com/remplictl/rempli/internal/text/expression"
)

// decodeScope works out variables and locals. One that is wrong gets an
// unknown value, which its users pass over in silence.
func (l *loader) decodeScope(file *block, given map[string]string) {
	l.scope = &hcl.EvalContext{
		Functions: expression.Functions(l.budget),
		Variables: map[string]cty.Value{"var": cty.EmptyObjectVal, "local": cty.EmptyObjectVal},
	}
	values := map[string]cty.Value{}
	variables := file.named("variable", "name")
	for _, b := range variables {
		values[b.name()] = l.decodeVariable(b, given)
		if _, overridden := given[b.name()]; overridden {
			l.draft.overrides[b.name()] = values[b.name()]
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if _, declared := values[name]; !declared {
			l.errorAt(hcl.Range{}, "--var %s: the file declares no such variable.%s", name, hint{name, slices.Sorted(maps.Keys(values))})
		}
	}
	l.scope.Variables["var"] = cty.ObjectVal(values)
	l.decodeLocals(file.children("locals"))
	for _, b := range variables {
		for _, rule := range b.children("validation") {
			holds, message := true, "it does not meet this condition."
			rule.require("condition")
			rule.text("error_message", &message)
			if rule.flag("condition", &holds); !holds {
				rule.errorf("condition", "invalid value for variable %q: %.500s", b.name(), message)
			}
		}
	}
}

func (l *loader) decodeVariable(b *block, given map[string]string) cty.Value {
	b.text("description", new(string))
	value, valid := b.value("default")
	if !valid {
		value = cty.NullVal(cty.DynamicPseudoType)
	}
	wanted := cty.DynamicPseudoType
	if syntax := b.attribute("type"); syntax != nil {
		var found hcl.Diagnostics
		if wanted, found = typeexpr.TypeConstraint(syntax.Expr); found.HasErrors() {
			l.relay(b, syntax.Range(), found)
			return cty.DynamicVal
		}
	} else if value.Type().IsPrimitiveType() {
		wanted = value.Type()
	}
	text, overridden := given[b.name()]
	switch {
	case overridden:
		parsed, err := l.parseVariable(text, wanted, value.Type())
		if err != nil {
			b.errorf("", "--var %s=%.60s: %v.", b.name(), text, err)
			return cty.DynamicVal
		}
		return parsed
	case b.attribute("default") == nil:
		b.errorf("", "variable %q has no value. Give it a default, or pass --var %[1]s=VALUE.", b.name())
		return cty.DynamicVal
	case !valid && b.has("default"):
		return cty.DynamicVal
	}
	value, err := convert.Convert(value, wanted)
	if err != nil {
		b.errorf("default", "the default does not fit the type: %v.", err)
		return cty.DynamicVal
	}
	return value
}

// parseVariable reads a --var value. Text needs no quotes; lists and maps are written as in a file.
func (l *loader) parseVariable(text string, wanted, ofDefault cty.Type) (cty.Value, error) {
	if wanted == cty.String {
		return cty.StringVal(text), nil
	}
	value, isLiteral := l.literal(text)
	switch {
	case l.budget.Spent():
		return cty.NilVal, errors.New("the value goes past the limit on work and size")
	case wanted != cty.DynamicPseudoType:
		if converted, err := convert.Convert(value, wanted); err == nil && (isLiteral || wanted == cty.Bool) {
			return converted, nil
		}
		return cty.NilVal, fmt.Errorf("the value must be a %s", strings.Replace(typeexpr.TypeString(wanted), "bool", "bool: true or false", 1))
	case isList(ofDefault) && !isList(value.Type()):
		return cty.NilVal, errors.New(`the value must be a list, such as [1, 2] or ["a", "b"]`)
	case ofDefault.IsObjectType() && !value.Type().IsObjectType():
		return cty.NilVal, errors.New("the value must be a map, such as {a = 1}")
	}
	return value, nil
}

// literal reads text as an HCL constant, or else returns it as a string.
func (l *loader) literal(text string) (cty.Value, bool) {
	if scratch := (loader{}); scratch.shallow([]byte(text)) {
		if parsed, found := hclsyntax.ParseExpression([]byte(text), "", hcl.InitialPos); !found.HasErrors() {
			l.budget.Meter(parsed)
			if value, found := l.budget.Evaluate(parsed, nil); !found.HasErrors() && finite(value) {
				return value, true
			}
		}
	}
	return cty.StringVal(text), false
}

func finite(value cty.Value) bool {
	for _, part := range cty.DeepValues(value) {
		if part.IsKnown() && !part.IsNull() && part.Type() == cty.Number && part.AsBigFloat().IsInf() {
			return false
		}
	}
	return true
}

func isList(t cty.Type) bool { return t.IsTupleType() || t.IsListType() || t.IsSetType() }

// decodeLocals evaluates each local after those that it uses.
func (l *loader) decodeLocals(blocks []*block) {
	owners, values := map[string]*block{}, map[string]cty.Value{}
	var names []string
	for _, b := range blocks {
		for _, name := range b.attributeNames() {
			if first := owners[name]; first != nil {
				b.attribute(name)
				b.errorf(name, "duplicate local %q: line %d already defines it.", name, first.place(name).Start.Line)
				continue
			}
			owners[name], names = b, append(names, name)
		}
	}
	var resolve func(name string, users []string)
	resolve = func(name string, users []string) {
		b := owners[name]
		if _, done := values[name]; done {
			return
		}
		if at := slices.Index(users, name); at >= 0 {
			b.errorf(name, "these locals form a cycle: %s -> %s.", strings.Join(users[at:], " -> "), name)
			values[name] = cty.DynamicVal
			return
		}
		needed, sound := map[string]cty.Value{}, len(users) < maxOperators
		if !sound {
			b.errorf(name, "locals depend on each other more than the limit of %d deep.", maxOperators)
		}
		for _, reference := range b.attribute(name).Expr.Variables() {
			if used := referenceName(reference); sound && reference.RootName() == "local" {
				if owners[used] == nil {
					l.errorAt(reference.SourceRange(), "there is no local named %q.%s", used, hint{used, names})
					sound = false
					continue
				}
				resolve(used, append(users, name))
				needed[used] = values[used]
			}
		}
		values[name] = cty.DynamicVal
		if sound {
			l.scope.Variables["local"] = cty.ObjectVal(needed)
			if value, valid := b.value(name); valid {
				values[name] = value
			} else if !b.has(name) {
				values[name] = cty.NullVal(cty.DynamicPseudoType)
			}
		}
	}
	for _, name := range names {
		resolve(name, nil)
	}
	l.scope.Variables["local"] = cty.ObjectVal(values)
}

// referenceName is the x of var.x or var["x"].
func referenceName(reference hcl.Traversal) string {
	if len(reference) > 1 {
		switch step := reference[1].(type) {
		case hcl.TraverseAttr:
			return step.Name
		case hcl.TraverseIndex:
			if step.Key.Type() == cty.String {
				return step.Key.AsString()
			}
		}
	}
	return ""
}

// checkReference reports a reference to a variable or local that does not exist.
func (l *loader) checkReference(reference hcl.Traversal) bool {
	root, name := reference.RootName(), referenceName(reference)
	declared := l.scope.Variables[root].Type()
	if len(reference) == 1 || declared.HasAttribute(name) {
		return true
	}
	l.errorAt(reference.SourceRange(), "there is no %s named %q.%s",
		strings.Replace(root, "var", "variable", 1), name, hint{name, slices.Sorted(maps.Keys(declared.AttributeTypes()))})
	return false
}
