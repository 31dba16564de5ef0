package topologies

import (
	"math/big"
	"strconv"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// shortcut evaluates the usual expressions of count.index, such as
// "lv-${floor(count.index / 100)}", in machine integers. HCL's 512-bit
// arithmetic would take most of the time to load a million devices.
// Where it returns false, HCL decides.
type shortcut func(index int) (cty.Value, bool)

// wholeFunc gives a number from 0 to maxWhole, or a negative one if it cannot.
type wholeFunc func(index int) int64

// maxWhole keeps products within int64.
const maxWhole = 1 << 31

// compileShortcut returns nil for an expression of any other form.
func compileShortcut(expression hclsyntax.Expression, scope *hcl.EvalContext) shortcut {
	if template, ok := expression.(*hclsyntax.TemplateExpr); ok {
		return compileTemplate(template, scope)
	}
	whole := compileWhole(expression, scope)
	if whole == nil {
		return nil
	}
	return func(index int) (cty.Value, bool) {
		n := whole(index)
		return cty.NumberIntVal(n), n >= 0
	}
}

func compileTemplate(template *hclsyntax.TemplateExpr, scope *hcl.EvalContext) shortcut {
	texts, wholes := make([]string, len(template.Parts)), make([]wholeFunc, len(template.Parts))
	length := 0
	for i, part := range template.Parts {
		if value, ok := constant(part, scope); ok && value.Type() == cty.String {
			texts[i] = value.AsString()
		} else if wholes[i] = compileWhole(part, scope); wholes[i] == nil {
			return nil
		}
		if length += 1 + len(texts[i]); length > maxNameBytes {
			return nil
		}
	}
	var text []byte
	return func(index int) (cty.Value, bool) {
		text = text[:0]
		for i, whole := range wholes {
			text = append(text, texts[i]...)
			if whole != nil {
				n := whole(index)
				if n < 0 {
					return cty.NilVal, false
				}
				text = strconv.AppendInt(text, n, 10)
			}
		}
		return cty.StringVal(string(text)), true
	}
}

// constant is the value of a literal, a variable or a local.
func constant(expression hclsyntax.Expression, scope *hcl.EvalContext) (cty.Value, bool) {
	switch expression.(type) {
	case *hclsyntax.LiteralValueExpr, *hclsyntax.ScopeTraversalExpr:
		value, found := expression.Value(scope)
		return value, !found.HasErrors() && value.IsKnown() && !value.IsNull()
	}
	return cty.NilVal, false
}

func compileWhole(expression hclsyntax.Expression, scope *hcl.EvalContext) wholeFunc {
	if value, ok := constant(expression, scope); ok && value.Type() == cty.Number {
		if n, accuracy := value.AsBigFloat().Int64(); accuracy == big.Exact && n <= maxWhole && !value.AsBigFloat().Signbit() {
			return func(int) int64 { return n }
		}
	}
	switch e := expression.(type) {
	case *hclsyntax.ScopeTraversalExpr:
		if e.Traversal.RootName() == "count" && len(e.Traversal) == 2 {
			return func(index int) int64 { return int64(index) }
		}
	case *hclsyntax.ParenthesesExpr:
		return compileWhole(e.Expression, scope)
	case *hclsyntax.FunctionCallExpr:
		if e.Name == "floor" && len(e.Args) == 1 && !e.ExpandFinal {
			if division, ok := e.Args[0].(*hclsyntax.BinaryOpExpr); ok && division.Op == hclsyntax.OpDivide {
				return compileOperation(division, scope)
			}
		}
	case *hclsyntax.BinaryOpExpr:
		if e.Op != hclsyntax.OpDivide {
			return compileOperation(e, scope)
		}
	}
	return nil
}

func compileOperation(e *hclsyntax.BinaryOpExpr, scope *hcl.EvalContext) wholeFunc {
	left, right := compileWhole(e.LHS, scope), compileWhole(e.RHS, scope)
	if left == nil || right == nil {
		return nil
	}
	return func(index int) int64 {
		a, b, n := left(index), right(index), int64(-1)
		switch {
		case a < 0 || b < 0:
		case e.Op == hclsyntax.OpAdd:
			n = a + b
		case e.Op == hclsyntax.OpSubtract:
			n = a - b
		case e.Op == hclsyntax.OpMultiply:
			n = a * b
		case e.Op == hclsyntax.OpDivide && b > 0:
			n = a / b
		case e.Op == hclsyntax.OpModulo && b > 0:
			n = a % b
		}
		if n > maxWhole {
			return -1
		}
		return n
	}
}
