package expect

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

// maxShown limits the items of a collection that an explanation names.
const maxShown = 5

// Saw lists the values that an expectation saw in a result, a line for each.
func Saw(e *plan.Expectation, r *result.Result) []string {
	c, found := parse(e.Condition)
	if found.HasErrors() {
		return []string{plain(found[0])}
	}
	scope := c.scope(r, false)
	lines := c.values(c.references, scope)
	judged, _ := parse(e.Condition)
	judged.budget = c.budget
	if _, found = judged.evaluate(scope); found.HasErrors() && !slices.ContainsFunc(lines, isNull) {
		lines = append(lines, "it has no value: "+plain(found[0]))
	}
	if !c.budget.Spent() {
		lines = append(lines, c.culprits(scope)...)
	}
	return lines
}

const nullText = "null (it never came)"

func isNull(line string) bool { return strings.HasSuffix(line, nullText) }

func (c *condition) values(references []hcl.Traversal, scope *hcl.EvalContext) (lines []string) {
	for _, reference := range references {
		if value, found := reference.TraverseAbs(scope); !found.HasErrors() {
			line := fmt.Sprintf("%s = %s", reference.SourceRange().SliceBytes(c.source), show(value))
			if !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// culprits names the items for which a loop inside alltrue is not true.
func (c *condition) culprits(scope *hcl.EvalContext) (lines []string) {
	_ = hclsyntax.VisitAll(c.syntax, func(node hclsyntax.Node) hcl.Diagnostics {
		if call, ok := node.(*hclsyntax.FunctionCallExpr); ok && call.Name == "alltrue" && len(call.Args) == 1 {
			if loop, ok := call.Args[0].(*hclsyntax.ForExpr); ok {
				lines = append(lines, c.falseItems(loop, scope)...)
			}
		}
		return nil
	})
	return lines
}

func (c *condition) falseItems(loop *hclsyntax.ForExpr, scope *hcl.EvalContext) (lines []string) {
	items, found := c.budget.Evaluate(loop.CollExpr, scope)
	if found.HasErrors() || items.IsNull() || !items.CanIterateElements() {
		return nil
	}
	holds := func(part hclsyntax.Expression, inner *hcl.EvalContext) bool {
		value, _ := c.budget.Evaluate(part, inner)
		return value.RawEquals(cty.True)
	}
	failed := 0
	for key, item := range items.Elements() {
		inner := scope.NewChild()
		inner.Variables = map[string]cty.Value{loop.KeyVar: key, loop.ValVar: item}
		if loop.CondExpr != nil && !holds(loop.CondExpr, inner) || holds(loop.ValExpr, inner) {
			continue
		}
		if failed++; failed <= maxShown {
			lines = append(lines, fmt.Sprintf("not for %s: %s", show(key), strings.Join(c.values(loop.ValExpr.Variables(), inner), ", ")))
		}
	}
	if failed > maxShown {
		lines = append(lines, fmt.Sprintf("nor for %d more", failed-maxShown))
	}
	return lines
}

func show(value cty.Value) string {
	switch t := value.Type(); {
	case value.IsNull():
		return nullText
	case t == cty.String:
		return strconv.Quote(value.AsString())
	case t == cty.Bool:
		return strconv.FormatBool(value.True())
	case t == cty.Number:
		return value.AsBigFloat().Text('f', -1)
	}
	var items []string
	for key, item := range value.Elements() {
		if !item.Type().IsPrimitiveType() {
			return fmt.Sprintf("%d entries", value.LengthInt())
		}
		if len(items) == maxShown {
			items = append(items, fmt.Sprintf("and %d more", value.LengthInt()-maxShown))
			break
		}
		if key.Type() == cty.String {
			items = append(items, key.AsString()+" = "+show(item))
		} else {
			items = append(items, show(item))
		}
	}
	return "[" + strings.Join(items, ", ") + "]"
}
